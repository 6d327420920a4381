"""From a vehicle type to a graph of rich labels: which resource leads, and which may be relaxed at first."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass
from functools import reduce

import numpy as np

from tourproof import kernel
from tourproof.decompose.problem.flags import FlagResource
from tourproof.decompose.problem.resources import LoadResource, SumResource
from tourproof.decompose.problem.skeleton import Skeleton, VehicleType
from tourproof.decompose.problem.windows import WindowResource
from tourproof.formulations.network import Floats, Ints

# A sum that allows less than this share of the visits that time allows is sure to be needed.
_TIGHT = 0.7


@dataclass(frozen=True, eq=False)
class RichType:
    graph: kernel.RichGraph
    """In the user's units, with every resource active and no ng-sets. Time zero is the global start."""
    active_at_first: tuple[bool, ...]
    """Whether pricing starts with the duration, with each sum and with each load."""
    has_exact_times: bool
    """Whether the times of its schedules are the best that the route alone allows."""
    is_exact: bool
    """Whether its costs are true as well."""


def rich_type(skeleton: Skeleton, number: int) -> RichType:
    vehicle_type = skeleton.vehicle_types[number]
    timing = vehicle_type.timing
    sums = [each for each in vehicle_type.resources if isinstance(each, SumResource)]
    loads = [each for each in vehicle_type.resources if isinstance(each, LoadResource)]

    clock = WindowResource(vehicle_type.source.gap, timing.windows)
    most_visits = len(skeleton.requests) + len(skeleton.network.pairs)
    # An ng-route can go round a cycle, and only a resource ends that.
    visits = SumResource("visits", np.array([1] * (len(skeleton.events) - 2) + [0, 0]), most_visits)
    limiting = [each for each in sums if 0 < each.most < 2 * most_visits * min(each.by_event[:-2], default=0)]
    if not limiting and clock.longest_path(vehicle_type.arcs) > 5 * most_visits:
        sums.append(visits)
        limiting.append(visits)
    fitting = [_visits_that_fit(each) for each in sums]
    by_time = (clock.extent[1] - clock.extent[0]) / (
        np.mean(clock.least_steps(vehicle_type.arcs) or [1]) + 1e-9
    )
    # Labelling meets halfway along the leading resource, which gains most on the one that ends routes.
    _, leading = min(
        [
            (_TIGHT * by_time, -1),
            *((fitting[k], k) for k in range(len(sums)) if np.mean(sums[k].by_event > 0) > 0.5),
        ]
    )
    active_at_first = (
        timing.longest < _TIGHT * (clock.extent[1] - clock.extent[0]) / 2,
        *(
            k == leading
            or each in limiting
            or each.most < 0
            or bool(each.surcharge)
            or bool(fitting[k] < _TIGHT * by_time)
            for k, each in enumerate(sums)
        ),
        *(
            bool(each.surcharge) or each.rates is not None or bool(_visits_that_fill(each) < _TIGHT * by_time)
            for each in loads
        ),
    )
    graph = kernel.RichGraph(
        vehicle_type=number,
        request_of=skeleton.request_of.tolist(),
        events=_events(skeleton, vehicle_type),
        costs=_arc_costs(skeleton, vehicle_type),
        clock=_clock(skeleton, vehicle_type),
        sums=[kernel.SumResource(_real(t.by_event), t.by_arc, t.most, t.surcharge) for t in sums],
        loads=[
            kernel.LoadResource(
                _real(h.to_end), _real(h.from_start), _real(h.carried), h.capacity, h.surcharge, h.rates
            )
            for h in loads
        ],
        flags=_flags(vehicle_type.flags),
        unloading=kernel.Unloading[vehicle_type.unloading.name],
        leading=leading,
    )
    has_spans = timing.ride_limits or timing.longest < math.inf or timing.overtime
    has_exact_times = not (vehicle_type.relaxes_times or (timing.soft_windows and has_spans))
    return RichType(
        graph, active_at_first, has_exact_times, has_exact_times and not vehicle_type.relaxes_sequences
    )


def _real(numbers: Ints | Floats) -> Floats:
    return np.ascontiguousarray(numbers, dtype=np.float64)


def _visits_that_fit(amounts: SumResource) -> float:
    if amounts.by_arc is not None or amounts.most <= 0 or not amounts.by_event.any():
        return math.inf
    return amounts.most / float(amounts.by_event[:-2].mean())


def _visits_that_fill(load: LoadResource) -> float:
    """With what is aboard at the start, or at the end."""
    mean = max(float(each.sum()) / max(1, len(each) - 2) for each in (load.from_start, load.to_end))
    return float(load.capacity / mean) if mean else math.inf


