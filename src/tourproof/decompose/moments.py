"""What it would cost the LP's routes to keep a precedence rule by a given time."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeVar, cast

import numpy as np

from tourproof.decompose.context import Context
from tourproof.decompose.objective import Objective
from tourproof.decompose.pool import Pool
from tourproof.decompose.rich_graphs import true_costs
from tourproof.decompose.rich_paths import RichPaths
from tourproof.decompose.solution import ZERO, Solution
from tourproof.formulations.network import Floats
from tourproof.kernel import RichGraph
from tourproof.model import Precedence

RichSpace = RichPaths | Pool
AnySpace = TypeVar("AnySpace", bound=RichSpace)
_LARGE = 1e300
_MOMENTS = 13


class Moment(NamedTuple):
    """A rule is kept if its first event is by the time, and its second at least the offset after that."""

    rule: Precedence
    time: int
    early: float
    late: float
    """The rise of a solution's cost from each of the two limits. Ruling a route out counts a typical dual."""
    affected: float
    """The sum of the shares of the routes that get dearer. Above 1, no mix of plans gives that solution."""


class Moments:
    def __init__(self, context: Context, objective: Objective) -> None:
        self._skeleton, self._objective = context.skeleton, objective

    def of(self, rule: Precedence, space: RichSpace, solution: Solution) -> Iterator[Moment]:
        """At even steps, over the time in which both of the limits could bind."""
        firsts, seconds = self.nodes_of(rule)
        graphs = space.whole_graphs
        first, second = (self._extent(graphs, nodes) for nodes in (firsts, seconds))
        ends = np.clip([second[0] - rule.offset, first[1]], first[0], max(first[0], second[1] - rule.offset))
        times = np.unique(np.linspace(ends[0], ends[1], _MOMENTS).astype(np.int64)).tolist()
        early = self._rises(graphs, solution, firsts, [(-math.inf, time) for time in times])
        late = self._rises(graphs, solution, seconds, [(time + rule.offset, math.inf) for time in times])
        for time, one, other in zip(times, early, late, strict=True):
            affected = solution.shares[one > ZERO].sum() + solution.shares[other > ZERO].sum()
            yield Moment(rule, time, float(one @ solution.shares), float(other @ solution.shares), affected)

    def kindest(self, rule: Precedence, space: RichSpace, solution: Solution) -> Moment:
        """The middle one of those that cost the solution least."""
        moments = list(self.of(rule, space, solution))
        least = min(each.early + each.late for each in moments)
        best = [each for each in moments if each.early + each.late <= least + ZERO]
        return best[len(best) // 2]

    def nodes_of(self, rule: Precedence) -> tuple[list[int], list[int]]:
        side = self._skeleton.network.side
        return side(rule.first, rule.first_is_pickup), side(rule.second, rule.second_is_pickup)

    def kept(self, space: AnySpace, moment: Moment) -> AnySpace:
        firsts, seconds = self.nodes_of(moment.rule)
        early = self.narrowed(space, firsts, closes=moment.time)
        return self.narrowed(early, seconds, opens=moment.time + moment.rule.offset)

    def narrowed(
        self, space: AnySpace, nodes: list[int], opens: float = -math.inf, closes: float = math.inf
    ) -> AnySpace:
        narrow = space.amended(lambda _, graph: self._with_window(graph, nodes, opens, closes), nodes)
        return cast(AnySpace, narrow)

    def _extent(self, graphs: Sequence[RichGraph], nodes: list[int]) -> tuple[float, float]:
        problem = self._skeleton.problem
        spans = [span for graph in graphs for node in nodes if (span := graph.extent(node))[0] <= span[1]]
        opens, closes = min((a for a, _ in spans), default=0), max((b for _, b in spans), default=0)
        return problem.start_time + opens, problem.start_time + closes

    def _rises(
        self,
        graphs: Sequence[RichGraph],
        solution: Solution,
        nodes: list[int],
        windows: list[tuple[float, float]],
    ) -> Floats:
        """By window for these nodes, and by route."""
        chosen = np.flatnonzero([not set(nodes).isdisjoint(path) for path in solution.paths])
        routes, rises = solution.routes.take(chosen), np.zeros((len(windows), len(solution.paths)))
        before, *after = (
            true_costs([self._with_window(graph, nodes, *each) for graph in graphs], routes).clip(max=_LARGE)
            for each in [(-math.inf, math.inf), *windows]
        )
        rises[:, chosen] = (np.array(after) - before).clip(0, self._objective.unit)
        return rises

    def _with_window(self, graph: RichGraph, nodes: list[int], opens: float, closes: float) -> RichGraph:
        origin = self._skeleton.problem.start_time
        for node in nodes:
            graph = graph.with_window(node, opens - origin, closes - origin)
        return graph
