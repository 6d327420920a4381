"""From a fleet to a graph of rich labels: which resource leads, and which may sleep at first."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass
from functools import reduce

import numpy as np

from tourproof import kernel
from tourproof.decompose.marks import Marks
from tourproof.decompose.meters import Meter
from tourproof.decompose.resources import Hold, Tally
from tourproof.decompose.skeleton import Fleet, Skeleton
from tourproof.formulations.network import Floats, Ints

# A sum that allows less than this share of the visits that time allows is sure to be needed.
_TIGHT = 0.7


@dataclass(frozen=True, eq=False)
class RichFleet:
    graph: kernel.RichGraph
    """In the user's units, with every resource awake and no neighbours. Time zero is the global start."""
    first_awake: tuple[bool, ...]
    """Whether pricing starts with the duration, with each tally and with each hold."""
    has_exact_times: bool
    """Whether the times of its schedules are the best that the route alone allows."""
    is_exact: bool
    """Whether its costs are true as well."""


def rich_fleet(skeleton: Skeleton, number: int) -> RichFleet:
    fleet = skeleton.fleets[number]
    timing = fleet.timing
    tallies = [each for each in fleet.resources if isinstance(each, Tally)]
    holds = [each for each in fleet.resources if isinstance(each, Hold)]

    clock = Meter(fleet.source.gap, timing.windows)
    most_visits = len(skeleton.items) + len(skeleton.network.pairs)
    # An ng-route can go round a cycle, and only a resource ends that.
    visits = Tally("visits", np.array([1] * (len(skeleton.events) - 2) + [0, 0]), most_visits)
    limiting = [
        each for each in tallies if 0 < each.most < 2 * most_visits * min(each.by_event[:-2], default=0)
    ]
    if not limiting and clock.longest_path(fleet.arcs) > 5 * most_visits:
        tallies.append(visits)
        limiting.append(visits)
    fitting = [_visits_that_fit(each) for each in tallies]
    by_time = (clock.extent[1] - clock.extent[0]) / (np.mean(clock.least_steps(fleet.arcs) or [1]) + 1e-9)
    # The two sweeps meet halfway along the leading resource, which gains most on the one that ends routes.
    _, leading = min(
        [
            (_TIGHT * by_time, -1),
            *((fitting[k], k) for k in range(len(tallies)) if np.mean(tallies[k].by_event > 0) > 0.5),
        ]
    )
    first_awake = (
        timing.longest < _TIGHT * (clock.extent[1] - clock.extent[0]) / 2,
        *(
            k == leading
            or each in limiting
            or each.most < 0
            or bool(each.surcharge)
            or bool(fitting[k] < _TIGHT * by_time)
            for k, each in enumerate(tallies)
        ),
        *(
            bool(each.surcharge) or each.rates is not None or bool(_visits_that_fill(each) < _TIGHT * by_time)
            for each in holds
        ),
    )
    graph = kernel.RichGraph(
        vehicle_type=number,
        request_of=skeleton.item_of.tolist(),
        events=_events(skeleton, fleet),
        costs=_arc_costs(skeleton, fleet),
        clock=_clock(skeleton, fleet),
        tallies=[kernel.SumResource(_real(t.by_event), t.by_arc, t.most, t.surcharge) for t in tallies],
        holds=[
            kernel.LoadResource(
                _real(h.to_end), _real(h.from_start), _real(h.carried), h.capacity, h.surcharge, h.rates
            )
            for h in holds
        ],
        marks=_marks(fleet.marks),
        unloading=kernel.Unloading[fleet.unloading.name],
        leading=leading,
    )
    has_spans = timing.ride_limits or timing.longest < math.inf or timing.overtime
    has_exact_times = not (fleet.relaxes_times or (timing.soft_windows and has_spans))
    return RichFleet(graph, first_awake, has_exact_times, has_exact_times and not fleet.relaxes_sequences)


def _real(numbers: Ints | Floats) -> Floats:
    return np.ascontiguousarray(numbers, dtype=np.float64)


def _visits_that_fit(tally: Tally) -> float:
    if tally.by_arc is not None or tally.most <= 0 or not tally.by_event.any():
        return math.inf
    return tally.most / float(tally.by_event[:-2].mean())


