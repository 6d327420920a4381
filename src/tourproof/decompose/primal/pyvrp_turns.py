"""PyVRP's turns at the best plan. Its moves often improve what annealing cannot."""

import threading
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from tourproof.decompose.context import Context
from tourproof.decompose.problem.resources import LoadResource, Resource
from tourproof.decompose.problem.skeleton import Skeleton
from tourproof.decompose.work import SECOND, Job
from tourproof.formulations.routes import Tour

if TYPE_CHECKING:
    from tourproof.heuristics.pyvrp_plans import IteratedSearch


def sees_all_rules(skeleton: Skeleton) -> bool:
    """Single visits with one window, loads, and a route's duration."""

    def is_load(each: Resource) -> bool:
        is_simple = (
            each.rates is None if isinstance(each, LoadResource) else each.by_arc is None and each.most >= 0
        )
        return is_simple and not each.surcharge

    return not (skeleton.network.pairs or skeleton.is_coupled) and all(
        not (vehicle_type.flags or vehicle_type.relaxes_times or vehicle_type.relaxes_sequences)
        and not (
            vehicle_type.timing.breaks or vehicle_type.timing.soft_windows or vehicle_type.timing.overtime
        )
        and all(len(spans) < 2 for spans in vehicle_type.timing.windows)
        and all(map(is_load, vehicle_type.resources))
        for vehicle_type in skeleton.vehicle_types
    )


class PyvrpTurns:
    first_try = 2 * SECOND
    """Loading it takes longer than many proofs do."""
    iteration_work = 4000
    """For each request."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._search: IteratedSearch | None = None
        self.failures = 0
        """The turns since it last had the best plan."""

    @property
    def is_busy(self) -> bool:
        return self._lock.locked()

    def job(
        self, context: Context, iterations: int, take: Callable[[Context, Sequence[Tour]], object]
    ) -> Job:
        """`take` gets each better plan that it finds."""
        ledger = context.ledger
        context.work["local search"] += iterations * self.iteration_work * len(context.skeleton.requests)

        def job() -> None:
            with self._lock, context.timed("heuristic"):
                self._search = self._search or _iterated_search(context)
                known = context.problem.tours_in(ledger.plan)
                tours = self._search.run(iterations, known, lambda: context.deadline.remaining == 0)
            before = ledger.verdict
            if tours is not None:
                take(context, tours)
            self.failures = self.failures + 1 if ledger.verdict is before else 0

        return job


def _iterated_search(context: Context) -> "IteratedSearch":
    from tourproof.heuristics.pyvrp_data import Rates
    from tourproof.heuristics.pyvrp_plans import IteratedSearch

    skeleton, verdict = context.skeleton, context.ledger.verdict
    may_skip = verdict is not None and verdict.skipped_mandatory > skeleton.network.forced_skips
    rates = [Rates(each.cost, each.timing.hourly, each.timing.longest) for each in skeleton.vehicle_types]
    return IteratedSearch(skeleton.network, rates, context.search.settings.seed, may_skip=may_skip)
