"""Plans from annealing in the kernel and from PyVRP, which start afresh or from the LP's solution."""

from tourproof.decompose.attempts import Attempt, Attempts, annealing_arguments
from tourproof.decompose.context import Context
from tourproof.decompose.plans import plan_for, routes_in, tours_of
from tourproof.decompose.pyvrp_turns import WORK_BEFORE_PYVRP, PyvrpTurns
from tourproof.decompose.solution import Solution
from tourproof.formulations.routes import Tour
from tourproof.kernel import Annealing, Routes

# The work of one iteration, for each item.
_ANNEALING_WORK = 110
# On more items, a run from scratch would not get back to the best plan.
_MOST_ITEMS_TO_RESTART = 150


class PlainAttempts(Attempts):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._pyvrp = PyvrpTurns(context, self._take) if context.switches.pyvrp and self._items else None
        self._annealing = _annealing(context) if context.switches.annealing and self._items else None

    def first(self, effort: int) -> list[Attempt]:
        if self._annealing is None:
            return [self._pyvrp.attempt(5 * effort * self._items)] if self._pyvrp else []
        iterations = effort * min(self._items**2, 100 * self._items, 30_000)
        context, problem = self._context, self._context.skeleton.problem
        start = routes_in(
            context, context.search.ledger.plan if problem.injected or problem.first_routes else None
        )
        return [self._anneal(start, iterations, 1.0, 3 * self._items) for _ in range(min(2, context.threads))]

    def following(self, solution: Solution | None) -> list[Attempt]:
        """Most are short, and start from the LP's solution."""
        context, items = self._context, self._items
        self._turn += 1
        is_turn_of_pyvrp = self._turn % 16 == 4 and context.work.total() > WORK_BEFORE_PYVRP
        if self._pyvrp and (is_turn_of_pyvrp or self._annealing is None):
            return [self._pyvrp.attempt(5 * min(items, 300))]
        if self._annealing is None:
            return []
        if solution is not None and self._turn % 8:
            start = self._rounded(solution)
            return [self._anneal(start, 40 * min(items, 300), self._random.choice((0.1, 0.3, 0.5)))]
        if self._turn % 16 or items > _MOST_ITEMS_TO_RESTART:
            return [self._anneal(routes_in(context, context.search.ledger.plan), 150 * min(items, 300), 0.6)]
        return [self._anneal(Routes(), 250 * items, 1.5)]

    def complete(self, fixed: Routes, rest: Solution) -> None:
        if self._annealing:
            fixed.extend(self._rounded(rest))
            self._anneal(fixed, 20 * self._items, 0.1)()

    def _anneal(self, start: Routes, iterations: int, heat: float, most_met: int = 0) -> Attempt:
        context, seed = self._context, self._random.getrandbits(63)
        context.work["local search"] += iterations * _ANNEALING_WORK * self._items

        def attempt() -> None:
            assert self._annealing is not None
            with context.timed("heuristic"):
                best, met = self._annealing.run(start, iterations, heat, most_met, seed, context.stop)
            if most_met:
                self.met.extend(met)
            if (plan := plan_for(context, tours_of(best))) is not None:
                self._suggest(plan)

        return attempt

    def _take(self, tours: list[Tour]) -> None:
        if (plan := plan_for(self._context, tours)) is not None:
            self._context.search.ledger.suggest(plan)


def _annealing(context: Context) -> Annealing:
    graphs = []
    for k, (fleet, own) in enumerate(zip(context.skeleton.fleets, context.resources, strict=True)):
        context.checkpoint()
        graphs.append(own.graph(k, context.item_of, fleet.arcs, fleet.cost))
    return Annealing(graphs=graphs, **annealing_arguments(context.skeleton))
