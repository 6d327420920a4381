"""A problem for plain labels in which a stay at the hub is one event that renews the vehicle's capacity.

Rules and costs that do not lie on arcs, hard windows or capacities are left out, and the halves of the other
pairs are served apart. So each plan that serves all it must has an image here that costs no more.
"""

from collections.abc import Iterator, Sequence
from enum import Enum, auto
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

import numpy as np
from immutabledict import immutabledict

from tourproof.decompose.multi_trip.arcs import Arcs, arcs_of, carried, most_handling
from tourproof.decompose.problem.resources import TripLoad
from tourproof.decompose.problem.skeleton import LARGEST, Skeleton
from tourproof.formulations.hubs import Hub
from tourproof.formulations.network import Network, VehicleClass
from tourproof.formulations.routes import path_of
from tourproof.heuristics.timing import schedule
from tourproof.model import (
    Itinerary,
    LoadLimit,
    Matrix,
    Plan,
    Problem,
    Route,
    Shipment,
    TimeWindow,
    Travel,
    UnloadingPolicy,
    Vehicle,
    Violation,
    Visit,
)

# A plain label has room for three resources of each.
_MOST_KINDS = 4


class Kind(Enum):
    ROUTES = auto()
    TRIPS = auto()
    """Each trip is a route of its own, with no fixed cost and no limit on their number."""
    TRIP_SECONDS = auto()
    """The same, and the cost is the time that is not spent waiting."""
    CONSERVATIVE = auto()
    """Routes, with windows so narrow that the true ones are mostly met. This one is no relaxation."""


class Call(NamedTuple):
    """A visit of the relaxed problem: one of the network's, made straight after a stay at the hub or not."""

    node: int
    after_stay: bool = False


