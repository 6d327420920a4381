"""Plans of plain routes, from ruin and recreate (Christiaens and Vanden Berghe 2020) and from PyVRP."""

from tourproof.decompose.context import Context
from tourproof.decompose.master.solution import Solution
from tourproof.decompose.primal.annealing import Annealer
from tourproof.decompose.primal.pyvrp_turns import PyvrpTurns
from tourproof.decompose.problem.compiled import tours_of
from tourproof.decompose.problem.plain import PlainProblem
from tourproof.decompose.switches import Switches
from tourproof.decompose.work import Job
from tourproof.formulations.search import Search
from tourproof.kernel import Annealing, Routes


class Parameters:
    iteration_work = 110
    """For each request."""
    most_requests_to_restart = 150
    """On more, a run from scratch would not get back to the best plan."""


class PlainAnnealer(Annealer):
    def __init__(self, problem: PlainProblem, switches: Switches, search: Search) -> None:
        super().__init__(problem, search)
        self._pyvrp = PyvrpTurns() if switches.pyvrp and self._requests else None
        self._annealing = None
        if switches.annealing and self._requests:
            both = enumerate(zip(problem.skeleton.vehicle_types, problem.resources, strict=True))
            graphs = [own.graph(k, problem.request_of, each.arcs, each.cost) for k, (each, own) in both]
            self._annealing = Annealing(graphs=graphs, **self._arguments())

    def first(self, context: Context, effort: int) -> list[Job]:
        count, problem = self._requests, self._skeleton.problem
        if self._annealing is None:
            return [self._pyvrp.job(context, 5 * effort * count, self._suggest_tours)] if self._pyvrp else []
        iterations, runs = effort * min(count**2, 100 * count, 30_000), 2 if context.second_thread else 1
        has_start = problem.injected or problem.first_routes
        start = context.problem.routes_in(context.ledger.plan if has_start else None)
        return [self._anneal(context, start, iterations, 1.0, 3 * count) for _ in range(runs)]

    def following(self, context: Context, solution: Solution | None) -> list[Job]:
        """Most are short, and start from the LP's solution."""
        count = self._requests
        self._turn += 1
        is_turn_of_pyvrp = self._turn % 16 == 4 and context.work.total() > PyvrpTurns.first_try
        if self._pyvrp and (is_turn_of_pyvrp or self._annealing is None):
            return [self._pyvrp.job(context, 5 * min(count, 300), self._suggest_tours)]
        if self._annealing is None:
            return []
        if solution is not None and self._turn % 8:
            start = self._rounded(solution)
            return [self._anneal(context, start, 40 * min(count, 300), self._random.choice((0.1, 0.3, 0.5)))]
        if self._turn % 16 or count > Parameters.most_requests_to_restart:
            return [
                self._anneal(
                    context, context.problem.routes_in(context.ledger.plan), 150 * min(count, 300), 0.6
                )
            ]
        return [self._anneal(context, Routes(), 250 * count, 1.5)]

    def complete(self, context: Context, solution: Solution) -> None:
        if self._annealing:
            self._anneal(context, self._rounded(solution), 20 * self._requests, 0.1)()

    def _anneal(
        self, context: Context, start: Routes, iterations: int, heat: float, most_columns: int = 0
    ) -> Job:
        seed = self._random.getrandbits(63)
        context.work["local search"] += iterations * Parameters.iteration_work * self._requests

        def job() -> None:
            assert self._annealing is not None
            with context.timed("heuristic"):
                best, columns = self._annealing.run(
                    start, iterations, heat, most_columns, seed, context.deadline
                )
            if most_columns:
                self.columns.extend(columns)
            self._suggest_tours(context, tours_of(best))

        return job
