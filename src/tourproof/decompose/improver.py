"""Plans from annealing in the kernel and from PyVRP, which start afresh or from the LP's solution."""

import math
import random
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from tourproof.decompose._kernel import Annealing, Counts, Routes
from tourproof.decompose.context import SECOND, Context
from tourproof.decompose.plans import plan_for, routes_in, tours_of
from tourproof.decompose.solution import Solution

if TYPE_CHECKING:
    from tourproof.heuristics.pyvrp_plans import LocalSearch

# The work of one iteration, for each item.
_ANNEALING_WORK, _PYVRP_WORK = 110, 4000
# Of the other work: on a thread of its own, and in between.
_SHARE_BESIDE, _SHARE_BETWEEN = 0.6, 0.25
# Loading PyVRP takes longer than many proofs do.
_WORK_BEFORE_PYVRP = 2 * SECOND
# On more items, a run from scratch would not get back to the best plan.
_MOST_ITEMS_TO_RESTART = 150
_Attempt = Callable[[], None]


class Improver:
    """With several threads it works beside the tree, and with one in between."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._items = len(context.skeleton.items)
        self._random = random.Random(context.search.settings.seed)
        self._helper = ThreadPoolExecutor(1) if context.threads > 1 else None
        self._job: Future[None] | None = None
        self._turn = self._confirmations = 0
        self._annealing = (
            _annealing(context) if context.switches.annealing and self._items and context.resources else None
        )
        self.met = Routes()
        """The routes of the good plans of the first runs."""

    def start(self) -> None:
        """A short run for each thread, and longer ones while mandatory items are left over."""
        for effort in (1, 2, 4):
            if effort > 1 and self._context.search.skips_are_proved:
                return
            if self._annealing:
                iterations = effort * min(self._items**2, 100 * self._items, 30_000)
                for _ in range(2 if self._helper else 1):
                    self._submit([self._anneal(Routes(), iterations, 1.0, 3 * self._items)])
            elif self._context.switches.pyvrp and self._items and self._context.resources:
                self._submit([self._run_pyvrp(5 * effort * self._items)])
            self._wait()

    def improve(self, solution: Solution | None) -> None:
        """Spend a share of the run's work, which shrinks while attempts only find the best plan again."""
        work, attempts = self._context.work, list[_Attempt]()
        if self._context.is_helper_busy:
            return
        share = (_SHARE_BESIDE if self._helper else _SHARE_BETWEEN) / (1 + self._confirmations / 4)
        for _ in range(8):
            if work["local search"] < share * (work.total() - work["local search"]):
                attempts += self._next_attempt(solution)
        self._submit(attempts)

    def complete(self, fixed: Routes, rest: Solution) -> None:
        if self._annealing:
            fixed.extend(self._rounded(rest))
            self._anneal(fixed, 20 * self._items, 0.1)()

    def close(self) -> None:
        if self._helper:
            self._helper.shutdown()
            self._wait()

    def _submit(self, attempts: list[_Attempt]) -> None:
        """To the other thread if it is free."""
        context = self._context

        def run() -> None:
            for attempt in attempts:
                attempt()

        def run_beside() -> None:
            try:
                run()
            finally:
                context.is_helper_busy = False

        if self._helper and attempts and not context.is_helper_busy:
            self._wait()
            context.is_helper_busy = True
            self._job = self._helper.submit(run_beside)
        else:
            run()

    def _wait(self) -> None:
        if self._job:
            self._job.result()

    def _next_attempt(self, solution: Solution | None) -> list[_Attempt]:
        """Most are short, and start from the LP's solution."""
        context, items = self._context, self._items
        self._turn += 1
        is_turn_of_pyvrp = self._turn % 16 == 4 and context.work.total() > _WORK_BEFORE_PYVRP
        if context.switches.pyvrp and context.resources and (is_turn_of_pyvrp or self._annealing is None):
            return [self._run_pyvrp(5 * min(items, 300))]
        if self._annealing is None:
            return []
        if solution is not None and self._turn % 8:
            return [
                self._anneal(
                    self._rounded(solution), 40 * min(items, 300), self._random.choice((0.1, 0.3, 0.5))
                )
            ]
        if self._turn % 16 or items > _MOST_ITEMS_TO_RESTART:
            return [self._anneal(routes_in(context, context.search.plan), 150 * min(items, 300), 0.6)]
        return [self._anneal(Routes(), 250 * items, 1.5)]

    def _rounded(self, solution: Solution) -> Routes:
        """Nearly disjoint routes of the LP's solution, the likelier the larger their value."""
        item_of, owners = self._context.item_of, solution.routes.fleets().tolist()
        keys = [share * self._random.uniform(0.3, 1) for share in solution.shares.tolist()]
        routes, served = Routes(), set[int]()
        for route in sorted(range(len(keys)), key=keys.__getitem__, reverse=True):
            start, *visits, end = solution.paths[route]
            kept = {item_of[node]: node for node in visits if item_of[node] not in served}
            if len(kept) >= 0.7 * len(visits):
                served.update(kept)
                routes.add(owners[route], [start, *kept.values(), end], 0.0)
        return routes

    def _anneal(self, start: Routes, iterations: int, heat: float, most_met: int = 0) -> _Attempt:
        context, search, seed = self._context, self._context.search, self._random.getrandbits(63)
        context.work["local search"] += iterations * _ANNEALING_WORK * self._items

        def attempt() -> None:
            assert self._annealing is not None
            with context.timed("heuristic"):
                best, met = self._annealing.run(start, iterations, heat, most_met, seed, context.stop)
            if most_met:
                self.met.extend(met)
            if (plan := plan_for(context, tours_of(best))) is not None:
                before, verdict = search.verdict, search.suggest(plan)
                if search.verdict is not before:
                    self._confirmations = 0
                elif before and math.isclose(verdict.cost, before.cost):
                    self._confirmations += 1

        return attempt

    def _run_pyvrp(self, iterations: int) -> _Attempt:
        """Its moves, such as swapping the tails of two routes, often improve what annealing cannot."""
        context = self._context
        context.work["local search"] += iterations * _PYVRP_WORK * self._items

        def attempt() -> None:
            with context.timed("heuristic"):
                self._pyvrp.run(iterations, tours_of(routes_in(context, context.search.plan)))

        return attempt

    @cached_property
    def _pyvrp(self) -> "LocalSearch":
        from tourproof.heuristics.pyvrp_plans import LocalSearch

        skeleton, search = self._context.skeleton, self._context.search
        may_skip = (
            search.verdict is not None and search.verdict.skipped_mandatory > skeleton.network.forced_skips
        )
        return LocalSearch(
            skeleton.network, [fleet.cost for fleet in skeleton.fleets], search, may_skip=may_skip
        )


def _annealing(context: Context) -> Annealing:
    skeleton, items = context.skeleton, len(context.skeleton.items)
    graphs = []
    for k, (fleet, own) in enumerate(zip(skeleton.fleets, context.resources, strict=True)):
        context.checkpoint()
        graphs.append(own.graph(k, context.item_of, fleet.arcs, fleet.cost))
    return Annealing(
        graphs=graphs,
        by_fleet=[Counts(fleet.fewest, fleet.most) for fleet in skeleton.fleets],
        in_all=Counts(skeleton.fewest_routes, skeleton.most_routes),
        penalties=[skeleton.penalties.get(item, math.inf) for item in range(items)],
        sizes=sum((each.sizes / each.capacity for each in skeleton.packings), np.zeros(items)).tolist(),
    )
