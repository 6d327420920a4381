"""Enumerated routes, which are priced by inspection (Contardo and Martinelli 2014)."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from tourproof.decompose.context import Context
from tourproof.decompose.master.master import Master
from tourproof.decompose.master.solution import ZERO, Solution
from tourproof.decompose.pricing.pricer import NgSets, Priced, Stage, Strategy
from tourproof.decompose.problem.compiled import Compiled
from tourproof.decompose.problem.rich_graphs import true_costs
from tourproof.formulations.network import Floats, Ints
from tourproof.kernel import Flow, RichGraph, Routes, Rows


class Parameters:
    first_columns, columns_per_iteration = 700, 150
    large_pool = 20_000
    """In one of so many routes, the heuristic looks only at the tenth that was best at the last full look."""


@dataclass(eq=False)
class Pool:
    problem: Compiled
    strategy: Strategy
    routes: Routes
    whole_graphs: tuple[RichGraph, ...] = ()
    """Those that rich routes have their costs from."""
    _shortlist: Routes = field(default_factory=Routes, init=False)

    ng_sets = None

    @property
    def size(self) -> int:
        return len(self.routes)

    def offers(self, context: Context, stage: Stage) -> bool:
        return stage is Stage.THOROUGH and self.size >= Parameters.large_pool

    pays = offers

    def price(self, master: Master, duals: Floats, stage: Stage, most_work: float = math.inf) -> Priced:
        context = master.context
        is_exact = stage is Stage.EXACT or not len(self._shortlist)
        routes = self.routes if is_exact else self._shortlist
        with context.timed("pricing"):
            reduced = master.compiled.reduced_costs(routes, duals, context.spare_threads)
            best = _cheapest(routes, reduced, Parameters.columns_per_iteration, below=-ZERO)
            if is_exact:
                self._draw_up_shortlist(reduced)
        context.work["pricing"] += (work := 50_000 + len(routes) * (60 + len(duals)))
        bound = float(reduced.min(initial=0.0)) if is_exact else -math.inf
        return Priced(best, [bound] * len(context.skeleton.vehicle_types), work, reduced_costs=reduced)

    def cheapest(self, master: Master, duals: Floats) -> Routes:
        reduced = master.compiled.reduced_costs(self.routes, duals, master.context.spare_threads)
        return _cheapest(self.routes, reduced, Parameters.first_columns)

    def costs_of(self, routes: Routes) -> Floats:
        return true_costs(self.whole_graphs, routes) if self.whole_graphs else routes.costs()

    def without(self, flow: Flow) -> Self:
        is_kept = np.ones(self.size, dtype=np.bool_)
        is_kept[self._using(flow)] = False
        return replace(self, routes=self.routes.take(np.flatnonzero(is_kept)))

    def fixed(self, context: Context, priced: Priced, gap: float) -> Self:
        kept = np.flatnonzero(priced.reduced_costs < gap)
        pool = replace(self, routes=self.routes.take(kept))
        pool._draw_up_shortlist(priced.reduced_costs[kept])
        return pool

    def amended(self, amend: Callable[[int, RichGraph], RichGraph], nodes: list[int]) -> Self:
        graphs = tuple(amend(k, graph) for k, graph in enumerate(self.whole_graphs))
        every, costs = range(len(self.problem.request_of)), self.routes.costs()
        affected = self._using(Flow(every, every if every[-2] in nodes else nodes))
        costs[affected] = true_costs(graphs, self.routes.take(affected))
        routes = self.routes.at_costs(costs).take(np.flatnonzero(costs < np.inf))
        return replace(self, routes=routes, whole_graphs=graphs)

    # Its routes are elementary and keep to every resource, so there is nothing to tighten.

    def enumerated(
        self, context: Context, priced: Priced, gap: float, most_routes: int, solution: Solution
    ) -> None:
        return None

    def activating(self, solution: Solution, tolerance: float) -> Self:
        return self

    def augmenting(self, solution: Solution) -> Self:
        return self

    def with_ng_sets(self, ng_sets: NgSets) -> Self:
        return self

    def minding_duration(self) -> Self:
        return self

    def _draw_up_shortlist(self, reduced: Floats) -> None:
        if self.size >= Parameters.large_pool:
            self._shortlist = _cheapest(self.routes, reduced, self.size // 10)

    def _using(self, flow: Flow) -> Ints:
        rows = Rows(self.problem.request_of, len(self.problem.skeleton.vehicle_types), [flow])
        return rows.by_row(self.routes)[1].astype(np.int64)


def _cheapest(routes: Routes, reduced: Floats, count: int, below: float = math.inf) -> Routes:
    if len(reduced) > count:
        below = min(below, float(np.partition(reduced, count)[count]) + ZERO)
    chosen = np.flatnonzero(reduced < below)
    return routes.take(chosen[np.argsort(reduced[chosen], kind="stable")[:count]])
