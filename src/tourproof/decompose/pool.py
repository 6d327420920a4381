"""Enumerated routes, which are priced by inspection (Contardo and Martinelli 2014)."""

import math
from collections.abc import Callable

import numpy as np

from tourproof.decompose.context import Context
from tourproof.decompose.cuts import with_full_memory
from tourproof.decompose.master import Master, Snapshot
from tourproof.decompose.priced import NO_LIMIT, Priced, Proof, Stage
from tourproof.decompose.rich_graphs import true_costs
from tourproof.decompose.solution import ZERO
from tourproof.formulations.network import Floats, Ints
from tourproof.kernel import Flow, RichGraph, Routes, Rows

_FIRST_COLUMNS, _COLUMNS_PER_STEP = 700, 150
_LEAST_FOR_A_SHORTLIST = 20_000


class Pool:
    """In a large one, the heuristic stages look only at the tenth that was best at the last full look."""

    def __init__(self, context: Context, routes: Routes, whole_graphs: tuple[RichGraph, ...] = ()) -> None:
        self._context, self._routes = context, routes
        self.whole_graphs = whole_graphs
        """Those that rich routes have their costs from."""
        self._shortlist = Routes()

    @property
    def size(self) -> int:
        return len(self._routes)

    def pays(self, stage: Stage) -> bool:
        return stage is Stage.THOROUGH and self.size >= _LEAST_FOR_A_SHORTLIST

    def price(self, rows: Rows, duals: Floats, stage: Stage, most_work: int = NO_LIMIT) -> Priced:
        context = self._context
        is_exact = stage is Stage.EXACT or not len(self._shortlist)
        routes = self._routes if is_exact else self._shortlist
        with context.timed("pricing"):
            reduced = rows.reduced_costs(routes, duals, context.spare_threads)
            best = _cheapest(routes, reduced, _COLUMNS_PER_STEP, below=-ZERO)
            if is_exact:
                self._draw_up_shortlist(reduced)
        context.work["pricing"] += (work := 50_000 + len(routes) * (60 + len(duals)))
        bound = float(reduced.min(initial=0.0)) if is_exact else -math.inf
        return Priced(best, [bound] * len(context.skeleton.fleets), work, reduced_costs=reduced)

    def _draw_up_shortlist(self, reduced: Floats) -> None:
        if self.size >= _LEAST_FOR_A_SHORTLIST:
            self._shortlist = _cheapest(self._routes, reduced, self.size // 10)

    def without(self, flow: Flow) -> "Pool":
        is_kept = np.ones(self.size, dtype=np.bool_)
        is_kept[self._using(flow)] = False
        return Pool(self._context, self._routes.take(np.flatnonzero(is_kept)), self.whole_graphs)

    def _using(self, flow: Flow) -> Ints:
        rows = Rows(self._context.item_of, len(self._context.skeleton.fleets), [flow])
        return rows.by_row(self._routes)[1].astype(np.int64)

    def costs_of(self, routes: Routes) -> Floats:
        return true_costs(self.whole_graphs, routes) if self.whole_graphs else routes.costs()

    def amended(self, amend: Callable[[int, RichGraph], RichGraph], nodes: list[int]) -> "Pool":
        """With a change to each fleet's graph, which affects only the routes through these nodes."""
        graphs = tuple(amend(k, graph) for k, graph in enumerate(self.whole_graphs))
        every = range(len(self._context.item_of))
        costs, affected = (
            self._routes.costs(),
            self._using(Flow(every, every if every[-2] in nodes else nodes)),
        )
        costs[affected] = true_costs(graphs, self._routes.take(affected))
        self._context.work["pricing"] += 2000 * len(affected)
        return Pool(self._context, self._routes.at_costs(costs).take(np.flatnonzero(costs < np.inf)), graphs)

    def fresh_routes(self) -> Routes:
        return Routes()

    def minding_duration(self) -> "Pool":
        return self

    def within(self, priced: Priced, gap: float) -> "Pool":
        kept = np.flatnonzero(priced.reduced_costs < gap)
        pool = Pool(self._context, self._routes.take(kept), self.whole_graphs)
        pool._draw_up_shortlist(priced.reduced_costs[kept])
        return pool

    def taking_over(self, master: Master, proof: Proof) -> Snapshot:
        """The master's rows, with the most promising of these routes as its columns."""
        reduced = master.compiled.reduced_costs(self._routes, proof.duals, self._context.spare_threads)
        first = _cheapest(self._routes, reduced, _FIRST_COLUMNS)
        return Snapshot(with_full_memory(master.rows), first, master.box, terms=master.terms)


def _cheapest(routes: Routes, reduced: Floats, count: int, below: float = math.inf) -> Routes:
    if len(reduced) > count:
        below = min(below, float(np.partition(reduced, count)[count]) + ZERO)
    chosen = np.flatnonzero(reduced < below)
    return routes.take(chosen[np.argsort(reduced[chosen], kind="stable")[:count]])