class RelaxedProblem:
    def __init__(self, network: Network, hub: Hub, kind: Kind) -> None:
        self._network, self._hub, self.kind = network, hub, kind
        self._served = [set(each.nodes) for each in network.classes]
        self._at_hub = {network.nodes[node].shipment: node for node in hub.nodes}
        self.slack = max(most_handling(network, each, hub) for each in network.classes)
        """The most by which the relaxed clock differs from the true one."""
        away = sorted(set().union(*self._served) - set(hub.nodes))
        self._by_trip = kind in (Kind.TRIPS, Kind.TRIP_SECONDS)
        self._has_trips = hub.has_trips and not self._by_trip
        """Otherwise the load of the hub's shipments is an ordinary one."""
        limits = {
            kind for each in network.classes for kind in each.vehicle.load_limits if _capacity(each, kind)
        }
        self._carried = {kind: carried(network, hub, kind) for kind in sorted(limits)[:_MOST_KINDS]}
        self._calls = [Call(node, flag) for node in away for flag in (False, True)[: 1 + self._has_trips]]
        """In the order of the relaxed network's nodes. Each is a place of its own, as the two ends are."""
        self._windows = [self._widened(call.node) for call in self._calls]
        sides = groupby(range(len(self._calls)), key=lambda k: _side(network, self._calls[k].node))
        self._fleets = [len(away) if self._by_trip else len(each.vehicles) for each in network.classes]
        owners = [number for number, count in enumerate(self._fleets) for _ in range(count)]
        self.problem = Problem(
            shipments=tuple(self._shipment(list(places)) for _, places in sides),
            vehicles=tuple(map([*map(self._vehicle, range(len(self._fleets)))].__getitem__, owners)),
            travel=Travel(tuple(map(self._matrix, network.classes)), "the multi-trip relaxation"),
            start_time=network.problem.start_time,
            end_time=network.problem.end_time,
            min_active_vehicles=network.problem.min_active_vehicles,
            max_active_vehicles=None if self._by_trip else network.problem.max_active_vehicles,
        )

    def _widened(self, node: int) -> tuple[TimeWindow, ...]:
        problem, both = self._network.problem, zip(self._network.classes, self._served, strict=True)
        before, after = (self.slack, 0) if self._hub.loads else (0, self.slack)
        if self.kind is Kind.CONSERVATIVE:
            before, after = -after // 2, -before // 2
        merged: list[list[int]] = []
        for opens, closes in sorted(
            span for each, own in both if node in own for span in each.open_times(node)
        ):
            opens, closes = max(problem.start_time, opens - before), min(problem.end_time, closes + after)
            closes = max(opens, closes)
            if merged and opens <= merged[-1][1] + 1:
                merged[-1][1] = max(merged[-1][1], closes)
            else:
                merged.append([opens, closes])
        return tuple(TimeWindow(*span) for span in merged) or (
            TimeWindow(problem.start_time, problem.end_time),
        )

    def _shipment(self, places: list[int]) -> Shipment:
        network, first = self._network, self._network.nodes[self._calls[places[0]].node]
        whole = network.problem.shipments[first.shipment]
        is_half = whole.is_pair and first.shipment not in self._at_hub
        share = 0.0 if self.kind is Kind.TRIP_SECONDS else 0.5 if is_half else 1.0

        def demands(node: int) -> immutabledict[str, int]:
            if not whole.is_pair:
                return immutabledict({kind: network.demand(node, kind) for kind in self._carried})
            once = {} if self._has_trips else self._carried
            return immutabledict({kind: int(amounts[node]) for kind, amounts in once.items()})

        visits = tuple(
            Visit(arrival=k, departure=k, windows=self._windows[k], demands=demands(self._calls[k].node))
            for k in places
        )
        return Shipment(
            pickups=visits if first.is_pickup else (),
            deliveries=() if first.is_pickup else visits,
            penalty=None if whole.penalty is None else whole.penalty * share,
        )

    def _vehicle(self, number: int) -> Vehicle:
        each, start = self._network.classes[number], len(self._calls)
        windows = [(TimeWindow(*span),) for span in zip(*self._depot_times(each), strict=True)]
        return Vehicle(
            start=start,
            end=start + 1,
            matrix=number,
            start_windows=windows[0],
            end_windows=windows[1],
            fixed_cost=0.0 if self._by_trip else each.vehicle.fixed_cost,
            cost_per_kilometer=1000,
            load_limits=immutabledict(
                {kind: LoadLimit(maximum=most) for kind in self._carried if (most := _capacity(each, kind))}
            ),
        )

    def _depot_times(self, each: VehicleClass) -> tuple[list[int], list[int]]:
        """The earliest start and end, and the latest."""
        problem = self._network.problem
        first, last = (
            np.clip(own[-2:], problem.start_time, problem.end_time).tolist()
            for own in (each.earliest, each.latest)
        )
        return (
            ([first[0]] * 2, [max(first[0], last[1])] * 2)
            if self._by_trip
            else (first, list(map(max, first, last)))
        )

    def _matrix(self, each: VehicleClass) -> Matrix:
        """Its meters are costs. An arc that no route takes lasts longer than the horizon."""
        network, problem = self._network, self._network.problem
        nodes = [*(call.node for call in self._calls), network.start, network.end]
        first, last = self._depot_times(each)
        opens = np.array([*(own[0].start for own in self._windows), *first])
        closes = np.array([*(own[-1].end for own in self._windows), *last])

        def with_waits(way: Arcs) -> Arcs:
            """For each way by itself: the slower one has paid for that time already."""
            seconds, costs = (table[np.ix_(nodes, nodes)] for table in way)
            waits = (opens - closes[:, None] - seconds).clip(min=0)
            return Arcs(seconds, costs + each.vehicle.cost_per_hour / 3600 * waits)

        straight, by_hub = map(with_waits, arcs_of(network, each, self._hub, by_trip=self._by_trip))
        after_stay = [*(call.after_stay for call in self._calls), False, False]
        # Where a stay changes nothing of the load that is counted, a route takes the better way.
        is_either = [not self._hub.has_trips] * len(self._calls) + [True, True]
        seconds, costs = (
            np.where(is_either, either, np.where(after_stay, one, other))
            for either, one, other in zip(straight.least(by_hub), by_hub, straight, strict=True)
        )
        is_arc = np.isfinite(seconds) & np.isin(nodes, [*each.nodes, network.start])[:, None]
        is_arc[-2, -1] = False
        costs = seconds if self.kind is Kind.TRIP_SECONDS else costs
        too_long = problem.end_time - problem.start_time + 1
        return Matrix(np.where(is_arc, seconds, too_long).astype(np.int64), np.where(is_arc, costs, 0.0))

    # The load of a trip, which the relaxed problem itself cannot express

    def _trip_loads(self, vehicle: Vehicle) -> Iterator[TripLoad]:
        nodes = [*(call.node for call in self._calls), self._network.start, self._network.end]
        renews = np.array([*(call.after_stay for call in self._calls), False, False])
        for kind, limit in vehicle.load_limits.items() if self._has_trips else ():
            assert limit.maximum is not None
            yield TripLoad(
                kind, self._carried[kind][nodes], renews, limit.maximum, begins_full=self._hub.loads
            )

    def encode(self, skeleton: Skeleton) -> None:
        for each in skeleton.vehicle_types:
            each.trip_loads += self._trip_loads(each.source.vehicle)

    def check(self, problem: Problem, itineraries: Sequence[Itinerary]) -> Iterator[Violation]:
        for route in (each.route for each in itineraries):
            for load in self._trip_loads(problem.vehicles[route.vehicle]):
                if not load.allows(self._places(route)):
                    yield Violation(rule="loads", message="A trip is overloaded.", vehicle=route.vehicle)

    # Between the two problems' routes

    def images(self, plan: Plan) -> Iterator[tuple[int, list[int]]]:
        """The relaxed problem's vehicles that stand for the plan's routes, with their visits."""
        network, places, at_hub = (
            self._network,
            {call: k for k, call in enumerate(self._calls)},
            set(self._hub.nodes),
        )
        unused = [
            iter(range(last - count, last))
            for count, last in zip(self._fleets, accumulate(self._fleets), strict=True)
        ]
        for route in (route for route in plan.routes if route.stops):
            arcs = pairwise(path_of(network, route)[:-1])
            calls = [Call(j, i in at_hub) for i, j in arcs if j not in at_hub]
            for part in _trips(calls) if self._by_trip else [calls]:
                vehicle = next(unused[network.classes.index(network.class_of(route.vehicle))])
                yield (
                    vehicle,
                    [places[Call(node, after_stay and self._has_trips)] for node, after_stay in part],
                )

    def true_route(self, route: Route) -> Route | None:
        """With each shipment handled at the stay next to its trip. None if no times are found for that."""
        network, visits = self._network, list[int]()
        vehicle = [k for each in network.classes for k in each.vehicles][route.vehicle]
        is_stack = network.problem.vehicles[vehicle].unloading_policy is UnloadingPolicy.LAST_IN_FIRST_OUT
        for calls in _trips([self._calls[place] for place in self._places(route)]):
            trip = [call.node for call in calls]
            shipments = (network.nodes[node].shipment for node in (trip[::-1] if is_stack else trip))
            stay = [self._at_hub[shipment] for shipment in shipments if shipment in self._at_hub]
            visits += stay + trip if self._hub.loads else trip + stay
        return schedule(network, vehicle, visits)

    def _places(self, route: Route) -> list[int]:
        visits = (self.problem.shipments[s.shipment].visits(s.is_pickup)[s.alternative] for s in route.stops)
        return [visit.arrival or 0 for visit in visits]


def _trips(calls: list[Call]) -> list[list[Call]]:
    starts = [k for k, call in enumerate(calls) if call.after_stay or not k]
    return [calls[first:last] for first, last in pairwise([*starts, len(calls)])]


def _side(network: Network, node: int) -> tuple[int, bool]:
    return network.nodes[node].shipment, network.nodes[node].is_pickup


def _capacity(each: VehicleClass, kind: str) -> int:
    """Zero where there is none that plain labels can count."""
    most = each.vehicle.load_limits.get(kind, LoadLimit()).maximum
    return most if most is not None and most <= LARGEST // 4 else 0
