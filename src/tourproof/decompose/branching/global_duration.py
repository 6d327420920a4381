"""Branching on the global duration: either all routes keep within a limit, or the master pays for more."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tourproof.decompose.branching.decisions import Commit, Decision, DurationLimit, TimeWindow
from tourproof.decompose.branching.rule import Branching, BranchingRule
from tourproof.decompose.branching.split_times import schedules
from tourproof.decompose.generation.relaxation import Relaxation
from tourproof.decompose.master.commitments import Commitments
from tourproof.decompose.problem.compiled import tours_of
from tourproof.decompose.problem.timetable import Timetable
from tourproof.model import Route


class GlobalDuration(BranchingRule):
    bisect_from, few_requests = 0.1, 10
    """With less of the duration unpaid, or with few requests, a limit only just rules out a route."""

    def __init__(self, timetable: Timetable) -> None:
        self._timetable = timetable

    def urgent(self, relaxation: Relaxation) -> Branching | None:
        """For a fractional solution, if the master lacks more of that cost than the gap."""
        objective, solution = relaxation.objective, relaxation.solution
        if solution.is_integral or not (routes := self._routes(relaxation)):
            return None
        unpaid = max(each.end_time - each.start_time for each in routes) - relaxation.master.commitments.span
        cost = objective.weight * relaxation.context.skeleton.span_rate * unpaid
        return self.split(relaxation) if cost > objective.gap(solution.value) else None

    def split(self, relaxation: Relaxation) -> Branching | None:
        for limit, beyond, is_bisection in self._limits(relaxation):
            narrow = limit.restrict(relaxation.pricer, relaxation.context.skeleton)
            # A route that can just give way a little would be back in the next node.
            if is_bisection or np.isinf(narrow.costs_of(relaxation.solution.routes)).any():
                return Branching([[limit], [Commit(costed(beyond, self._timetable, relaxation))]])
        return None

    def _routes(self, relaxation: Relaxation) -> list[Route]:
        if not relaxation.objective.weight * relaxation.context.skeleton.span_rate:
            return []
        return schedules(self._timetable, relaxation.pricer, tours_of(relaxation.solution.routes))

    def _limits(self, relaxation: Relaxation) -> Iterator[tuple[Decision, Commitments, bool]]:
        """Each with what holds for the plans that do not keep to it, and whether it halves the way."""
        if not (routes := self._routes(relaxation)):
            return
        skeleton, known = relaxation.context.skeleton, relaxation.master.commitments
        first, last = min(each.start_time for each in routes), max(each.end_time for each in routes)
        longest = max(each.end_time - each.start_time for each in routes)
        if (lacking := longest - known.span) > 0:
            is_far = lacking > self.bisect_from * longest and len(skeleton.requests) > self.few_requests
            limit = longest - 1 - (lacking // 2 if is_far else 0)
            yield DurationLimit(limit), replace(known, least_span=limit + 1), is_far
        if last - first > known.span and last > known.last_end:
            yield TimeWindow([skeleton.network.end], closes=last - 1), replace(known, last_end=last), False
        if last - first > known.span and first < known.first_start:
            yield (
                TimeWindow([skeleton.network.start], opens=first + 1),
                replace(known, first_start=first),
                False,
            )


def costed(commitments: Commitments, timetable: Timetable, relaxation: Relaxation) -> Commitments:
    """The fixed routes cost what they must together, or else apart with the duration that is known."""
    problem, objective, fixed = relaxation.context.problem, relaxation.objective, commitments.fixed
    rate = problem.skeleton.span_rate
    apart = sum(timetable.together(group, with_span=False).bound for group in timetable.groups(fixed))
    cost = apart + rate * commitments.span
    if rate and objective.is_cost and cost < math.inf:
        cost = max(cost, timetable.together(sorted(fixed), with_span=True).bound)
    cost -= sum(problem.refunds[vehicle_type] for vehicle_type, _ in fixed)
    return replace(commitments, cost=objective.weight * cost if cost < math.inf else math.inf)
