"""Branching on whole routes, for rules that the master leaves out: either no plan has a route, or all do.

It is for a solution of whole routes that is dearer as a plan than the master makes it, or infeasible. Once
all routes of a plan are fixed, the exact scheduler has the last word on that plan. Branching on time is tried
first, since it deals with many plans at once.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from tourproof.decompose.branching.decisions import Commit, Decision, FlowLimit, WithoutRoute, WithRoute
from tourproof.decompose.branching.global_duration import GlobalDuration, costed
from tourproof.decompose.branching.precedence import PrecedenceWindows
from tourproof.decompose.branching.rule import Branching, BranchingRule
from tourproof.decompose.generation.relaxation import Relaxation
from tourproof.decompose.master.rows import Kind, Row, routes_of
from tourproof.decompose.problem.compiled import tours_of
from tourproof.decompose.problem.timetable import Timetable, is_above
from tourproof.formulations.routes import Tour


class WholeRoutes(BranchingRule):
    def __init__(self, timetable: Timetable, precedence: PrecedenceWindows, duration: GlobalDuration) -> None:
        self._timetable, self._precedence, self._duration = timetable, precedence, duration

    def branch(self, relaxation: Relaxation) -> Branching | None:
        objective, solution = relaxation.objective, relaxation.solution
        # What is left of the gap may be no more than the exact scheduler's tolerance.
        if not solution.is_integral or relaxation.bound >= objective.cutoff - 0.3 * objective.tolerance:
            return None
        tours, fixed = tours_of(solution.routes), solution.fixed
        if not tours:
            more = Row(Kind.BRANCH, routes_of(relaxation.context.skeleton), lower=1)
            return Branching([[FlowLimit(more)]], self._settle(relaxation, fixed))
        for group in self._timetable.groups([*fixed, *tours]):
            free = [tour for tour in group if tour not in fixed]
            if free and self._is_in_conflict(relaxation, group):
                return self._precedence.on_conflict(relaxation, free) or self._on_route(relaxation, free[0])
        # The longest route says the most about the global duration.
        return self._duration.split(relaxation) or self._on_route(relaxation, max(tours, key=self._seconds))

    def _seconds(self, tour: Tour) -> int:
        plan = self._timetable.alone(tour).plan
        return sum(route.end_time - route.start_time for route in plan.routes) if plan else 0

    def _is_in_conflict(self, relaxation: Relaxation, group: list[Tour]) -> bool:
        bound = self._timetable.together(group, with_span=False).bound
        apart = sum(self._timetable.alone(tour).bound for tour in group)
        return bound == math.inf or (relaxation.objective.is_cost and is_above(bound, apart))

    def _on_route(self, relaxation: Relaxation, tour: Tour) -> Branching:
        known = relaxation.master.commitments
        children: list[Sequence[Decision]] = [[WithoutRoute(tour)]]
        more = costed(replace(known, fixed=(*known.fixed, tour)), self._timetable, relaxation)
        if more.cost < math.inf:
            children.append([WithRoute(tour), Commit(more)])
        return Branching(children)

    def _settle(self, relaxation: Relaxation, tours: Sequence[Tour]) -> float:
        """A bound on the plans with just these routes, in the master's units."""
        context, network = relaxation.context, relaxation.context.skeleton.network
        served = {context.problem.request_of[node] for _, visits in tours for node in visits}
        skips = len(set(context.skeleton.mandatory) - served)
        found = self._timetable.settle(tours, network.forced_skips + skips)
        if found.plan is not None:
            context.ledger.offer(found.plan)
        return math.inf if found.bound == math.inf else relaxation.objective.value(found.bound, skips)
