"""From a fleet to a graph of plain labels: whole numbers that only grow, and costs that lie on arcs."""

from dataclasses import dataclass

import numpy as np

from tourproof import kernel
from tourproof.decompose.meters import NEIGHBOURS, Meter
from tourproof.decompose.resources import Hold, Resource, Tally
from tourproof.decompose.skeleton import LARGEST, Fleet, Skeleton
from tourproof.formulations.network import Floats, Ints, Mask

# A label has 40 slots, and a resource takes up to two.
_MOST_RESOURCES = 18


def suits(skeleton: Skeleton) -> bool:
    """Whether plain labels can hold all that the skeleton asks for."""
    if skeleton.is_coupled or skeleton.network.pairs:
        return False
    for fleet in skeleton.fleets:
        timing = fleet.timing
        # Without windows nobody waits, and the hourly cost lies on the arcs.
        costs_time = timing.soft_windows or timing.overtime or (timing.hourly and skeleton.network.is_timed)
        if costs_time or timing.breaks or timing.longest < np.inf or fleet.marks or fleet.relaxes_times:
            return False
        if fleet.relaxes_sequences or len(fleet.resources) > _MOST_RESOURCES:
            return False
        if not all(map(_is_plain, fleet.resources)):
            return False
    return True


def _is_plain(resource: Resource) -> bool:
    if isinstance(resource, Hold):
        return not resource.surcharge and resource.rates is None and resource.capacity <= LARGEST
    return not resource.surcharge and resource.by_arc is None and 0 <= resource.most <= LARGEST


@dataclass(frozen=True, eq=False)
class FleetResources:
    leading: kernel.WindowResource
    """Labels are made in its order."""
    needed: tuple[kernel.Resource, ...]
    """Without these, labelling might never end."""
    optional: tuple[kernel.Resource, ...]
    """Pricing can do without these, at the cost of a weaker bound."""

    def graph(self, fleet: int, item_of: list[int], arcs: Mask, costs: Floats) -> kernel.Graph:
        """With every resource awake, and no neighbours."""
        graph = kernel.Graph(fleet, item_of, arcs, costs, self.leading)
        return graph.with_resources([*self.needed, *self.optional], [])

    def allow(self, path: list[int]) -> bool:
        return all(each.allows(path) for each in (self.leading, *self.needed, *self.optional))


def resources_of(skeleton: Skeleton, fleet: Fleet) -> FleetResources:
    items = len(skeleton.items)
    is_timed = skeleton.network.is_timed
    clock = _trimmed(Meter(fleet.source.gap, fleet.timing.windows), fleet.arcs) if is_timed else None
    described = [
        Meter.of_sum(_small(each.by_event), int(each.most)) if isinstance(each, Tally) else each
        for each in fleet.resources
    ]
    meters = [each for each in (clock, *described) if isinstance(each, Meter)]
    # Windows tell labels apart better than a sum does, so the clock leads unless it is much the looser.
    leading = min(
        meters, key=lambda each: each.looseness(fleet.arcs) / (3 if each is clock else 1), default=None
    )
    # An ng-route can go round a cycle, and only a resource ends that.
    visits = Meter.of_sum((skeleton.item_of < items).astype(np.int64), items)
    needed = [visits] if leading is not None and leading.longest_path(fleet.arcs) > 5 * items else []
    optional = [each for each in (clock, *described) if each is not None and each is not leading]
    return FleetResources(
        _compile_meter(leading or visits), tuple(map(_compile, needed)), tuple(map(_compile, optional))
    )


def _small(amounts: Ints | Floats) -> Ints:
    """Whatever is larger than every limit is just too large."""
    return np.minimum(amounts, LARGEST + 1).astype(np.int64)


def _trimmed(clock: Meter, arcs: Mask) -> Meter:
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
    return Meter(clock.steps, windows)


def _compile(resource: Meter | Hold) -> kernel.Resource:
    if isinstance(resource, Meter):
        return _compile_meter(resource)
    delivered, picked_up = _small(resource.from_start).tolist(), _small(resource.to_end).tolist()
    return kernel.MixedLoad(delivered, picked_up, int(resource.capacity))


def _compile_meter(meter: Meter) -> kernel.WindowResource:
    first, last = meter.extent
    steps = np.minimum(meter.steps, last - first + 1).astype(np.int32, order="C")
    return kernel.WindowResource(
        steps, [[(a - first, b - first) for a, b in spans] for spans in meter.windows], last - first
    )


def nearest_items(skeleton: Skeleton) -> list[list[int]]:
    """For each item, those with which it makes the cheapest cycles."""
    items = len(skeleton.items)
    between = np.full((items + 1, items + 1), np.inf)
    for fleet in skeleton.fleets:
        # Time breaks ties, and stands in where travel is free.
        lengths = np.where(fleet.arcs, fleet.cost + 1e-9 * fleet.source.gap, np.inf)
        np.minimum.at(between, (skeleton.item_of[:, None], skeleton.item_of), lengths)
    cycles = (between + between.T)[:items, :items]
    order = np.argsort(cycles, axis=1, kind="stable")[:, : NEIGHBOURS - 1].tolist()
    return [[j for j in row if j != i and cycles[i, j] < np.inf] for i, row in enumerate(order)]
