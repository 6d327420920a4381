"""What it would cost the LP's routes to keep a precedence rule by a given time."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, cast

import numpy as np

from tourproof.decompose.branching.decisions import TimeWindow
from tourproof.decompose.generation.relaxation import Relaxation
from tourproof.decompose.master.solution import ZERO
from tourproof.decompose.pricing.pricer import Pricer, TimedPricer
from tourproof.decompose.problem.rich_graphs import true_costs
from tourproof.decompose.problem.skeleton import Skeleton
from tourproof.decompose.problem.timetable import Timetable
from tourproof.formulations.network import Floats
from tourproof.formulations.routes import Tour
from tourproof.kernel import RichGraph
from tourproof.model import Precedence, Route

_LARGE = 1e300
_TIMES_PER_RULE = 13


class SplitTime(NamedTuple):
    """A rule is kept if its first event is by the time, and its second at least the offset after that."""

    rule: Precedence
    time: int
    early: float
    late: float
    """The rise of a solution's cost from each of the two limits. Ruling a route out counts a typical dual."""
    affected: float
    """The sum of the shares of the routes that get dearer. Above 1, no mix of plans gives that solution."""

    def windows(self, skeleton: Skeleton) -> list[TimeWindow]:
        firsts, seconds = nodes_of(self.rule, skeleton)
        return [TimeWindow(firsts, closes=self.time), TimeWindow(seconds, opens=self.time + self.rule.offset)]


def split_times(rule: Precedence, relaxation: Relaxation) -> Iterator[SplitTime]:
    """At even steps, over the time in which both of the limits could bind."""
    skeleton, shares = relaxation.context.skeleton, relaxation.solution.shares
    firsts, seconds = nodes_of(rule, skeleton)
    graphs = cast(TimedPricer, relaxation.pricer).whole_graphs
    first, second = (_extent(graphs, nodes, skeleton) for nodes in (firsts, seconds))
    ends = np.clip([second[0] - rule.offset, first[1]], first[0], max(first[0], second[1] - rule.offset))
    times = np.unique(np.linspace(ends[0], ends[1], _TIMES_PER_RULE).astype(np.int64)).tolist()
    early = _rises(graphs, relaxation, [TimeWindow(firsts, closes=time) for time in times])
    late = _rises(graphs, relaxation, [TimeWindow(seconds, opens=time + rule.offset) for time in times])
    for time, one, other in zip(times, early, late, strict=True):
        affected = shares[one > ZERO].sum() + shares[other > ZERO].sum()
        yield SplitTime(rule, time, float(one @ shares), float(other @ shares), affected)


def cheapest_split(rule: Precedence, relaxation: Relaxation) -> SplitTime:
    """The middle one of those that cost the solution least."""
    times = list(split_times(rule, relaxation))
    least = min(each.early + each.late for each in times)
    best = [each for each in times if each.early + each.late <= least + ZERO]
    return best[len(best) // 2]


def nodes_of(rule: Precedence, skeleton: Skeleton) -> tuple[list[int], list[int]]:
    side = skeleton.network.side
    return side(rule.first, rule.first_is_pickup), side(rule.second, rule.second_is_pickup)


def schedules(timetable: Timetable, pricer: Pricer, tours: Sequence[Tour]) -> list[Route]:
    """Within the node's own windows."""
    graphs = cast(TimedPricer, pricer).whole_graphs
    return [route for tour in tours if (route := timetable.labelled(tour, graphs[tour[0]]))]


def _extent(graphs: Sequence[RichGraph], nodes: list[int], skeleton: Skeleton) -> tuple[float, float]:
    spans = [span for graph in graphs for node in nodes if (span := graph.extent(node))[0] <= span[1]]
    opens, closes = min((a for a, _ in spans), default=0), max((b for _, b in spans), default=0)
    return skeleton.problem.start_time + opens, skeleton.problem.start_time + closes


def _rises(graphs: Sequence[RichGraph], relaxation: Relaxation, windows: list[TimeWindow]) -> Floats:
    """By window and by route. The windows are for the same nodes."""
    skeleton, solution, nodes = relaxation.context.skeleton, relaxation.solution, windows[0].nodes
    chosen = np.flatnonzero([not set(nodes).isdisjoint(path) for path in solution.paths])
    routes, rises = solution.routes.take(chosen), np.zeros((len(windows), len(solution.paths)))
    before, *after = (
        true_costs([window.narrow(graph, skeleton) for graph in graphs], routes).clip(max=_LARGE)
        for window in [TimeWindow(nodes, -math.inf, math.inf), *windows]
    )
    rises[:, chosen] = (np.array(after) - before).clip(0, relaxation.objective.unit)
    return rises
