"""Column generation: solve the master, stabilise its duals, price, add columns, and update the bound."""

import math
from collections.abc import Callable

import numpy as np

from tourproof.decompose.generation.stages import Stages
from tourproof.decompose.master.master import Master
from tourproof.decompose.master.smoothing import Smoothing
from tourproof.decompose.master.solution import ZERO, Solution
from tourproof.decompose.pricing.pricer import LagrangianBound, Priced, Pricer, Stage
from tourproof.decompose.work import SECOND
from tourproof.formulations.network import Floats
from tourproof.kernel import Routes


class Parameters:
    few_routes = 12
    """A stage that finds fewer has nearly none left, and the next stage will find those."""
    many_routes = 20
    """If exact pricing finds this many, a heuristic is likely to find more."""
    most_stalls = 3
    """A heuristic stage ends after so many iterations that were not worth their work."""
    spare_routes = 300
    """Clean-up keeps a route for each row and this many more, once there are twice as many."""
    widening = 1.5
    """Of the box around the duals, each time that it is in the way."""
    slow_pricing = 0.3 * SECOND
    """From this work on, exact pricing gets discounted duals."""


class ColumnGeneration:
    """One run, with fixed rows."""

    def __init__(self, master: Master, pricer: Pricer) -> None:
        self._master, self._pricer, self._context = master, pricer, master.context
        self._smoothing, self._stages = Smoothing(master), Stages(master.context, pricer)
        self.solution = master.solve()
        self.iterations = 0
        self.is_out_of_memory = False

    def converge(
        self,
        on_bound: Callable[[LagrangianBound], None],
        tolerance: float,
        *,
        needs_bound: bool,
        most_work: float = math.inf,
    ) -> LagrangianBound | None:
        """Until the LP's value is right to within a share of the gap. None if exact pricing cannot finish.

        Unless it `needs_bound`, a good guess of that is enough. `on_bound` hears of each bound on the way.
        """
        if not self.iterations:
            self.exhaust_heuristics()
        may_discount = self._pricer.strategy.discounts_duals
        while True:
            before, discount = self.solution.value, self._discount(tolerance) if may_discount else 0.0
            added, duals, priced = self._iterate(Stage.EXACT, most_work, discount)
            self._stages.exact_gain = abs(before - self.solution.value)
            if -math.inf in priced.bounds:
                self.is_out_of_memory = any(each.is_out_of_memory for each in priced.labellings)
                return None
            on_bound(bound := LagrangianBound(self._master.lagrangian(duals, priced.bounds), duals, priced))
            if bound.value >= self._master.objective.cutoff or self._is_close(bound, tolerance, needs_bound):
                return bound
            if not (added < Parameters.few_routes and self._widen_box()) and not added:
                if not discount:
                    return bound
                # A discount makes a route with a negative cost no less attractive.
                may_discount = False
            # Their labels may be many, and the next iteration makes its own.
            del priced, bound
            self._try(Stage.NEARBY, Stage.FARTHER)
            if added >= Parameters.many_routes:
                self._try(Stage.THOROUGH, Stage.DEEP)

    def exhaust_heuristics(self) -> None:
        self._try(Stage.NEARBY, Stage.QUICK, Stage.THOROUGH, Stage.FARTHER, Stage.DEEP)

    def estimate(self, most_iterations: int) -> Solution:
        """With the quickest pricing only, which proves nothing."""
        is_local = self._pricer.offers(self._context, Stage.NEARBY)
        self._exhaust(Stage.NEARBY if is_local else Stage.QUICK, most_iterations)
        return self.solution

    def _iterate(
        self, stage: Stage, most_work: float = math.inf, discount: float = 0.0
    ) -> tuple[int, Floats, Priced]:
        """Price once, and solve again if that finds routes which the LP wants. Says how many."""
        master, solution = self._master, self.solution
        self.iterations += 1
        until_pause = self._context.begin_iteration()
        duals = (1 - discount) * solution.duals if discount else self._stabilised(stage)
        while True:
            priced = self._price(duals, stage, most_work, until_pause)
            self._smoothing.learn(solution, duals, priced.routes)
            reduced = master.compiled.reduced_costs(priced.routes, solution.duals)
            wanted = priced.routes.take(np.flatnonzero(reduced < -ZERO))
            if len(wanted) or discount or duals is solution.duals:
                return self._add_columns(wanted, duals), duals, priced
            duals = solution.duals
            del priced

    def _price(self, duals: Floats, stage: Stage, most_work: float, until_pause: float) -> Priced:
        """One exact call can take all of the time. It gives way to a step that is due, and begins again."""
        while True:
            limit = max(until_pause, Parameters.slow_pricing) if stage is Stage.EXACT else math.inf
            priced = self._pricer.price(self._master, duals, stage, min(most_work, limit))
            self._context.checkpoint()
            if -math.inf not in priced.bounds or priced.work < limit or most_work <= limit:
                return priced
            del priced
            until_pause = self._context.begin_iteration()

    def _stabilised(self, stage: Stage) -> Floats:
        is_smoothed = self._pricer.strategy.smooths_labelling or stage < Stage.QUICK
        if is_smoothed or self.solution.is_artificial:
            return self._smoothing.duals(self.solution)
        return self.solution.duals

    def _add_columns(self, routes: Routes, duals: Floats) -> int:
        master, keep = self._master, len(self._master.rows) + Parameters.spare_routes
        if len(routes) and self._context.switches.clean_up and len(master.routes) > 2 * keep:
            master.keep_cheapest(keep, duals)
        if added := master.add_routes(routes):
            self._add_new_plan()
            self.solution = master.solve()
        return added

    def _add_new_plan(self) -> None:
        problem, experience, plan = self._context.problem, self._context.experience, self._context.ledger.plan
        is_wanted = self._pricer.strategy.takes_new_plans and self._pricer.ng_sets is not None
        if is_wanted and plan is not experience.plan:
            experience.plan, routes = plan, problem.in_order(problem.routes_in(plan))
            costs = self._pricer.costs_of(routes)
            self._master.add_routes(routes.at_costs(costs).take(np.flatnonzero(costs < np.inf)))

    def _is_close(self, bound: LagrangianBound, tolerance: float, needs_bound: bool) -> bool:
        solution, value = self.solution, bound.value
        if not needs_bound:
            # The bound supposes the most routes there can be, but the LP will use about as many as now.
            least = min(bound.priced.bounds, default=0.0)
            value = self._master.dual_value(bound.duals) + least * solution.route_count
        is_close = solution.value - value < tolerance * self._master.objective.gap(solution.value)
        return is_close and not solution.is_artificial and not solution.is_integral

    def _discount(self, tolerance: float) -> float:
        """Duals that are a little lower leave no route that only just pays, and so give a bound sooner."""
        solution = self.solution
        gap, whole = self._master.objective.gap(solution.value), solution.value - self._master.constant
        if whole <= max(0.0, -gap):
            return 0.0
        # Past the cutoff, that is all the bound that the node needs.
        if gap < 0:
            return 0.9 * -gap / whole
        is_slow = self._context.experience.work.get(Stage.EXACT, 0) > Parameters.slow_pricing
        if not is_slow or solution.is_artificial or solution.is_integral:
            return 0.0
        return 0.6 * min(tolerance, 0.2) * min(1.0, gap / whole)

    def _try(self, *stages: Stage) -> None:
        for stage in stages:
            if self._stages.takes_turn(stage):
                self._stages.end_turn(stage, has_gained=self._exhaust(stage))

    def _exhaust(self, stage: Stage, most_iterations: float = math.inf) -> bool:
        """Whether any iteration was worth its work."""
        enough = Parameters.few_routes // (4 if stage in (Stage.FARTHER, Stage.DEEP) else 1)
        gains = stalls = 0
        while self.iterations < most_iterations:
            before = self.solution.value
            is_fruitful = self._iterate(stage)[0] >= enough
            gap = self._master.objective.gap(self.solution.value)
            has_gained = abs(before - self.solution.value) >= self._stages.least_gain(stage, gap)
            gains, stalls = gains + has_gained, stalls + (not has_gained)
            if not ((is_fruitful and stalls < min(1 + gains, Parameters.most_stalls)) or self._widen_box()):
                break
        self._smoothing.forget_best()
        return gains > 0

    def _widen_box(self) -> bool:
        """Move the box to the duals and make it wider, if it is in the way. Says whether it was."""
        master, objective = self._master, self._master.objective
        # An infeasible node ends here: its value, and with it the bound, rises past the cutoff.
        is_past_cutoff = self.solution.value > objective.cutoff + objective.unit
        is_huge = master.box.width > 1e6 * max(1.0, abs(objective.cutoff))
        if not self.solution.is_artificial or is_past_cutoff or is_huge:
            return False
        master.confine(self.solution.duals, Parameters.widening * master.box.width)
        self.solution = master.solve()
        return True
