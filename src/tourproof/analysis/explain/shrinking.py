"""Small stand-ins for a problem in which most shipments are optional and free.

Leaving those shipments out is no relaxation: one of them may be a short cut, a required type or ballast.
`Shrinker.relaxed` makes up for that, so what it rules out is ruled out with them too.
"""

from collections.abc import Set
from dataclasses import replace
from functools import cache, cached_property

import numpy as np
from immutabledict import immutabledict

from tourproof.analysis.explain.clauses import keeping
from tourproof.formulations.network import Floats, Network, VehicleClass
from tourproof.formulations.preprocess import build_network
from tourproof.model import Matrix, Problem, Shipment, Travel, Vehicle


def required_in(problem: Problem) -> set[int]:
    """The shipments that a plan must perform."""
    fixed = {stop.shipment for route in problem.injected.routes for stop in route.prefix}
    return fixed | {index for index, each in enumerate(problem.shipments) if each.is_mandatory}


def with_helpers(problem: Problem, shipments: Set[int]) -> set[int]:
    """These, and all that a rule could call for beside them."""
    live = {index: each for index, each in enumerate(problem.shipments) if not each.ignore}
    if problem.min_active_vehicles > 0:
        return set(live)
    ballast = {
        kind
        for vehicle in problem.vehicles
        for kind, limit in vehicle.load_limits.items()
        if limit.at_start.minimum or limit.at_end.minimum
    }
    found = {*shipments, *(index for index, each in live.items() if _carries(each, ballast))}
    while True:
        present = {live[index].type for index in found}
        wanted = {name for rule in problem.requirements if rule.dependent & present for name in rule.required}
        if not (more := {index for index, each in live.items() if each.type in wanted} - found):
            return found
        found |= more


def _carries(shipment: Shipment, kinds: Set[str]) -> bool:
    visits = (*shipment.pickups, *shipment.deliveries)
    return any(shipment.demands_at(visit).get(kind) for kind in kinds for visit in visits)


def needing_no_helpers(problem: Problem) -> Problem:
    """Without the rules that can call for more shipments."""

    def unladen(vehicle: Vehicle) -> Vehicle:
        limits = {
            kind: replace(
                each, at_start=replace(each.at_start, minimum=0), at_end=replace(each.at_end, minimum=0)
            )
            for kind, each in vehicle.load_limits.items()
        }
        return replace(vehicle, load_limits=immutabledict(limits))

    vehicles = tuple(map(unladen, problem.vehicles))
    return replace(problem, vehicles=vehicles, requirements=(), min_active_vehicles=0)


def restricted(problem: Problem, shipments: Set[int]) -> Problem:
    """With only these shipments. Each of its plans is one of the whole problem."""
    return replace(
        problem,
        shipments=tuple(
            each if index in shipments else replace(each, ignore=True)
            for index, each in enumerate(problem.shipments)
        ),
        precedences=tuple(rule for rule in problem.precedences if {rule.first, rule.second} <= shipments),
        injected=replace(problem.injected, skipped=problem.injected.skipped & shipments),
    )


class Shrinker:
    """For the problems that `keeping` makes of one whole problem, which all have the same travel."""

    def __init__(self, whole: Problem) -> None:
        self._whole = whole
        self._ways = cache(self._shortest_ways)

    @cached_property
    def _network(self) -> Network:
        return build_network(keeping(self._whole, frozenset()), reduce=False)

    def relaxed(self, problem: Problem, shipments: Set[int]) -> Problem:
        """With only these shipments, and each trip as short as a way round by any visits could make it.

        Take the other shipments out of a feasible plan, and what is left is feasible here, at the same times.
        That needs `shipments` to hold all of its helpers, and the problem to have no plug-in family.
        """
        network, small = self._network, restricted(problem, shipments)
        nodes = [index for index, node in enumerate(network.nodes) if node.shipment in shipments]
        places = [*nodes, network.start, network.end]
        matrices: dict[tuple[VehicleClass, bool, bool], int] = {}
        vehicles = list(small.vehicles)
        for index, vehicle in enumerate(vehicles):
            if not vehicle.ignore:
                limits = vehicle.travel_duration_limit, vehicle.distance_limit
                key = network.class_of(index), bool(limits[0]), bool(limits[1])
                matrix = matrices.setdefault(key, len(matrices))
                vehicles[index] = replace(
                    vehicle, start=len(nodes), end=len(nodes) + 1, matrix=matrix, travel_multiple=1.0
                )
        if not matrices:
            return small
        travel = [(each, self._matrix(places, each, *limits)) for each, *limits in matrices]
        place_of = {node: place for place, node in enumerate(nodes)}
        return replace(
            small,
            shipments=tuple(
                self._moved(index, each, place_of, travel) if index in shipments else each
                for index, each in enumerate(small.shipments)
            ),
            vehicles=tuple(vehicles),
            travel=Travel(tuple(matrix for _, matrix in travel), "shortest ways"),
            transition_attributes=(),
        )

    def _matrix(self, places: list[int], each: VehicleClass, limits_travel: bool, has_meters: bool) -> Matrix:
        """Delays and the visits on the way count as travel, unless there is a limit on that."""

        def table(measure: str) -> Floats:
            return np.array([self._ways(each, measure, source)[places] for source in places])

        seconds = table("travel" if limits_travel else "time")
        return Matrix(seconds.astype(np.int64), table("meters") if has_meters else np.zeros(seconds.shape))

    def _shortest_ways(self, each: VehicleClass, measure: str, source: int) -> Floats:
        """By Bellman and Ford, which takes one round where the triangle inequality holds."""
        onward = {"time": each.gap, "travel": each.travel, "meters": each.meters}[measure]
        best: Floats = (onward[source] - (each.service[source] if measure == "time" else 0)).astype(float)
        improved = np.arange(self._network.start)
        while len(improved):
            via = (best[improved, None] + onward[improved]).min(axis=0)
            improved = np.flatnonzero((via < best)[: self._network.start])
            best = np.minimum(best, via)
        return best

    def _moved(
        self,
        index: int,
        shipment: Shipment,
        place_of: dict[int, int],
        travel: list[tuple[VehicleClass, Matrix]],
    ) -> Shipment:
        network = self._network
        pickups, deliveries = (
            tuple(
                replace(visit, arrival=place_of[node], departure=place_of[node])
                for node, visit in zip(network.side(index, side), shipment.visits(side), strict=True)
            )
            for side in (True, False)
        )
        moved = replace(shipment, pickups=pickups, deliveries=deliveries)
        rides = [(p, d) for p in network.pickups(index) for d in network.deliveries(index)]
        if not shipment.has_ride_limit or all(
            each.service[p] + matrix.seconds[place_of[p], place_of[d]] == each.gap[p, d]
            for each, matrix in travel
            for p, d in rides
        ):
            return moved
        # A detour is measured against the direct trip, which must not make the limit tighter as it shrinks.
        longest = max(each.ride_limit(shipment, *ride) or 0 for each, _ in travel for ride in rides)
        return replace(moved, ride_time_limit=longest, absolute_detour_limit=None, relative_detour_limit=None)
