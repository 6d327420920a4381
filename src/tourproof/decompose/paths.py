"""The routes that a node of the tree may still use, as paths of graphs. In the end they become a pool."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar

import numpy as np

from tourproof.decompose.context import SECOND, Context
from tourproof.decompose.pool import Pool
from tourproof.decompose.priced import NO_LIMIT, Labelling, Priced, Stage
from tourproof.decompose.rows import Row
from tourproof.decompose.solution import Solution
from tourproof.formulations.network import Floats
from tourproof.kernel import Flow, Graph, Pricing, PricingLimits, RichGraph, Routes, Rows

AnyGraph = TypeVar("AnyGraph", Graph, RichGraph)
# These keep the labels of pricing, in each direction, and of enumeration within about a gigabyte.
_MOST_LABELS, _MOST_LISTED_LABELS = 3_000_000, 8_000_000
# After a heuristic this dear, exact pricing is likely to be so dear that a deeper heuristic pays.
_DEAR_HEURISTIC = 0.03 * SECOND


class Limits(NamedTuple):
    """Zero is no limit."""

    arcs_per_node: int
    labels_per_bucket: int
    buckets_per_node: int
    routes: int


_LIMITS = {
    Stage.QUICK: Limits(12, 3, 40, 50),
    Stage.THOROUGH: Limits(30, 20, 50, 80),
    Stage.EXACT: Limits(0, 0, 100, 150),
}


@dataclass(frozen=True, eq=False)
class Paths(ABC, Generic[AnyGraph]):
    """The ng-routes (Baldacci, Mingozzi and Roberti 2011) of each fleet's graph."""

    context: Context
    graphs: tuple[AnyGraph, ...]
    neighbours: list[list[int]]
    awake: frozenset[tuple[int, int]] = frozenset()
    """The optional resources that pricing obeys, by fleet and position."""

    limits: ClassVar[Mapping[Stage, Limits]] = _LIMITS
    work_per_route: ClassVar[int] = 120
    """For so much work of exact pricing, a pool may have one more route."""
    widest_gap: ClassVar[float] = math.inf
    """In typical duals. With a wider gap, elimination and enumeration gain too little for their work."""

    @abstractmethod
    def _label(self, graph: AnyGraph, rows: Rows, duals: Floats, effort: PricingLimits) -> Labelling: ...

    @abstractmethod
    def costs_of(self, routes: Routes) -> Floats:
        """As pricing has them now. Infinite for a route that it would not find."""

    @abstractmethod
    def obeying(self, solution: Solution, tolerance: float) -> Self:
        """With each resource awake that more than this share of the solution's routes break, or itself."""

    @abstractmethod
    def remembering(self, solution: Solution) -> Self:
        """With neighbourhoods that forbid the solution's cycles (Roberti and Mingozzi 2014), or itself."""

    @property
    def size(self) -> int:
        return sum(graph.arc_count for graph in self.graphs)

    def offers(self, stage: Stage) -> bool:
        """Whether it has this heuristic."""
        is_dear = self.context.last_work.get(Stage.THOROUGH, 0) >= _DEAR_HEURISTIC
        return stage in self.limits and (stage is not Stage.DEEP or is_dear)

    def pays(self, stage: Stage) -> bool:
        """Whether a step with this heuristic takes less than half the work of an exact one."""
        work = self.context.last_work
        if not self.offers(stage):
            return False
        return 2 * (work.get(stage, 0) + work["master"]) < work.get(Stage.EXACT, math.inf) + work["master"]

    def price(self, rows: Rows, duals: Floats, stage: Stage, most_work: int = NO_LIMIT) -> Priced:
        context, switches = self.context, self.context.switches
        limits, fleets = self.limits[stage], max(1, len(self.graphs))
        labellings: list[Labelling] = []
        for graph in self.graphs:
            context.checkpoint()
            unused = _MOST_LABELS - sum(each.labels for each in labellings)
            effort = PricingLimits(
                arcs_per_node=limits.arcs_per_node,
                labels_per_bucket=limits.labels_per_bucket,
                buckets_per_node=limits.buckets_per_node,
                routes=max(10, limits.routes // fleets),
                most_labels=max(_MOST_LABELS // fleets, unused),
                most_work=most_work,
                threads=self._threads(stage),
                bidirectional=switches.bidirectional,
                vectorised=switches.vectorised,
                completion_bounds=switches.completion_bounds,
            )
            with context.timed("pricing"):
                labellings.append(self._label(graph, rows, duals, effort))
        routes = Routes()
        for each in labellings:
            routes.extend(each.routes)
        work = sum(each.work for each in labellings)
        context.work["pricing"] += work
        context.last_work[stage] = work
        return Priced(routes, [each.bound for each in labellings], work, labellings)

    def _threads(self, stage: Stage) -> int:
        """A short call would spend its time waiting for a thread to start, or for a core to be free."""
        work = self.context.last_work.get(stage, 0)
        if work > 0.04 * SECOND:
            return self.context.threads
        return self.context.spare_threads if work > 0.001 * SECOND else 1

    def fresh_routes(self) -> Routes:
        """Those of a better plan than the master has heard of, if they are worth a look."""
        return Routes()

    def without(self, flow: Flow) -> Self:
        arcs = np.zeros((len(self.context.item_of),) * 2, dtype=np.bool_)
        arcs[np.ix_(flow.tails, flow.heads)] = True
        graphs = (
            graph.without(arcs) if flow.vehicle_type in (-1, k) else graph
            for k, graph in enumerate(self.graphs)
        )
        return replace(self, graphs=tuple(graphs))

    def prepare(self, priced: Priced, gap: float) -> None:
        """Make `within` and `listed` work up to this gap. Otherwise the first gap asked for is the limit."""
        with self._counting(priced, "elimination"):
            for each in priced.labellings:
                each.complete_labelling(gap)

    def within(self, priced: Priced, gap: float) -> Self:
        """Without the arcs that no route with a reduced cost below the gap uses."""
        with self._counting(priced, "elimination"):
            reduced: list[Any] = [each.eliminate(gap) for each in priced.labellings]
        return replace(self, graphs=tuple(new or old for new, old in zip(reduced, self.graphs, strict=True)))

    def listed(self, priced: Priced, gap: float, most_routes: int, solution: Solution) -> Pool | None:
        """The elementary routes with a reduced cost below the gap, unless there are too many."""
        visits = len(self.neighbours) / solution.route_count
        most_labels = min(int(most_routes * max(4, visits / 3)), _MOST_LISTED_LABELS)
        routes = Routes()
        with self._counting(priced, "enumeration"):
            for k, each in enumerate(priced.labellings):
                if (
                    found := self._enumerate(k, each, gap, most_labels, most_routes - len(routes), visits)
                ) is None:
                    return None
                routes.extend(found)
        return self._pool(routes)

    def _enumerate(
        self, fleet: int, labelling: Labelling, gap: float, most_labels: int, most_routes: int, visits: float
    ) -> Routes | None:
        assert isinstance(labelling, Pricing)
        return labelling.enumerate(gap, most_labels, most_routes, visits)

    def _pool(self, routes: Routes) -> Pool:
        return Pool(self.context, routes)

    @contextmanager
    def _counting(self, priced: Priced, part: str) -> Iterator[None]:
        before = sum(each.work for each in priced.labellings)
        with self.context.timed(part):
            yield
        self.context.work[part] += sum(each.work for each in priced.labellings) - before


Space = Paths[Any] | Pool


def restricted(space: Space, row: Row) -> Space:
    """Arcs that a branch rules out need no more pricing."""
    return space.without(row.form) if row.upper == 0 and isinstance(row.form, Flow) else space
