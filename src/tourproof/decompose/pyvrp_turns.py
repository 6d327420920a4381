"""PyVRP's turns at the best plan. Its moves often improve what annealing cannot."""

import threading
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

from tourproof.decompose.attempts import Attempt
from tourproof.decompose.context import SECOND, Context
from tourproof.decompose.plans import routes_in, tours_of
from tourproof.decompose.resources import Hold, Resource
from tourproof.decompose.skeleton import Skeleton
from tourproof.formulations.routes import Tour

if TYPE_CHECKING:
    from tourproof.heuristics.pyvrp_plans import LocalSearch

WORK_BEFORE_PYVRP = 2 * SECOND
"""Loading it takes longer than many proofs do."""
# The work of one iteration, for each item.
_ITERATION_WORK = 4000


def suits_rich(skeleton: Skeleton) -> bool:
    """Whether PyVRP sees all of the rules: single visits with one window, loads, and a route's duration."""

    def is_load(each: Resource) -> bool:
        is_simple = each.rates is None if isinstance(each, Hold) else each.by_arc is None and each.most >= 0
        return is_simple and not each.surcharge

    return not (skeleton.network.pairs or skeleton.is_coupled) and all(
        not (fleet.marks or fleet.relaxes_times or fleet.relaxes_sequences)
        and not (fleet.timing.breaks or fleet.timing.soft_windows or fleet.timing.overtime)
        and all(len(spans) < 2 for spans in fleet.timing.windows)
        and all(map(is_load, fleet.resources))
        for fleet in skeleton.fleets
    )


class PyvrpTurns:
    def __init__(self, context: Context, take: Callable[[list[Tour]], None]) -> None:
        """`take` gets each better plan that it finds."""
        self._context, self._take = context, take
        self._lock = threading.Lock()
        self.failures = 0
        """The turns since it last had the best plan."""

    @property
    def is_busy(self) -> bool:
        return self._lock.locked()

    def attempt(self, iterations: int) -> Attempt:
        context = self._context
        context.work["local search"] += iterations * _ITERATION_WORK * len(context.skeleton.items)

        def attempt() -> None:
            with self._lock, context.timed("heuristic"):
                tours = self._search.run(iterations, tours_of(routes_in(context, context.search.ledger.plan)))
            before = context.search.ledger.verdict
            if tours is not None:
                self._take(tours)
            self.failures = self.failures + 1 if context.search.ledger.verdict is before else 0

        return attempt

    @cached_property
    def _search(self) -> "LocalSearch":
        from tourproof.heuristics.pyvrp_data import Rates
        from tourproof.heuristics.pyvrp_plans import LocalSearch

        skeleton, search = self._context.skeleton, self._context.search
        may_skip = (
            search.ledger.verdict is not None
            and search.ledger.verdict.skipped_mandatory > skeleton.network.forced_skips
        )
        rates = [
            Rates(fleet.cost, fleet.timing.hourly, fleet.timing.longest)
            if self._context.rich_fleets
            else Rates(fleet.cost)
            for fleet in skeleton.fleets
        ]
        return LocalSearch(skeleton.network, rates, search, may_skip=may_skip)
