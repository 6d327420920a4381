"""Holds a tree against checked plans, so that a fault is an error and never a proof.

The best plan is always held against the graphs and the root's bound. A debug solution, as in SCIP, is
followed down the tree, and the first cut, fixing, dominance or branching that loses it is named.
"""

from collections.abc import Sequence
from typing import cast

import numpy as np

from tourproof.decompose.branching.decisions import (
    Commit,
    Decision,
    DurationLimit,
    FlowLimit,
    TimeWindow,
    WithoutRoute,
    WithRoute,
)
from tourproof.decompose.context import Context
from tourproof.decompose.master.master import Master
from tourproof.decompose.master.objective import Objective
from tourproof.decompose.master.rows import Row
from tourproof.decompose.master.solution import ZERO
from tourproof.decompose.pricing.pricer import Enumerated, LagrangianBound, Pricer
from tourproof.decompose.problem.colocated import merged
from tourproof.decompose.problem.compiled import tours_of
from tourproof.decompose.problem.compiler import check_admitted
from tourproof.decompose.tree.node import Node
from tourproof.formulations.routes import Tour, path_of
from tourproof.kernel import Routes, Rows
from tourproof.model import Plan
from tourproof.model.errors import ContradictionError


class Guard:
    """Hears of each step at one node. This one checks nothing."""

    def after_pricing(self, master: Master, pricer: Pricer, bound: LagrangianBound) -> None: ...

    def after_fixing(
        self, step: str, master: Master, pricer: Pricer, bound: LagrangianBound, gap: float
    ) -> None: ...

    def after_cuts(self, master: Master, rows: Sequence[Row]) -> None: ...

    def after_branching(self, children: Sequence[Node], rest: float) -> None:
        """`rest` is the bound on the plans that are in no child."""


class Guards:
    def __init__(self, context: Context, objective: Objective, root: Pricer) -> None:
        self._context, self._objective = context, objective
        self._checked: Plan | None = None
        self._debug: DebugSolution | None = None
        if plan := context.search.settings.debug_solution:
            check_admitted(context.problem, plan, context.switches, context.search)
            if objective.covers(context.ledger.check(plan)):
                self._debug = DebugSolution(context, objective, plan, root)

    def at(self, node: Node) -> Guard:
        if self._debug and self._debug.follows(node):
            return self._debug
        return Guard() if node.depth else _RootGuard(self._context, self._objective)

    def check_incumbent(self) -> None:
        context = self._context
        if (plan := context.ledger.plan) is not None and plan is not self._checked:
            check_admitted(context.problem, plan, context.switches, context.search)
            self._checked = plan


class _RootGuard(Guard):
    """Until fixing has removed routes, the root's bound holds for every plan, whatever the cutoff."""

    def __init__(self, context: Context, objective: Objective) -> None:
        self._context, self._objective, self._has_all_routes = context, objective, True

    def after_pricing(self, master: Master, pricer: Pricer, bound: LagrangianBound) -> None:
        context, verdict = self._context, self._context.ledger.verdict
        if self._has_all_routes and verdict and self._objective.is_refuted(bound.value, verdict):
            check_admitted(context.problem, cast(Plan, context.ledger.plan), context.switches, context.search)
            raise ContradictionError(
                "In decompose, pricing or a cut is wrong: the root's bound is above a checked plan."
            )

    def after_fixing(
        self, step: str, master: Master, pricer: Pricer, bound: LagrangianBound, gap: float
    ) -> None:
        self._has_all_routes = False


