"""Branch-cut-and-price for one network: a tree for the skips if any are in doubt, and a tree for the cost."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from tourproof.decompose.context import Context
from tourproof.decompose.master.objective import FewestSkips, LeastCost, Objective
from tourproof.decompose.pricing.plain import PlainPricer
from tourproof.decompose.pricing.pricer import Pricer
from tourproof.decompose.pricing.rich import RichPricer
from tourproof.decompose.primal.annealing import Annealer
from tourproof.decompose.primal.heuristic import PrimalHeuristic
from tourproof.decompose.primal.local_search import LocalSearch
from tourproof.decompose.primal.neighbourhoods import Neighbourhoods
from tourproof.decompose.primal.plain_annealing import PlainAnnealer
from tourproof.decompose.primal.restricted_master import RestrictedMaster
from tourproof.decompose.primal.rich_annealing import RichAnnealer
from tourproof.decompose.primal.scheduler import Scheduler
from tourproof.decompose.problem.compiler import check_admitted, compile_problem
from tourproof.decompose.problem.plain import PlainProblem
from tourproof.decompose.problem.rich import RichProblem
from tourproof.decompose.switches import Switches
from tourproof.decompose.tree.node import WarmStart
from tourproof.decompose.tree.root import first_master
from tourproof.decompose.tree.search import Tree
from tourproof.decompose.work import Work
from tourproof.formulations.contract import Recipe
from tourproof.formulations.ledger import Trust
from tourproof.formulations.network import Network
from tourproof.formulations.search import Search
from tourproof.formulations.stages import solve_in_stages


class Labels(NamedTuple):
    """What goes with one kind of label."""

    pricer: Callable[[Any, Context, Objective], Pricer]
    annealer: Callable[[Any, Switches, Search], Annealer]
    diving: Callable[[LocalSearch], PrimalHeuristic] | None
    most_requests: float = math.inf
    most_requests_if_long: float = math.inf
    """With more, exact pricing does not finish. The second holds if a route has many visits."""


_LABELS = {
    PlainProblem: Labels(PlainPricer.of, PlainAnnealer, None),
    RichProblem: Labels(RichPricer.of, RichAnnealer, Neighbourhoods, 600, 150),
}
_LONG_ROUTE = 60
_COUNTS = ("nodes", "simplex_steps", "enumerations", "rollbacks", "exact_schedules")
_PARTS = ("master", "pricing", "separation")


class Decomposition:
    """Its steps share the compiled problem, the annealer and the count of work."""

    def __init__(self, network: Network, recipe: Recipe, search: Search) -> None:
        self._switches = Switches.of(recipe.options)
        self._problem = compile_problem(
            network, recipe.components, self._switches, search, has_plug_ins=recipe.has_plug_ins
        )
        self._labels = _LABELS[type(self._problem)]
        self._annealer = self._labels.annealer(self._problem, self._switches, search)
        self._work = Work()

    def anneal(self, search: Search) -> None:
        self._check_plan(search)
        if self._has_counts_that_fit:
            with Context.of(self._problem, self._switches, search, self._work) as context:
                LocalSearch(context, self._annealer).start()

    def anneal_to_the_end(self, search: Search) -> None:
        with Context.of(self._problem, self._switches, search, self._work) as context:
            LocalSearch(context, self._annealer).go_on()

    def run(self, search: Search) -> None:
        ledger, problem = search.ledger, self._problem
        for figure in (*_COUNTS, *(f"{part}_seconds" for part in _PARTS)):
            ledger.count(figure, 0)
        self._check_plan(search)
        if not self._has_counts_that_fit:
            ledger.prove_infeasible()
        elif self._is_within_reach(search):
            # The exact scheduler is a solver.
            if problem.is_exact and not problem.skeleton.is_coupled:
                search = replace(search, trust=Trust.RECOMPUTED)
            with Context.of(problem, self._switches, search, self._work) as context:
                self._grow_trees(context)

    def _check_plan(self, search: Search) -> None:
        if search.ledger.plan is not None:
            check_admitted(self._problem, search.ledger.plan, self._switches, search)

    @property
    def _has_counts_that_fit(self) -> bool:
        skeleton = self._problem.skeleton
        types_fit = all(each.fewest <= each.most for each in skeleton.vehicle_types)
        return types_fit and skeleton.fewest_routes <= skeleton.most_routes

    def _is_within_reach(self, search: Search) -> bool:
        routes = search.ledger.plan.routes if search.ledger.plan else ()
        is_long = any(len(route.stops) > _LONG_ROUTE for route in routes)
        most = self._labels.most_requests_if_long if is_long else self._labels.most_requests
        return len(self._problem.skeleton.requests) <= most

    def _grow_trees(self, context: Context) -> None:
        solve_in_stages(_Trees(context, self._labels, self._annealer), context.search)


class _Trees:
    """A tree for each stage. That of the skips goes on where it left off."""

    def __init__(self, context: Context, labels: Labels, annealer: Annealer) -> None:
        local_search, switches = LocalSearch(context, annealer), context.switches
        heuristics = [labels.diving(local_search)] if labels.diving and switches.diving else []
        heuristics += [RestrictedMaster(local_search)] if switches.restricted_master else []
        self._scheduler = Scheduler(context, local_search, heuristics)
        self._context = replace(context, on_iteration=self._scheduler.on_iteration)
        self._labels, self._annealer = labels, annealer
        self._skips: Tree | None = None

    def minimise_skips(self, search: Search, seconds: float, presolve: bool) -> bool:
        self._skips = self._skips or self._plant(FewestSkips(self._context.skeleton, search))
        self._skips.grow(search.budget.part(seconds))
        return True

    def minimise_cost(self, search: Search, skips: int, presolve: bool) -> bool:
        """A far cheaper plan calls for a new tree."""
        while not search.should_stop and search.ledger.progress.skipped_mandatory == skips:
            tree = self._plant(LeastCost(self._context.skeleton, search))
            tree.grow()
            if not tree.objective.is_obsolete:
                break
        return True

    def _plant(self, objective: Objective) -> Tree:
        context, problem = self._context, self._context.problem
        routes = problem.routes_in(context.ledger.plan)
        routes.extend(self._annealer.columns)
        master = first_master(problem.skeleton, objective, problem.in_order(routes))
        root = WarmStart(master, self._labels.pricer(problem, context, objective))
        return Tree(context, objective, root, self._scheduler.on_round)
