"""A problem's hard rules one by one, and the problem in which only some of them hold.

Dropping a clause never takes a plan away, which is what makes a conflict's minimality testable. So a shipment
that need not be served stays on offer: it may be a short cut, a required type or ballast. Travel, delays,
the visits' durations and the demands are facts, and no clauses.
"""

import math
from collections.abc import Callable, Set
from dataclasses import replace
from itertools import takewhile
from typing import Any, NamedTuple, TypeVar

from immutabledict import immutabledict

from tourproof.model import (
    BreakRequest,
    DistanceLimit,
    DurationLimit,
    InjectedRoute,
    InjectedSolution,
    LoadInterval,
    LoadLimit,
    Problem,
    Shipment,
    TimeWindow,
    TransitionAttributes,
    UnloadingPolicy,
    Vehicle,
    Visit,
)

T = TypeVar("T")

_YEAR = 31_536_000


class Clause(NamedTuple):
    kind: str
    shipment: int | None = None
    vehicle: int | None = None
    part: Any = None
    """Which one, where its owner has several of the kind."""


def serving(shipment: int) -> Clause:
    return Clause("mandatory", shipment)


def clauses_of(problem: Problem) -> list[Clause]:
    found: dict[Clause, bool] = {}
    _Sieve(problem, lambda clause: found.setdefault(clause, True)).problem()
    return list(found)


def keeping(problem: Problem, clauses: Set[Clause]) -> Problem:
    """Its only cost is the time travelled, which guides the heuristics."""
    return _Sieve(problem, clauses.__contains__).problem()