def _events(skeleton: Skeleton, vehicle_type: VehicleType) -> list[tuple[int, int, int, bool, float]]:
    events = []
    for event, (node, partner) in enumerate(skeleton.events):
        request = int(skeleton.owner_of[node])
        limit = vehicle_type.timing.ride_limits.get(min(event, partner), math.inf)
        events.append(
            (node, request if request < len(skeleton.requests) else -1, partner, partner > event, limit)
        )
    return events


def _arc_costs(skeleton: Skeleton, vehicle_type: VehicleType) -> Floats:
    """With the empty trip, which the kernel schedules and never prices."""
    costs, trip = (
        np.where(vehicle_type.arcs, vehicle_type.cost, np.inf),
        (skeleton.network.start, skeleton.network.end),
    )
    if vehicle_type.source.arcs[trip]:
        costs[trip] = vehicle_type.cost[trip]
    return costs


def _clock(skeleton: Skeleton, vehicle_type: VehicleType) -> kernel.TimeResource:
    each, timing, origin = vehicle_type.source, vehicle_type.timing, skeleton.problem.start_time
    softs = [(0.0, 0.0, 0.0, 0.0)] * len(vehicle_type.arcs)
    for node, window in timing.soft_windows.items():
        early = (
            (0, 0.0)
            if window.soft_start is None
            else (window.soft_start - origin, window.cost_per_hour_early)
        )
        late = (0, 0.0) if window.soft_end is None else (window.soft_end - origin, window.cost_per_hour_late)
        softs[node] = (early[0], early[1] / 3600, late[0], late[1] / 3600)
    return kernel.TimeResource(
        horizon=skeleton.problem.end_time - origin,
        gap=_real(each.gap),
        delay=_real(each.delay),
        shortest=_real(each.shortest),
        service=_real(each.service),
        windows=[[(a - origin, b - origin) for a, b in spans] for spans in timing.windows],
        softs=softs,
        breaks=[(b.earliest_start - origin, b.latest_start - origin, b.min_duration) for b in timing.breaks],
        hourly=timing.hourly,
        longest=timing.longest,
        overtime=timing.overtime,
    )


def _flags(flags: FlagResource) -> kernel.FlagResource:
    if not flags:
        return kernel.FlagResource(0, [], [], [], [], [])
    forward, backward = ([astuple(each) for each in changes] for changes in flags.by_event)
    return kernel.FlagResource(
        flags.at_first, forward, backward, flags.set_aboard, flags.cleared_aboard, flags.clashes
    )


def windows_by_precedence(skeleton: Skeleton) -> Iterator[tuple[int, float, float]]:
    """Nodes with the times that the rules leave them, in a plan that serves every mandatory request."""
    network, origin = skeleton.network, skeleton.problem.start_time

    def times(nodes: list[int]) -> list[int]:
        spans = (
            span
            for vehicle_type in skeleton.vehicle_types
            for node in nodes
            for span in vehicle_type.timing.windows[node]
        )
        return [time - origin for span in spans for time in span]

    for rule in skeleton.precedences:
        firsts = network.side(rule.first, rule.first_is_pickup)
        seconds = network.side(rule.second, rule.second_is_pickup)
        if skeleton.problem.shipments[rule.first].is_mandatory and (known := times(firsts)):
            yield from ((node, min(known) + rule.offset, math.inf) for node in seconds)
        if skeleton.problem.shipments[rule.second].is_mandatory and (known := times(seconds)):
            yield from ((node, -math.inf, max(known) - rule.offset) for node in firsts)


def true_costs(graphs: Sequence[kernel.RichGraph], routes: kernel.Routes) -> Floats:
    """Of each route in its vehicle type's graph. Infinite if that does not admit it."""
    return reduce(np.minimum, (graph.costs(routes) for graph in graphs), np.full(len(routes), np.inf))


def round_trips(skeleton: Skeleton) -> Floats:
    """By node and request: the least cost from the request's last visit to the node, and on to its first."""
    nodes, requests = skeleton.network.end + 1, len(skeleton.requests)
    is_pickup = np.array([node.is_pickup for node in skeleton.network.nodes] + [False] * 2)
    is_paired = np.isin(skeleton.owner_of, skeleton.owner_of[skeleton.request_of != skeleton.owner_of])
    firsts, lasts = np.flatnonzero(is_pickup | ~is_paired), np.flatnonzero(~is_pickup | ~is_paired)
    onward, back = np.full((2, requests + 1, nodes), np.inf)
    for vehicle_type in skeleton.vehicle_types:
        # Time breaks ties, and stands in where travel is free.
        lengths = vehicle_type.least_cost + 1e-9 * vehicle_type.source.gap
        np.minimum.at(onward, skeleton.owner_of[firsts], lengths.T[firsts])
        np.minimum.at(back, skeleton.owner_of[lasts], lengths[lasts])
    trips: Floats = (onward + back)[:requests].T
    trips[-2:] = np.inf
    return trips
