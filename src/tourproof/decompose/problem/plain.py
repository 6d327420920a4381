"""A problem that plain labels can hold: whole numbers that only grow, and costs that lie on arcs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tourproof import kernel
from tourproof.decompose.problem.compiled import Compiled
from tourproof.decompose.problem.empty_trips import charge_empty_trips
from tourproof.decompose.problem.resources import LoadResource, Resource, SumResource, TripLoad
from tourproof.decompose.problem.skeleton import LARGEST, Skeleton, VehicleType
from tourproof.decompose.problem.windows import NG_SIZE, WindowResource
from tourproof.formulations.network import Floats, Ints, Mask
from tourproof.formulations.routes import Tour, earliest_route, plan_of
from tourproof.formulations.search import Search
from tourproof.model import Plan

# A label has 40 slots, and a resource takes up to two.
_MOST_RESOURCES = 18


def suits(skeleton: Skeleton) -> bool:
    """Whether plain labels can hold all that the skeleton asks for."""
    if skeleton.is_coupled or skeleton.network.pairs:
        return False
    for vehicle_type in skeleton.vehicle_types:
        timing = vehicle_type.timing
        # Without windows nobody waits, and the hourly cost lies on the arcs.
        costs_time = timing.soft_windows or timing.overtime or (timing.hourly and skeleton.network.is_timed)
        if (
            costs_time
            or timing.breaks
            or timing.longest < np.inf
            or vehicle_type.flags
            or vehicle_type.relaxes_times
        ):
            return False
        if vehicle_type.relaxes_sequences or len(vehicle_type.resources) > _MOST_RESOURCES:
            return False
        if not all(map(_is_plain, vehicle_type.resources)):
            return False
    return True


def _is_plain(resource: Resource) -> bool:
    if isinstance(resource, LoadResource):
        return not resource.surcharge and resource.rates is None and resource.capacity <= LARGEST
    return not resource.surcharge and resource.by_arc is None and 0 <= resource.most <= LARGEST


class PlainProblem(Compiled):
    """It is its own scheduler, since the earliest times are the best."""

    def __init__(self, skeleton: Skeleton, *, orders_colocated: bool) -> None:
        super().__init__(skeleton, orders_colocated=orders_colocated)
        for each in skeleton.vehicle_types:
            if each.timing.hourly:
                each.cost += each.timing.hourly * each.source.gap
                each.timing.hourly = 0.0
        self.refunds = charge_empty_trips(skeleton, self._trip_cost)
        self.resources = [resources_of(skeleton, each) for each in skeleton.vehicle_types]

    def _trip_cost(self, vehicle_type: int) -> float:
        network, each = self.skeleton.network, self.skeleton.vehicle_types[vehicle_type]
        is_possible = each.source.arcs[-2, -1] and earliest_route(network, each.source.vehicles[0], [])
        return float(each.cost[-2, -1]) if is_possible else math.inf

    def cost(self, vehicle_type: int, path: list[int]) -> float:
        each, arcs = self.skeleton.vehicle_types[vehicle_type], list(pairwise(path))
        is_admitted = all(each.arcs[arc] for arc in arcs) and self.resources[vehicle_type].allow(path)
        return float(sum(each.cost[arc] for arc in arcs)) if is_admitted else math.inf

    def scheduler(self, search: Search) -> "PlainProblem":
        return self

    def plan(self, tours: Sequence[Tour]) -> Plan | None:
        return plan_of(self.skeleton.network, tours) if len(self.routes_of(tours)) == len(tours) else None

    def drop_caches(self) -> None:
        """It has none."""


@dataclass(frozen=True, eq=False)
class PlainResources:
    leading: kernel.WindowResource
    """Labels are made in its order."""
    needed: tuple[kernel.Resource, ...]
    """Without these, labelling might never end, or nearly every route would break them."""
    optional: tuple[kernel.Resource, ...]
    """Pricing can do without these, at the cost of a weaker bound."""

    def graph(self, vehicle_type: int, request_of: list[int], arcs: Mask, costs: Floats) -> kernel.Graph:
        """With every resource active, and no ng-sets."""
        graph = kernel.Graph(vehicle_type, request_of, arcs, costs, self.leading)
        return graph.with_resources([*self.needed, *self.optional], [])

    def allow(self, path: list[int]) -> bool:
        return all(each.allows(path) for each in (self.leading, *self.needed, *self.optional))


def resources_of(skeleton: Skeleton, vehicle_type: VehicleType) -> PlainResources:
    requests = len(skeleton.requests)
    is_timed = skeleton.network.is_timed
    clock = (
        _trimmed(WindowResource(vehicle_type.source.gap, vehicle_type.timing.windows), vehicle_type.arcs)
        if is_timed
        else None
    )
    described = [
        WindowResource.of_sum(_small(each.by_event), int(each.most))
        if isinstance(each, SumResource)
        else each
        for each in vehicle_type.resources
    ]
    windowed = [each for each in (clock, *described) if isinstance(each, WindowResource)]
    # Windows tell labels apart better than a sum does, so the clock leads unless it is much the looser.
    leading = min(
        windowed,
        key=lambda each: each.looseness(vehicle_type.arcs) / (3 if each is clock else 1),
        default=None,
    )
    # An ng-route can go round a cycle, and only a resource ends that.
    visits = WindowResource.of_sum((skeleton.request_of < requests).astype(np.int64), requests)
    needed = (
        [visits] if leading is not None and leading.longest_path(vehicle_type.arcs) > 5 * requests else []
    )
    optional = [each for each in (clock, *described) if each is not None and each is not leading]
    return PlainResources(
        _compile_windows(leading or visits),
        (*map(_compile, needed), *map(_compile_trips, vehicle_type.trip_loads)),
        tuple(map(_compile, optional)),
    )


def _small(amounts: Ints | Floats) -> Ints:
    """Whatever is larger than every limit is just too large."""
    return np.minimum(amounts, LARGEST + 1).astype(np.int64)


def _trimmed(clock: WindowResource, arcs: Mask) -> WindowResource:
    """Cuts off the ends of the horizon that no route needs, since buckets divide what is left evenly."""
    if not all(clock.windows[-2:]) or not arcs[-2].any():
        return clock
    opens = [spans[-1][0] for spans in clock.windows if spans]
    longest = np.where(arcs, clock.steps, 0).max(axis=1)
    closes = [spans[-1][1] + int(longest[node]) for node, spans in enumerate(clock.windows[:-2]) if spans]
    # A route that never waits without need is over by then.
    last = min(max(opens) + int(longest.sum()), max([*closes, *opens]))
    # Whoever leaves earlier than this waits at the first visit.
    first = min((spans[0][0] for spans in clock.windows[:-2] if spans), default=0) - int(longest[-2])
    windows = [[(a, min(b, last)) for a, b in spans] for spans in clock.windows]
    if (leaves := windows[-2][0])[0] < first:
        windows[-2] = [(min(first, leaves[1]), leaves[1]), *windows[-2][1:]]
    return WindowResource(clock.steps, windows)


def _compile(resource: WindowResource | LoadResource) -> kernel.Resource:
    if isinstance(resource, WindowResource):
        return _compile_windows(resource)
    delivered, picked_up = _small(resource.from_start).tolist(), _small(resource.to_end).tolist()
    return kernel.MixedLoad(delivered, picked_up, int(resource.capacity))


def _compile_trips(load: TripLoad) -> kernel.WindowResource:
    """A renewal is a step down past zero, after which the node's window begins at its own amount."""
    most, amounts = load.capacity, np.minimum(load.by_node, load.capacity + 1)
    windows = [[(amount, most)] * (amount <= most) for amount in amounts.tolist()]
    windows[-2] = [(most * load.begins_full, most)]
    steps = np.tile(np.where(load.renews, -most, amounts), (len(amounts), 1))
    return kernel.WindowResource(steps.astype(np.int32), windows, most)


def _compile_windows(resource: WindowResource) -> kernel.WindowResource:
    first, last = resource.extent
    steps = np.minimum(resource.steps, last - first + 1).astype(np.int32, order="C")
    return kernel.WindowResource(
        steps, [[(a - first, b - first) for a, b in spans] for spans in resource.windows], last - first
    )


def nearest_requests(skeleton: Skeleton) -> list[list[int]]:
    """For each request, those with which it makes the cheapest cycles."""
    requests = len(skeleton.requests)
    between = np.full((requests + 1, requests + 1), np.inf)
    for vehicle_type in skeleton.vehicle_types:
        # Time breaks ties, and stands in where travel is free.
        lengths = np.where(vehicle_type.arcs, vehicle_type.cost + 1e-9 * vehicle_type.source.gap, np.inf)
        np.minimum.at(between, (skeleton.request_of[:, None], skeleton.request_of), lengths)
    cycles = (between + between.T)[:requests, :requests]
    order = np.argsort(cycles, axis=1, kind="stable")[:, : NG_SIZE - 1].tolist()
    return [[j for j in row if j != i and cycles[i, j] < np.inf] for i, row in enumerate(order)]