def _leeway(problem: Problem) -> int:
    """Time for everything in a row, beyond the horizon. Any more would add no route, and slow CP-SAT down."""
    vehicles = problem.vehicles
    longest = max((int(matrix.seconds.max(initial=0)) for matrix in problem.travel.matrices), default=0)
    step = math.ceil(longest * max((each.travel_multiple for each in vehicles), default=1.0))
    step += sum(each.delay for each in problem.transition_attributes)
    step += max((sum(each.extra_visit_durations.values()) for each in vehicles), default=0)
    total = sum(
        visit.duration + step for each in problem.shipments for visit in (*each.pickups, *each.deliveries)
    )
    total += sum(abs(rule.offset) for rule in problem.precedences)
    for each in vehicles:
        rest = max((rule.min_duration for rule in each.break_frequencies), default=0)
        total += step + sum(max(rest, pause.min_duration) for pause in each.breaks)
    return min(total, _YEAR // 2)


class _Sieve:
    """Builds the problem anew, and asks about each clause on the way."""

    def __init__(self, problem: Problem, holds: Callable[[Clause], bool]) -> None:
        self.whole, self.holds = problem, holds
        self.start, self.end = problem.start_time, problem.end_time
        if self.end - self.start < _YEAR:
            if self.start > 0 and not holds(Clause("global_start_time")):
                self.start = max(0, self.start - _leeway(problem))
            if not holds(Clause("global_end_time")):
                self.end += _leeway(problem)
        self.owners = {s: route.vehicle for route in problem.injected.routes for s in route.bound_shipments}

    def problem(self) -> Problem:
        whole = self.whole
        return Problem(
            shipments=tuple(s if s.ignore else self.shipment(k, s) for k, s in enumerate(whole.shipments)),
            vehicles=tuple(v if v.ignore else self.vehicle(k, v) for k, v in enumerate(whole.vehicles)),
            travel=whole.travel,
            start_time=self.start,
            end_time=self.end,
            max_active_vehicles=self.limit(whole.max_active_vehicles, Clause("max_active_vehicles")),
            min_active_vehicles=self.least(whole.min_active_vehicles, Clause("min_active_vehicles")),
            transition_attributes=tuple(
                TransitionAttributes(source=each.source, destination=each.destination, delay=each.delay)
                for each in whole.transition_attributes
                if each.delay
            ),
            incompatibilities=self.some(whole.incompatibilities, "type_incompatibility"),
            requirements=self.some(whole.requirements, "type_requirement"),
            precedences=self.some(whole.precedences, "precedence"),
            injected=InjectedSolution(
                tuple(self.injected_route(route) for route in whole.injected.routes if route.keeps_order),
                frozenset(
                    s for s in sorted(whole.injected.skipped) if self.holds(Clause("injected_skip", s))
                ),
            ),
            extras=immutabledict(
                {name: data for name, data in whole.extras.items() if self.holds(Clause("plugin", part=name))}
            ),
            convention=whole.convention,
        )

    def limit(self, value: T | None, clause: Clause) -> T | None:
        return value if value is not None and self.holds(clause) else None

    def least(self, value: int, clause: Clause) -> int:
        return value if value and self.holds(clause) else 0

    def some(self, rules: tuple[T, ...], kind: str, vehicle: int | None = None) -> tuple[T, ...]:
        return tuple(rule for k, rule in enumerate(rules) if self.holds(Clause(kind, None, vehicle, k)))

    def windows(self, windows: tuple[TimeWindow, ...], clause: Clause) -> tuple[TimeWindow, ...]:
        hard = tuple(TimeWindow(each.start, each.end) for each in windows)
        is_open = hard in ((), (TimeWindow(self.whole.start_time, self.whole.end_time),))
        return () if is_open or not self.holds(clause) else hard

    def shipment(self, index: int, shipment: Shipment) -> Shipment:
        allowed = self.limit(shipment.allowed_vehicles, Clause("allowed_vehicles", index))
        if (owner := self.owners.get(index)) is not None and self.holds(
            Clause("injected_vehicle", index, owner)
        ):
            allowed = frozenset({owner} if allowed is None or owner in allowed else ())
        return replace(
            shipment,
            pickups=self.visits(index, True),
            deliveries=self.visits(index, False),
            penalty=None if shipment.is_mandatory and self.holds(serving(index)) else 0.0,
            allowed_vehicles=allowed,
            vehicle_costs=immutabledict(),
            ride_time_limit=self.limit(shipment.ride_time_limit, Clause("ride_time_limit", index)),
            absolute_detour_limit=self.limit(
                shipment.absolute_detour_limit, Clause("absolute_detour_limit", index)
            ),
            relative_detour_limit=self.limit(
                shipment.relative_detour_limit, Clause("relative_detour_limit", index)
            ),
        )

    def visits(self, index: int, is_pickup: bool) -> tuple[Visit, ...]:
        return tuple(
            replace(
                visit,
                cost=0.0,
                windows=self.windows(visit.windows, Clause("time_window", index, None, (is_pickup, k))),
            )
            for k, visit in enumerate(self.whole.shipments[index].visits(is_pickup))
        )

    def vehicle(self, index: int, vehicle: Vehicle) -> Vehicle:
        def own(kind: str) -> Clause:
            return Clause(kind, None, index)

        loads = {kind: self.load(index, kind, limit) for kind, limit in vehicle.load_limits.items()}
        frequencies = self.some(vehicle.break_frequencies, "break_frequency", index)
        breaks = [self.limit(each, Clause("break", None, index, k)) for k, each in enumerate(vehicle.breaks)]
        # Only requested breaks can meet a frequency. There a dropped one is free to come at any time.
        free = BreakRequest(self.start, self.end - 1, 1) if frequencies else None
        is_ordered = vehicle.unloading_policy is not UnloadingPolicy.ANY and self.holds(
            own("unloading_policy")
        )
        return replace(
            vehicle,
            start_windows=self.windows(vehicle.start_windows, own("start_time_window")),
            end_windows=self.windows(vehicle.end_windows, own("end_time_window")),
            load_limits=immutabledict({kind: limit for kind, limit in loads.items() if limit != LoadLimit()}),
            unloading_policy=vehicle.unloading_policy if is_ordered else UnloadingPolicy.ANY,
            route_duration_limit=DurationLimit(
                maximum=self.limit(vehicle.route_duration_limit.maximum, own("route_duration_limit"))
            ),
            travel_duration_limit=DurationLimit(
                maximum=self.limit(vehicle.travel_duration_limit.maximum, own("travel_duration_limit"))
            ),
            distance_limit=DistanceLimit(
                maximum=self.limit(vehicle.distance_limit.maximum, own("route_distance_limit"))
            ),
            breaks=tuple(filter(None, (each or free for each in breaks))),
            break_frequencies=frequencies,
            used_if_empty=vehicle.used_if_empty and self.holds(own("used_if_empty")),
            fixed_cost=0.0,
            cost_per_hour=0.0,
            cost_per_kilometer=0.0,
            cost_per_traveled_hour=3600.0,
        )

    def load(self, vehicle: int, kind: str, limit: LoadLimit) -> LoadLimit:
        def interval(side: str, given: LoadInterval) -> LoadInterval:
            return LoadInterval(
                self.least(given.minimum, Clause(f"min_{side}_load", None, vehicle, kind)),
                self.limit(given.maximum, Clause(f"max_{side}_load", None, vehicle, kind)),
            )

        return LoadLimit(
            maximum=self.limit(limit.maximum, Clause("max_load", None, vehicle, kind)),
            at_start=interval("start", limit.at_start),
            at_end=interval("end", limit.at_end),
        )

    def injected_route(self, route: InjectedRoute) -> InjectedRoute:
        """An event keeps its place only if all before it do, and its time only if it keeps its place."""

        def clause(kind: str, event: int) -> Clause:
            shipment = route.stops[event - 1].shipment if 0 < event <= len(route.stops) else None
            return Clause(kind, shipment, route.vehicle, event)

        places = (clause("injected_sequence", event) for event in range(1, route.keeps_order))
        count = 1 + len(list(takewhile(self.holds, places)))
        times = {
            event: time
            for event, time in route.fixed_times.items()
            if event < count and self.holds(clause("injected_time", event))
        }
        return InjectedRoute(
            vehicle=route.vehicle,
            stops=tuple(
                replace(stop, start_time=times.get(event))
                for event, stop in enumerate(route.stops[: count - 1], 1)
            ),
            start_time=times.get(0),
            end_time=times.get(len(route.stops) + 1),
            keeps_time=count,
            keeps_order=count,
            keeps_vehicle=count,
        )
