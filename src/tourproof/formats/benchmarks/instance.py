"""What the benchmark formats share: nodes in the plane, a clock, and fleets of equal vehicles."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Self

import numpy as np
from immutabledict import immutabledict
from numpy.typing import NDArray

from tourproof.formats.benchmarks.lines import Line
from tourproof.formats.benchmarks.rounding import Lengths, Rounding
from tourproof.formats.geometry import Points, euclidean
from tourproof.model import (
    Convention,
    DurationLimit,
    LoadLimit,
    Matrix,
    Problem,
    Shipment,
    TimeWindow,
    Travel,
    Vehicle,
    Visit,
)
from tourproof.validate.request.report import YEAR

LOAD = "load"
VEHICLE_COST = 10_000.0
"""What the literature charges for a vehicle, to put fewest vehicles before distance."""
_SCALES = (10_000, 5000, 2000, 1000, 500, 200, 100, 50, 20, 10, 5, 2, 1)


@dataclass(frozen=True, slots=True)
class Node:
    """One row of a file, in the file's units."""

    line: Line
    number: float
    x: float
    y: float
    demand: float
    earliest: float = 0
    latest: float = 0
    service: float = 0

    def __post_init__(self) -> None:
        self.line.whole(self.number, "node's number")
        if self.earliest > self.latest:
            raise self.line.error(
                f"the window opens at {self.earliest:g}, after it closes at {self.latest:g}."
            )
        if min(self.earliest, self.service) < 0:
            raise self.line.error("has a negative time. Give 0 or more.")

    @property
    def label(self) -> str:
        return str(int(self.number))


def check_numbering(nodes: Sequence[Node]) -> None:
    """A gap or a repeat shows a line that was lost or doubled."""
    for expected, node in enumerate(nodes, start=min(int(nodes[0].number), 1)):
        if node.number != expected:
            raise node.line.error(
                f"is node {node.label}, where node {expected} is due. Number them in order."
            )


def check_depot(depot: Node) -> None:
    if depot.demand or depot.service:
        raise depot.line.error("is the depot, so its demand and its service time must be 0.")


@dataclass(frozen=True, slots=True)
class Clock:
    """Turns the file's times into seconds. The depot's hours are the problem's span."""

    seconds_per_unit: int
    opening: Node
    closing: Node
    decimals: int | None
    """Those of a rounded arc."""

    def __post_init__(self) -> None:
        if not 0 <= self.end - self.start <= YEAR:
            most = YEAR // self.seconds_per_unit
            raise self.closing.line.error(f"the depot must close 0 to {most:,} time units after it opens.")

    @classmethod
    def fitting(cls, depots: Sequence[Node], nodes: Iterable[Node], rounding: Rounding) -> Self:
        """The coarsest clock that holds all arcs and times. If none does, the finest that fits in a year."""
        opening = min(depots, key=lambda depot: depot.earliest)
        closing = max(depots, key=lambda depot: depot.latest)
        scales = [scale for scale in _SCALES if closing.latest * scale <= YEAR] or [1]
        if rounding.decimals is not None:
            ends = ((node.earliest, min(node.latest, closing.latest), node.service) for node in nodes)
            times = set(chain([closing.latest], *ends))
            for scale in reversed(scales):
                if scale % 10**rounding.decimals == 0 and all(_is_whole(time * scale) for time in times):
                    return cls(scale, opening, closing, rounding.decimals)
        return cls(scales[0], opening, closing, rounding.decimals)

    @property
    def is_exact(self) -> bool:
        return self.decimals is not None and self.seconds_per_unit % 10**self.decimals == 0

    @property
    def start(self) -> int:
        return self.seconds(self.opening.earliest, self.opening.line)

    @property
    def end(self) -> int:
        return self.seconds(self.closing.latest, self.closing.line)

    def seconds(self, time: float, line: Line) -> int:
        exact = time * self.seconds_per_unit
        if not _is_whole(exact):
            raise line.error(f"the time {time} is not a multiple of {1 / self.seconds_per_unit:g}. Round it.")
        return round(exact)

    def travel_times(self, meters: Lengths) -> NDArray[np.int64]:
        """Rounded down: no plan of the real problem is lost, so bounds hold for it."""
        noise = 0 if self.decimals is None else 1e-6
        return np.floor(meters * self.seconds_per_unit + noise).astype(np.int64)

    def limit(self, time: float | None) -> DurationLimit:
        """No limit, if it is as long as the horizon."""
        if time is None or time * self.seconds_per_unit >= self.end - self.start:
            return DurationLimit()
        return DurationLimit(maximum=math.floor(time * self.seconds_per_unit + 1e-4))

    def based_at(self, vehicle: Vehicle, depot: Node) -> Vehicle:
        return replace(vehicle, start_windows=self.windows(depot), end_windows=self.windows(depot))

    def windows(self, node: Node) -> tuple[TimeWindow, ...]:
        """The node's window within the depot's hours, or none if it covers them."""
        start = max(self.seconds(node.earliest, node.line), self.start)
        end = self.seconds(min(node.latest, self.closing.latest), node.line)
        if start > end:
            raise node.line.error("the window lies outside the depot's hours. Move one of the two.")
        return () if (start, end) == (self.start, self.end) else (TimeWindow(start, end),)

    def visit(self, node: Node, place: int) -> Visit:
        duration = self.seconds(node.service, node.line)
        return Visit(
            arrival=place, departure=place, duration=duration, windows=self.windows(node), label=node.label
        )


