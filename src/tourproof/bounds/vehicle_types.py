"""Vehicle classes as the relaxations see them: a few types, each as able and as cheap as its best member."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from tourproof.formulations.loads import depot_loads
from tourproof.formulations.network import NEVER, Floats, Mask, Network, VehicleClass
from tourproof.model import BreakRequest


@dataclass(frozen=True)
class Knapsack:
    """What a route's visits, or its arcs, use adds up to at most `limit`."""

    use: Floats
    limit: float


@dataclass(frozen=True, kw_only=True)
class VehicleType:
    """A route with visits costs at least its `arc_cost`, its `visit_cost`, and `rate` times its duration.

    Arrays run over the nodes, the start and the end. Times are seconds from the problem's start.
    """

    count: int
    arcs: Mask
    arc_cost: Floats
    """With the fixed cost on the arcs from the start, and infinite where there is no arc."""
    visit_cost: Floats
    rate: float
    gap: Floats
    service: Floats
    earliest: Floats
    latest: Floats
    loads: list[Knapsack]
    """By node: what is brought from the start, and what is taken to the end, of each kind."""
    lengths: list[Knapsack]
    """By arc: meters, and seconds of travel."""
    longest: float
    """The limit on a route's duration, which may be infinite."""
    breaks: tuple[BreakRequest, ...]


def vehicle_types_of(network: Network, most: int) -> list[VehicleType]:
    """At most this many, but one at least if any vehicle can make a visit."""
    classes = sorted((each for each in network.classes if each.nodes), key=_traits)
    return [_merged(network, group) for group in _groups(classes, max(1, most))]


def _traits(each: VehicleClass) -> tuple[object, ...]:
    """Those that matter most to a bound come first."""
    vehicle = each.vehicle
    capacities = sorted((kind, _or_never(limit.maximum)) for kind, limit in vehicle.load_limits.items())
    rates = vehicle.fixed_cost, vehicle.cost_per_hour, vehicle.cost_per_kilometer
    places = _or_never(vehicle.start), _or_never(vehicle.end)
    return tuple(capacities), rates, places, each.earliest[-2], each.latest[-1], each.vehicles


def _or_never(value: int | None) -> int:
    return NEVER if value is None else value


def _groups(classes: list[VehicleClass], most: int) -> list[list[VehicleClass]]:
    if not classes:
        return []
    for depth in range(len(_traits(classes[0])), 0, -1):
        groups: dict[tuple[object, ...], list[VehicleClass]] = {}
        for each in classes:
            groups.setdefault(_traits(each)[:depth], []).append(each)
        if len(groups) <= most:
            return list(groups.values())
    step = math.ceil(len(classes) / most)
    return [classes[first : first + step] for first in range(0, len(classes), step)]


def _merged(network: Network, classes: Sequence[VehicleClass]) -> VehicleType:
    problem, vehicles = network.problem, [each.vehicle for each in classes]
    hourly = min(vehicle.cost_per_hour for vehicle in vehicles)
    # No route lasts longer than the global duration, so neither does their mean.
    shared = problem.global_duration_cost_per_hour / sum(len(each.vehicles) for each in network.classes)
    arc_cost, gap = np.full((2, network.end + 1, network.end + 1), np.inf)
    earliest, latest = np.full(network.end + 1, np.inf), np.full(network.end + 1, -np.inf)
    for each in classes:
        cost = (
            each.travel_cost + each.attribute_cost + (each.vehicle.cost_per_hour - hourly) / 3600 * each.gap
        )
        cost[network.start] += each.vehicle.fixed_cost
        np.minimum(arc_cost, cost, out=arc_cost, where=each.arcs)
        np.minimum(gap, each.gap, out=gap)
        reached = [*each.nodes, network.start, network.end]
        earliest[reached] = np.minimum(earliest, each.earliest - problem.start_time)[reached]
        latest[reached] = np.maximum(latest, each.latest - problem.start_time)[reached]
    arc_cost[network.start, network.end] = np.inf  # An empty route is taken to be free.
    return VehicleType(
        count=sum(len(each.vehicles) for each in classes),
        arcs=np.isfinite(arc_cost),
        arc_cost=arc_cost,
        visit_cost=np.min([_visit_costs(network, each) for each in classes], axis=0),
        rate=(hourly + shared) / 3600,
        gap=gap,
        service=np.min([each.service for each in classes], axis=0).astype(float),
        earliest=np.nan_to_num(earliest, posinf=0.0),
        latest=np.nan_to_num(latest, neginf=0.0),
        loads=list(_loads(network, classes)),
        lengths=list(_lengths(classes)),
        longest=_loosest([vehicle.route_duration_limit.maximum for vehicle in vehicles]),
        breaks=tuple(pause for pause in vehicles[0].breaks if all(pause in v.breaks for v in vehicles)),
    )


def _loosest(limits: Sequence[int | None]) -> float:
    return max(math.inf if limit is None else float(limit) for limit in limits)


def _visit_costs(network: Network, each: VehicleClass) -> Floats:
    costs = np.array([*(node.visit.cost for node in network.nodes), 0.0, 0.0])
    for index in network.shipments:
        if cost := network.problem.shipments[index].vehicle_costs.get(each.vehicles[0]):
            costs[network.first_side(index)] += cost
    return costs


def _loads(network: Network, classes: Sequence[VehicleClass]) -> Iterator[Knapsack]:
    for kind in sorted(classes[0].vehicle.load_limits):
        limits = [each.vehicle.load_limits.get(kind) for each in classes]
        capacity = _loosest([limit.maximum if limit else None for limit in limits])
        for use in depot_loads(network, kind):
            if use.sum() > capacity > 0:
                yield Knapsack(np.append(use, [0.0, 0.0]), capacity)


def _lengths(classes: Sequence[VehicleClass]) -> Iterator[Knapsack]:
    # The checker lets fractional meters pass the limit by a hair.
    if (meters := _loosest([each.vehicle.distance_limit.maximum for each in classes]) + 1) < math.inf:
        yield Knapsack(reduce(np.minimum, (each.meters for each in classes)), meters)
    if 0 < (seconds := _loosest([each.vehicle.travel_duration_limit.maximum for each in classes])) < math.inf:
        yield Knapsack(reduce(np.minimum, (each.travel for each in classes)).astype(float), seconds)
