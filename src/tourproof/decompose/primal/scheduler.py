"""Gives the primal heuristics their turns."""

from collections.abc import Sequence

from tourproof.decompose.context import Context
from tourproof.decompose.generation.relaxation import Relaxation
from tourproof.decompose.pricing.pricer import LagrangianBound
from tourproof.decompose.primal.heuristic import PrimalHeuristic
from tourproof.decompose.primal.local_search import LocalSearch
from tourproof.decompose.work import SECOND


class Scheduler:
    long_round = 3 * SECOND
    """On a large problem one round can take all of the time, so local search does not wait for its end."""

    def __init__(
        self, context: Context, local_search: LocalSearch, others: Sequence[PrimalHeuristic]
    ) -> None:
        self._work, self._local_search, self._others = context.work, local_search, others
        self._work_at_last_round = 0

    def on_iteration(self) -> None:
        if self._work.total() > self._work_at_last_round + self.long_round:
            self._local_search.improve(None)

    def on_round(self, relaxation: Relaxation, bound: LagrangianBound | None, gain: float) -> None:
        self._work_at_last_round, solution = self._work.total(), relaxation.solution
        if solution.value >= relaxation.objective.cutoff or solution.is_artificial:
            return
        self._local_search.improve(solution)
        # Once the routes are enumerated, the tree is quick.
        for heuristic in () if relaxation.is_enumerated else self._others:
            heuristic.on_round(relaxation, bound, gain)