def _visits_that_fill(hold: Hold) -> float:
    """With what is aboard at the start, or at the end."""
    mean = max(float(each.sum()) / max(1, len(each) - 2) for each in (hold.from_start, hold.to_end))
    return float(hold.capacity / mean) if mean else math.inf


def _events(skeleton: Skeleton, fleet: Fleet) -> list[tuple[int, int, int, bool, float]]:
    events = []
    for event, (node, partner) in enumerate(skeleton.events):
        item = int(skeleton.owner_of[node])
        limit = fleet.timing.ride_limits.get(min(event, partner), math.inf)
        events.append((node, item if item < len(skeleton.items) else -1, partner, partner > event, limit))
    return events


def _arc_costs(skeleton: Skeleton, fleet: Fleet) -> Floats:
    """With the empty trip, which the kernel schedules and never prices."""
    costs, trip = np.where(fleet.arcs, fleet.cost, np.inf), (skeleton.network.start, skeleton.network.end)
    if fleet.source.arcs[trip]:
        costs[trip] = fleet.cost[trip]
    return costs


def _clock(skeleton: Skeleton, fleet: Fleet) -> kernel.TimeResource:
    each, timing, origin = fleet.source, fleet.timing, skeleton.problem.start_time
    softs = [(0.0, 0.0, 0.0, 0.0)] * len(fleet.arcs)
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


def _marks(marks: Marks) -> kernel.FlagResource:
    if not marks:
        return kernel.FlagResource(0, [], [], [], [], [])
    forward, backward = ([astuple(each) for each in markings] for markings in marks.by_event)
    return kernel.FlagResource(
        marks.at_first, forward, backward, marks.set_aboard, marks.cleared_aboard, marks.clashes
    )


def windows_by_precedence(skeleton: Skeleton) -> Iterator[tuple[int, float, float]]:
    """Nodes with the times that the rules leave them, in a plan that serves every mandatory item."""
    network, origin = skeleton.network, skeleton.problem.start_time

    def times(nodes: list[int]) -> list[int]:
        spans = (span for fleet in skeleton.fleets for node in nodes for span in fleet.timing.windows[node])
        return [time - origin for span in spans for time in span]

    for rule in skeleton.precedences:
        firsts = network.side(rule.first, rule.first_is_pickup)
        seconds = network.side(rule.second, rule.second_is_pickup)
        if skeleton.problem.shipments[rule.first].is_mandatory and (known := times(firsts)):
            yield from ((node, min(known) + rule.offset, math.inf) for node in seconds)
        if skeleton.problem.shipments[rule.second].is_mandatory and (known := times(seconds)):
            yield from ((node, -math.inf, max(known) - rule.offset) for node in firsts)


def true_costs(graphs: Sequence[kernel.RichGraph], routes: kernel.Routes) -> Floats:
    """Of each route in its fleet's graph. Infinite if that does not admit it."""
    return reduce(np.minimum, (graph.costs(routes) for graph in graphs), np.full(len(routes), np.inf))


def round_trips(skeleton: Skeleton) -> Floats:
    """By node and item: the least cost from the item's last visit to the node, and on to its first."""
    nodes, items = skeleton.network.end + 1, len(skeleton.items)
    is_pickup = np.array([node.is_pickup for node in skeleton.network.nodes] + [False] * 2)
    is_paired = np.isin(skeleton.owner_of, skeleton.owner_of[skeleton.item_of != skeleton.owner_of])
    firsts, lasts = np.flatnonzero(is_pickup | ~is_paired), np.flatnonzero(~is_pickup | ~is_paired)
    onward, back = np.full((2, items + 1, nodes), np.inf)
    for fleet in skeleton.fleets:
        # Time breaks ties, and stands in where travel is free.
        lengths = fleet.least_cost + 1e-9 * fleet.source.gap
        np.minimum.at(onward, skeleton.owner_of[firsts], lengths.T[firsts])
        np.minimum.at(back, skeleton.owner_of[lasts], lengths[lasts])
    trips: Floats = (onward + back)[:items].T
    trips[-2:] = np.inf
    return trips
