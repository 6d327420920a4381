"""Pricing by labelling, over the ng-routes (Baldacci, Mingozzi and Roberti 2011) of each vehicle type."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar

import numpy as np

from tourproof.decompose.context import Context
from tourproof.decompose.master.master import Master
from tourproof.decompose.master.solution import Solution
from tourproof.decompose.pricing.pool import Pool
from tourproof.decompose.pricing.pricer import Labelling, NgSets, Priced, Stage, Strategy
from tourproof.decompose.problem.compiled import Compiled
from tourproof.decompose.work import SECOND
from tourproof.formulations.network import Floats
from tourproof.kernel import Deadline, Flow, Graph, PricingLimits, RichGraph, Routes, Rows

AnyGraph = TypeVar("AnyGraph", Graph, RichGraph)


class Parameters:
    most_labels, most_labels_to_enumerate = 3_000_000, 8_000_000
    """With more, in each direction, a call would take too long to be of use."""
    slow_heuristic = 0.03 * SECOND
    """After one this slow, exact pricing is likely to be so slow that a deeper heuristic pays."""
    work_for_a_thread, work_for_all_threads = 0.001 * SECOND, 0.04 * SECOND
    """A shorter call would spend its time waiting for a thread to start, or for a core to be free."""


class Limits(NamedTuple):
    """Of one stage. Zero is no limit."""

    arcs_per_node: int
    labels_per_bucket: int
    buckets_per_node: int
    routes: int


@dataclass(frozen=True, eq=False)
class LabellingPricer(ABC, Generic[AnyGraph]):
    problem: Compiled
    graphs: tuple[AnyGraph, ...]
    ng_sets: NgSets
    active: frozenset[tuple[int, int]] = frozenset()
    """The resources that could be relaxed and are not, by vehicle type and position."""

    limits: ClassVar[Mapping[Stage, Limits]]
    strategy: ClassVar[Strategy]

    @abstractmethod
    def _label(
        self, graph: AnyGraph, rows: Rows, duals: Floats, limits: PricingLimits, deadline: Deadline
    ) -> Labelling: ...

    @abstractmethod
    def _enumerate(
        self, vehicle_type: int, labelling: Any, gap: float, most_labels: int, most_routes: int, visits: float
    ) -> Routes | None: ...

    @property
    def whole_graphs(self) -> tuple[RichGraph, ...]:
        return ()

    @property
    def size(self) -> int:
        return sum(graph.arc_count for graph in self.graphs)

    def offers(self, context: Context, stage: Stage) -> bool:
        is_slow = context.experience.work.get(Stage.THOROUGH, 0) >= Parameters.slow_heuristic
        return stage in self.limits and (stage is not Stage.DEEP or is_slow)

    def pays(self, context: Context, stage: Stage) -> bool:
        """If an iteration with it takes less than half the work of an exact one."""
        work = context.experience.work
        heuristic, exact = work.get(stage, 0), work.get(Stage.EXACT, math.inf)
        return self.offers(context, stage) and 2 * (heuristic + work["master"]) < exact + work["master"]

    def price(self, master: Master, duals: Floats, stage: Stage, most_work: float = math.inf) -> Priced:
        context, switches = master.context, master.context.switches
        own, types = self.limits[stage], max(1, len(self.graphs))
        labellings, allowances = list[Labelling](), list[int]()
        for graph in self.graphs:
            context.checkpoint()
            allowances.append(max(1, context.search.budget.memory.spare) + self._cache_bytes(graph))
            unused = Parameters.most_labels - sum(each.labels for each in labellings)
            limits = PricingLimits(
                arcs_per_node=own.arcs_per_node,
                labels_per_bucket=own.labels_per_bucket,
                buckets_per_node=own.buckets_per_node,
                routes=max(10, own.routes // types),
                most_labels=max(Parameters.most_labels // types, unused),
                most_work=int(min(most_work, 2**62)),
                most_bytes=allowances[-1],
                threads=self._threads(context, stage),
                bidirectional=switches.bidirectional,
                vectorised=switches.vectorised,
                completion_bounds=switches.completion_bounds,
            )
            with context.timed("pricing"):
                labellings.append(self._label(graph, master.compiled, duals, limits, context.deadline))
        routes = Routes()
        for each in labellings:
            routes.extend(each.routes)
        context.experience.work[stage] = work = sum(each.work for each in labellings)
        context.work["pricing"] += work
        return Priced(routes, [each.bound for each in labellings], work, labellings, allowances)

    def _cache_bytes(self, graph: AnyGraph) -> int:
        """What the kernel counts against a call's memory, though the process holds it already."""
        return 0

    def _threads(self, context: Context, stage: Stage) -> int:
        work = context.experience.work.get(stage, 0)
        if work > Parameters.work_for_all_threads:
            return context.search.settings.threads
        return context.spare_threads if work > Parameters.work_for_a_thread else 1

    def with_ng_sets(self, ng_sets: NgSets) -> Self:
        if ng_sets == self.ng_sets:
            return self
        return replace(
            self, graphs=tuple(each.with_ng_sets(ng_sets) for each in self.graphs), ng_sets=ng_sets
        )

    def without(self, flow: Flow) -> Self:
        arcs = np.zeros((len(self.problem.request_of),) * 2, dtype=np.bool_)
        arcs[np.ix_(flow.tails, flow.heads)] = True
        graphs = (
            graph.without(arcs) if flow.vehicle_type in (-1, k) else graph
            for k, graph in enumerate(self.graphs)
        )
        return replace(self, graphs=tuple(graphs))

    def fixed(self, context: Context, priced: Priced, gap: float) -> Self:
        with _counting(context, priced, "elimination"):
            reduced: list[Any] = [each and each.eliminate(gap) for each in _with_room(context, priced)]
        return replace(self, graphs=tuple(new or old for new, old in zip(reduced, self.graphs, strict=True)))

    def enumerated(
        self, context: Context, priced: Priced, gap: float, most_routes: int, solution: Solution
    ) -> Pool | None:
        visits = len(self.ng_sets) / solution.route_count
        most_labels = min(int(most_routes * max(4, visits / 3)), Parameters.most_labels_to_enumerate)
        routes = Routes()
        with _counting(context, priced, "enumeration"):
            for k, each in enumerate(_with_room(context, priced)):
                left = most_routes - len(routes)
                if not each or (found := self._enumerate(k, each, gap, most_labels, left, visits)) is None:
                    return None
                routes.extend(found)
        return Pool(self.problem, self.strategy, routes, self.whole_graphs)


def complete_labelling(context: Context, priced: Priced, gap: float) -> None:
    """Make fixing and enumeration work up to this gap. Otherwise the first gap asked for is the limit."""
    with _counting(context, priced, "elimination"):
        for each in filter(None, _with_room(context, priced)):
            each.complete_labelling(gap)


def _with_room(context: Context, priced: Priced) -> Iterator[Labelling | None]:
    """None for each that could still grow by more than is free, now that the others hold their labels too."""
    memory = context.search.budget.memory
    for each, allowance in zip(priced.labellings, priced.allowances, strict=True):
        yield each if allowance - each.bytes <= memory.spare + memory.reserve / 2 else None


@contextmanager
def _counting(context: Context, priced: Priced, part: str) -> Iterator[None]:
    before = sum(each.work for each in priced.labellings)
    with context.timed(part):
        yield
    context.work[part] += sum(each.work for each in priced.labellings) - before