def _is_whole(seconds: float) -> bool:
    return abs(seconds - round(seconds)) <= 1e-4


def ample_time(nodes: Sequence[Node], arcs: Lengths) -> int:
    """A time by which any route can be over, for a depot that never closes. No cost depends on time."""
    # Each node is left once, and its depot at most once on the way to it.
    longest = float((arcs.max(axis=1) + arcs.max(axis=0) + 2).sum())
    return math.ceil(max(node.earliest for node in nodes) + sum(node.service for node in nodes) + longest)


def delivery(visit: Visit, demand: int) -> Shipment:
    return Shipment(deliveries=(visit,), demands=immutabledict({LOAD: demand}), label=visit.label)


def pair(clock: Clock, pickup: Node, drop: Node, place: int, drop_place: int) -> Shipment:
    demand = pickup.line.whole(pickup.demand, "pickup's load")
    if drop.demand != -demand:
        raise drop.line.error(f"delivers what node {pickup.label} picks up, so its load must be {-demand}.")
    return Shipment(
        pickups=(clock.visit(pickup, place),),
        deliveries=(clock.visit(drop, drop_place),),
        demands=immutabledict({LOAD: demand}),
        label=pickup.label,
    )


def depot_vehicle(capacity: int, fixed_cost: float = 0.0, rate: float = 1.0, depot: int = 0) -> Vehicle:
    """A vehicle based at the place `depot`, which pays `rate` for each unit of distance."""
    limits = immutabledict({LOAD: LoadLimit(maximum=capacity)})
    cost = round(1000.0 * rate, 10)
    return Vehicle(start=depot, end=depot, load_limits=limits, cost_per_kilometer=cost, fixed_cost=fixed_cost)


def fleet(vehicle: Vehicle, size: int, shipments: Sequence[Shipment]) -> tuple[Vehicle, ...]:
    """No plan can use more vehicles than there are shipments."""
    return tuple(replace(vehicle, label=str(k + 1)) for k in range(min(size, len(shipments))))


def fleets(kinds: Iterable[tuple[Vehicle, int]], shipments: Sequence[Shipment]) -> tuple[Vehicle, ...]:
    """So many of each kind, numbered through."""
    vehicles = (vehicle for kind, size in kinds for vehicle in fleet(kind, size, shipments))
    return tuple(replace(vehicle, label=str(k)) for k, vehicle in enumerate(vehicles, start=1))


def travel(meters: Lengths, clock: Clock | None, source: str, points: Points) -> Travel:
    """A trip takes as long as it is far. Without a clock it takes no time."""
    seconds = clock.travel_times(meters) if clock else np.zeros(meters.shape, dtype=np.int64)
    return Travel((Matrix(seconds, meters),), source, tuple(points))


def plane_travel(nodes: Sequence[Node], clock: Clock | None, rounding: Rounding) -> Travel:
    points = [(node.x, node.y) for node in nodes]
    return travel(rounding.apply(euclidean(points)), clock, "Euclidean", points)


def assemble(
    name: str,
    description: str,
    clock: Clock | None,
    shipments: Sequence[Shipment],
    vehicles: Sequence[Vehicle],
    trips: Travel,
) -> Problem:
    problem = Problem(shipments=tuple(shipments), vehicles=tuple(vehicles), travel=trips, label=name)
    if clock is None:
        return replace(problem, convention=Convention(description))
    if not clock.is_exact:
        description += f"; travel times rounded down to 1/{clock.seconds_per_unit} of a unit"
    convention = Convention(description, clock.seconds_per_unit)
    return replace(problem, start_time=clock.start, end_time=clock.end, convention=convention)