class DebugSolution(Guard):
    """Fixing may drop a route of it once the cutoff allows. The others are still followed."""

    def __init__(self, context: Context, objective: Objective, plan: Plan, root: Pricer) -> None:
        problem, network = context.problem, context.skeleton.network
        self._context, self._objective, self._plan = context, objective, plan
        self._verdict = context.ledger.check(plan)
        given = problem.tours_in(plan)
        routes = problem.in_order(
            problem.routes_of(tours := merged(problem.skeleton, problem.colocated, given))
        )
        before, after = problem.routes_of(given).costs().sum(), routes.costs().sum()
        self._tours = tours_of(routes)
        self._dropped: list[Tour] = []
        """Those that fixing has rightly removed."""
        if (
            len(routes) < len(tours)
            or context.ledger.is_above(after, before)
            or np.isinf(root.costs_of(routes)).any()
        ):
            raise _loss("the order of co-located visits, or a window from precedence")
        self._times = [
            dict(
                zip(
                    path_of(network, r),
                    (r.start_time, *(s.start_time for s in r.stops), r.end_time),
                    strict=True,
                )
            )
            for r in plan.routes
            if r.stops
        ]
        self._free = self._tours
        """Those that no decision has fixed."""
        self._priced = Routes()

    def follows(self, node: Node) -> bool:
        """Whether it is a plan of this node."""
        if (free := self._left_by(node.decisions)) is not None:
            self._free = free
        return free is not None

    def after_pricing(self, master: Master, pricer: Pricer, bound: LagrangianBound) -> None:
        routes = self._routes(pricer)
        if np.isinf(routes.costs()).any():
            raise _loss("a decision, a resource, an ng-set or a route-cost correction")
        least = np.array(bound.priced.bounds)[routes.vehicle_types()]
        if (master.compiled.reduced_costs(routes, bound.duals) < least - ZERO * (1 + abs(least))).any():
            raise _loss("dominance in pricing")
        if not self._dropped and self._objective.is_refuted(bound.value, self._verdict):
            raise _loss("the bound of a node")
        self._priced = routes

    def after_fixing(
        self, step: str, master: Master, pricer: Pricer, bound: LagrangianBound, gap: float
    ) -> None:
        routes = self._priced
        if pricer.ng_sets is None:
            is_kept = np.isin(routes.keys(), cast(Enumerated, pricer).routes.keys())
            # Enumeration has every resource active, which can make a route dearer.
            routes = routes.at_costs(pricer.costs_of(routes))
        else:
            is_kept = pricer.costs_of(routes) < np.inf
        reduced = master.compiled.reduced_costs(routes, bound.duals)
        for route, tour in enumerate(tours_of(routes)):
            if not is_kept[route] and tour not in self._dropped:
                has_rival = step == "enumeration" and self._has_rival(pricer, tour, routes.costs()[route])
                if reduced[route] < gap - 2 * ZERO and not has_rival:
                    raise _loss(step)
                self._dropped.append(tour)

    def after_cuts(self, master: Master, rows: Sequence[Row]) -> None:
        for row in rows:
            if row.kind.is_cut and not self._keeps(row, self._free):
                raise _loss(f"a {row.kind.name.lower().replace('_', '-')} cut")

    def after_branching(self, children: Sequence[Node], rest: float) -> None:
        is_in_child = any(self._left_by(child.decisions) is not None for child in children)
        if not is_in_child and self._objective.is_refuted(rest, self._verdict):
            raise _loss("branching")

    def _routes(self, pricer: Pricer) -> Routes:
        """With the costs that pricing has for them."""
        tours = [tour for tour in self._free if tour not in self._dropped]
        routes = self._context.problem.routes_of(tours).scaled(self._objective.weight)
        return routes.at_costs(pricer.costs_of(routes))

    def _has_rival(self, pool: Pricer, tour: Tour, cost: float) -> bool:
        """Enumeration keeps only one of the cheapest routes over each set of requests."""
        routes, requests_on = cast(Enumerated, pool).routes, self._context.problem.requests_on
        rivals = np.flatnonzero((routes.vehicle_types() == tour[0]) & (routes.costs() <= cost + ZERO))
        return any(
            set(requests_on(routes.path(each))) == set(requests_on(tour[1])) for each in rivals.tolist()
        )

    def _keeps(self, row: Row, tours: list[Tour]) -> bool:
        problem = self._context.problem
        rows = Rows(problem.request_of, len(problem.skeleton.vehicle_types), [row.form])
        return bool(row.lower <= rows.by_row(problem.routes_of(tours))[2].sum() <= row.upper)

    def _left_by(self, decisions: Sequence[Decision]) -> list[Tour] | None:
        """Its routes that these decisions leave free. None if it breaks one."""
        network, free = self._context.skeleton.network, self._tours
        first = min((route.start_time for route in self._plan.routes), default=0)
        last = max((route.end_time for route in self._plan.routes), default=0)
        for decision in decisions:
            times = [own for own in self._times if any(tour[1][0] in own for tour in free)]
            match decision:
                case FlowLimit(row):
                    is_kept = self._keeps(row, free)
                case TimeWindow(nodes, opens, closes):
                    is_kept = all(
                        opens <= own[node] <= closes for own in times for node in nodes if node in own
                    )
                case DurationLimit(seconds):
                    is_kept = all(own[network.end] - own[network.start] <= seconds for own in times)
                case Commit(known):
                    is_kept = (
                        last - first >= known.least_span
                        and first <= known.first_start
                        and last >= known.last_end
                    )
                case WithoutRoute(tour):
                    is_kept = tour not in free
                case WithRoute(tour):
                    is_kept, free = tour in free, [each for each in free if each != tour]
            if not is_kept:
                return None
        return free


def _loss(step: str) -> ContradictionError:
    return ContradictionError(f"In decompose, {step} loses the debug solution.")
