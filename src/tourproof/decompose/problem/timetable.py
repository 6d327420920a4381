"""Times and true costs for rich routes: from the kernel where it is exact, and else from a solver."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from tourproof.decompose.problem.rich_graphs import RichType
from tourproof.decompose.problem.skeleton import Skeleton
from tourproof.formulations.restriction import Scheduled, schedule_apart, schedule_plan, vehicles_for
from tourproof.formulations.routes import Tour, route_of
from tourproof.formulations.search import Search
from tourproof.kernel import RichGraph
from tourproof.model import Break, Plan, Precedence, Route
from tourproof.validate import check_plan

_Key = tuple[tuple[int, tuple[int, ...]], ...]
_MOST_REMEMBERED = 100_000


def is_above(cost: float, other: float) -> bool:
    """By more than rounding."""
    return cost > other + 1e-9 * max(1.0, abs(other))


class Timetable:
    """Its costs are in the user's units, and a route gets nothing back for an empty trip."""

    def __init__(self, skeleton: Skeleton, vehicle_types: Sequence[RichType], search: Search) -> None:
        self._skeleton, self._network, self._types, self._search = (
            skeleton,
            skeleton.network,
            vehicle_types,
            search,
        )
        self._known: dict[tuple[object, _Key], Scheduled] = {}

    def labelled(self, tour: Tour, graph: RichGraph | None = None) -> Route | None:
        """The kernel's schedule, on the first vehicle of the vehicle type."""
        network, (vehicle_type, visits) = self._network, tour
        found = (graph or self._types[vehicle_type].graph).schedule([network.start, *visits, network.end])
        if found is None:
            return None
        each, origin = network.classes[vehicle_type], network.problem.start_time
        times, starts = ([origin + round(time) for time in own] for own in found)
        breaks = [
            Break(t, request.min_duration) for t, request in zip(starts, each.vehicle.breaks, strict=True)
        ]
        return route_of(network, each.vehicles[0], visits, times, breaks)

    def alone(self, tour: Tour) -> Scheduled:
        """Without the rules that join routes."""
        key = ("alone", _key([tour]))
        return self._known.get(key) or self._remember(key, self._alone(tour))

    def _alone(self, tour: Tour) -> Scheduled:
        network, own = self._network, self._types[tour[0]]
        if (route := self.labelled(tour)) is None:
            return Scheduled(math.inf)
        labelled = Scheduled(own.graph.cost([network.start, *tour[1], network.end]), Plan((route,)))
        if own.is_exact:
            return labelled
        verdict = check_plan(network.problem, Plan((route,)))
        is_broken = any(
            each.vehicle == route.vehicle and each.rule != "precedence" for each in verdict.violations
        )
        cost = math.inf if is_broken else math.fsum(verdict.itineraries[0].costs.values())
        if not is_above(cost, labelled.bound):
            return labelled
        if own.has_exact_times:
            return Scheduled(cost, None if is_broken else labelled.plan)
        return self._solved([tour], with_span=False)

    def together(self, tours: Sequence[Tour], *, with_span: bool) -> Scheduled:
        """With the precedence rules among them, and the global duration if asked. Routes keep the order."""
        parts = [self.alone(tour) for tour in tours]
        if not all(part.plan for part in parts):
            return Scheduled(sum(part.bound for part in parts))
        routes = [route for part in parts if part.plan for route in part.plan.routes]
        if not (with_span and self._skeleton.span_rate and tours) and not any(self.broken_rules(routes)):
            return Scheduled(math.fsum(part.bound for part in parts), Plan(tuple(routes)))
        key = (with_span, _key(tours))
        return self._known.get(key) or self._remember(key, self._solved(tours, with_span=with_span))

    def _solved(self, tours: Sequence[Tour], *, with_span: bool) -> Scheduled:
        self._search.ledger.count("exact_schedules")
        found = schedule_apart(
            self._network, tours, self._search, with_span=with_span, hint=self._hint(tours)
        )
        if found.plan is None:
            return found
        by_vehicle = {route.vehicle: route for route in found.plan.routes}
        return Scheduled(found.bound, Plan(tuple(by_vehicle[k] for k in vehicles_for(self._network, tours))))

    def _hint(self, tours: Sequence[Tour]) -> Plan | None:
        """The kernel's times, which may refute what a solver says."""
        owned = zip(map(self.labelled, tours), vehicles_for(self._network, tours), strict=True)
        routes = tuple(replace(route, vehicle=vehicle) for route, vehicle in owned if route)
        return Plan(routes) if len(routes) == len(tours) else None

    def drop_caches(self) -> None:
        self._known.clear()
        for each in self._types:
            each.graph.drop_caches()

    def _remember(self, key: tuple[object, _Key], found: Scheduled) -> Scheduled:
        if len(self._known) > _MOST_REMEMBERED:
            self._known.clear()
        self._known[key] = found
        return found

    def groups(self, tours: Sequence[Tour]) -> list[list[Tour]]:
        """The tours that precedence rules join."""
        nodes = self._network.nodes
        owner = {
            (nodes[n].shipment, nodes[n].is_pickup): k for k, (_, visits) in enumerate(tours) for n in visits
        }
        group_of = list(range(len(tours)))
        for rule in self._skeleton.precedences:
            ends = [owner.get(end) for end in _ends(rule)]
            if ends[0] is not None and ends[1] is not None:
                kept, merged = sorted((group_of[ends[0]], group_of[ends[1]]))
                group_of = [kept if group == merged else group for group in group_of]
        return [
            sorted(tour for tour, own in zip(tours, group_of, strict=True) if own == group)
            for group in sorted(set(group_of))
        ]

    def broken_rules(self, routes: Sequence[Route]) -> Iterator[tuple[Precedence, int, int]]:
        """Each with the times of its two events."""
        times = {(s.shipment, s.is_pickup): s.start_time for route in routes for s in route.stops}
        for rule in self._skeleton.precedences:
            first, second = (times.get(end) for end in _ends(rule))
            if first is not None and second is not None and second < first + rule.offset:
                yield rule, first, second

    def with_empty_trips(self, tours: Sequence[Tour]) -> list[Tour] | None:
        """None if a vehicle type has too few vehicles."""
        every = list(tours)
        for number, vehicle_type in enumerate(self._skeleton.vehicle_types):
            idle = len(vehicle_type.source.vehicles) - sum(owner == number for owner, _ in tours)
            if idle < 0:
                return None
            every += [(number, [])] * (idle * vehicle_type.runs_empty)
        return sorted(every)

    def plan(self, tours: Sequence[Tour]) -> Plan | None:
        """The best plan of these tours, but for plug-in families. None if there is none."""
        if (every := self.with_empty_trips(tours)) is None:
            return None
        ordered, routes = list[Tour](), list[Route]()
        for group in [every] if self._skeleton.span_rate else self.groups(every):
            if (plan := self.together(group, with_span=True).plan) is None:
                return None
            ordered += group
            routes += plan.routes
        owned = zip(routes, vehicles_for(self._network, ordered), strict=True)
        return Plan(tuple(sorted((replace(r, vehicle=k) for r, k in owned), key=lambda route: route.vehicle)))

    def settle(self, tours: Sequence[Tour], skips: int) -> Scheduled:
        """With every family, among the plans that skip at most this many mandatory shipments."""
        if (every := self.with_empty_trips(tours)) is None:
            return Scheduled(math.inf)
        key = (("plan", skips), _key(every))
        return self._known.get(key) or self._remember(
            key, schedule_plan(self._network, every, self._search, skips, self._hint(every))
        )


def _ends(rule: Precedence) -> tuple[tuple[int, bool], tuple[int, bool]]:
    return (rule.first, rule.first_is_pickup), (rule.second, rule.second_is_pickup)


def _key(tours: Sequence[Tour]) -> _Key:
    return tuple((vehicle_type, tuple(visits)) for vehicle_type, visits in tours)
