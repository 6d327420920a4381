"""What keeps a vehicle from a shipment, in the API's words. An obstacle holds for every route, on any matrix.

A way round by other visits can be quicker and shorter than the direct one. So the direct trips can only show
that there is no obstacle, and it takes shortest paths to show that there is one.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tourproof.model import Problem, Shipment, TimeWindow, Vehicle, Visit

_BEYOND = "CANNOT_BE_PERFORMED_WITHIN_VEHICLE_"
_LIMITS = ("DISTANCE_LIMIT", "DURATION_LIMIT", "TRAVEL_DURATION_LIMIT", "TIME_WINDOWS")

Trip = Callable[[Vehicle, bool, int | None, int | None], float]
"""The meters or, if the flag is set, the seconds from a row of the matrix to a column."""


class Obstacle(NamedTuple):
    code: str
    load: str = ""


class Obstacles:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._closed = {route.vehicle: route for route in problem.injected.routes if route.is_closed}
        self._owners = {s: route.vehicle for route in problem.injected.routes for s in route.bound_shipments}
        self._paths = _Paths(problem)
        # Fleets are mostly copies of a few vehicles.
        first: dict[str, int] = {}
        self._twins = [
            first.setdefault(repr(replace(v, label="")), k) for k, v in enumerate(problem.vehicles)
        ]
        self._physical = cache(self._measure)

    def between(self, shipment: int, vehicle: int) -> list[Obstacle] | None:
        """None if nothing is known against it. Empty if the API has no word for what is."""
        allowed = self._problem.shipments[shipment].allowed_vehicles
        found = []
        if self._problem.vehicles[vehicle].ignore:
            found.append(Obstacle("VEHICLE_IGNORED"))
        if allowed is not None and vehicle not in allowed:
            found.append(Obstacle("VEHICLE_NOT_ALLOWED"))
        if vehicle in self._closed and self._owners.get(shipment) != vehicle:
            found.append(Obstacle("VEHICLE_ROUTE_IS_FULLY_SEQUENCE_CONSTRAINED"))
        physical = self._physical(shipment, self._twins[vehicle])
        if physical is None and not found and self._owners.get(shipment, vehicle) == vehicle:
            return None
        return found + (physical or [])

    def _measure(self, index: int, twin: int) -> list[Obstacle] | None:
        shipment, vehicle = self._problem.shipments[index], self._problem.vehicles[twin]
        found = [
            Obstacle("DEMAND_EXCEEDS_VEHICLE_CAPACITY", kind)
            for kind, limit in sorted(vehicle.load_limits.items())
            if limit.maximum is not None and _least_peak(shipment, kind) > limit.maximum
        ]
        ways = list(product(*filter(None, (shipment.pickups, shipment.deliveries))))

        def beyond(trip: Trip) -> set[str]:
            return set(_LIMITS).intersection(*(_exceeded(self._problem, vehicle, way, trip) for way in ways))

        # Each of the three takes more searches than the one before.
        limits = beyond(self._paths.direct)
        if limits and limits != beyond(self._paths.outer):
            limits = beyond(self._paths.shortest)
        return [*found, *(Obstacle(_BEYOND + limit) for limit in _LIMITS if limit in limits)] or None


def _least_peak(shipment: Shipment, kind: str) -> int:
    """What is picked up is aboard afterwards, and what is delivered is aboard before, on any route."""
    return max(
        min((shipment.demands_at(visit).get(kind, 0) for visit in alternatives), default=0)
        for alternatives in (shipment.pickups, shipment.deliveries)
    )


def _exceeded(problem: Problem, vehicle: Vehicle, visits: Sequence[Visit], trip: Trip) -> Iterator[str]:
    """The limits that a route with these visits must break, if no trip is less than `trip` says."""
    rows = [vehicle.start, *(visit.departure for visit in visits)]
    legs = list(zip(rows, [*(visit.arrival for visit in visits), vehicle.end], strict=True))
    most = vehicle.distance_limit.maximum
    # The checker leaves room for the rounding of floats, and this leaves more.
    if most is not None and sum(trip(vehicle, False, *leg) for leg in legs) > (most + 0.1) * (1 + 1e-12):
        yield "DISTANCE_LIMIT"
    travel = [trip(vehicle, True, *leg) for leg in legs]
    if (most := vehicle.travel_duration_limit.maximum) is not None and sum(travel) > most:
        yield "TRAVEL_DURATION_LIMIT"

    extra = vehicle.extra_visit_durations
    service = [0, *(visit.duration + sum(extra.get(kind, 0) for kind in visit.types) for visit in visits)]
    gaps = [stay + way for stay, way in zip(service, travel, strict=True)]
    horizon = (TimeWindow(problem.start_time, problem.end_time),)
    windows = [
        x or horizon for x in (vehicle.start_windows, *(v.windows for v in visits), vehicle.end_windows)
    ]
    time: float = windows[0][0].start
    for gap, spans in zip(gaps, windows[1:], strict=True):
        time = next((max(time + gap, span.start) for span in spans if time + gap <= span.end), math.inf)
    if time > problem.end_time:
        yield "TIME_WINDOWS"
    if (most := vehicle.route_duration_limit.maximum) is not None and _least_duration(gaps, windows) > most:
        yield "DURATION_LIMIT"


def _least_duration(gaps: list[float], windows: Sequence[Sequence[TimeWindow]]) -> float:
    """The gaps, and the longest wait that one window's closing and a later one's opening force."""
    wait, last_start, elapsed = 0.0, math.inf, 0.0
    for gap, (before, after) in zip(gaps, pairwise(windows), strict=True):
        last_start = min(last_start, before[-1].end - elapsed)
        elapsed += gap
        wait = max(wait, after[0].start - elapsed - last_start)
    return elapsed + wait


class _Paths:
    """Trips from the matrix's rows to its columns. A way round enters a visit's column and leaves its row."""

    def __init__(self, problem: Problem) -> None:
        self._matrices = problem.travel.matrices
        visits = (visit for s in problem.shipments if not s.ignore for visit in (*s.pickups, *s.deliveries))
        doors = sorted({(visit.arrival, visit.departure) for visit in visits})
        self._columns, self._rows = np.array(doors, dtype=np.int64).reshape(-1, 2).T
        self._tree = cache(self._search)

    def direct(self, vehicle: Vehicle, seconds: bool, row: int | None, column: int | None) -> float:
        if row is None or column is None:
            return 0.0
        return float(self._lengths(vehicle.matrix, vehicle.travel_multiple if seconds else None, row, column))

    def outer(self, vehicle: Vehicle, seconds: bool, row: int | None, column: int | None) -> float:
        """The shortest way from the vehicle's start or to its end, and nothing for any other trip."""
        is_outer = row == vehicle.start or column == vehicle.end
        return self.shortest(vehicle, seconds, row, column) if is_outer else 0.0

    def shortest(self, vehicle: Vehicle, seconds: bool, row: int | None, column: int | None) -> float:
        if row is None or column is None:
            return 0.0
        # All ways to the vehicle's end share one search, backward from there.
        measure = vehicle.matrix, vehicle.travel_multiple if seconds else None
        if column == vehicle.end and row != vehicle.start:
            return float(self._tree(*measure, column, True)[row])
        return float(self._tree(*measure, row, False)[column])

    def _lengths(
        self, matrix: int, multiple: float | None, row: int | slice, column: int | slice
    ) -> NDArray[np.float64]:
        """Meters, or seconds at this multiple. Travel that was not recorded counts as none."""
        if multiple is None:
            return np.asarray(self._matrices[matrix].meters[row, column])
        return np.asarray(
            np.floor(np.maximum(self._matrices[matrix].seconds[row, column], 0) * multiple + 0.5)
        )

    def _search(
        self, matrix: int, multiple: float | None, source: int, backward: bool
    ) -> NDArray[np.float64]:
        """Dijkstra's algorithm over the visits: from a row to each column, or from each row to a column."""

        def onward(place: int) -> NDArray[np.float64]:
            return self._lengths(
                matrix, multiple, *((slice(None), place) if backward else (place, slice(None)))
            )

        entries, exits = (self._rows, self._columns) if backward else (self._columns, self._rows)
        best, settled = onward(source).copy(), np.zeros(len(entries))
        for _ in entries:
            visit = int((best[entries] + settled).argmin())
            settled[visit] = math.inf
            np.minimum(best, best[entries[visit]] + onward(int(exits[visit])), out=best)
        return best
