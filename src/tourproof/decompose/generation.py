"""Column generation: solve the master, price, and repeat until no route is missing."""

import math
from collections.abc import Callable

import numpy as np

from tourproof.decompose.master import Master
from tourproof.decompose.paths import Space
from tourproof.decompose.priced import NO_LIMIT, Priced, Proof, Stage
from tourproof.decompose.smoothing import Smoothing
from tourproof.decompose.solution import ZERO, Solution
from tourproof.formulations.network import Floats

# A stage that finds fewer routes has nearly none left, and the next stage will find those.
_FEW_ROUTES = 12
# If exact pricing finds this many, a heuristic is likely to find more.
_MANY_ROUTES = 20
# Clean-up keeps a route for each row and this many more, once there are twice as many.
_SPARE_ROUTES = 300
_WIDENING = 1.5


class Generation:
    """One run of column generation, with fixed rows."""

    def __init__(self, master: Master, space: Space) -> None:
        self._master, self._space = master, space
        self._smoothing = Smoothing(master)
        self.solution = master.solve()
        self.steps = 0

    def estimate(self, most_steps: int) -> Solution:
        """With the quickest pricing only, which proves nothing."""
        self._exhaust(Stage.QUICK, most_steps)
        return self.solution

    def estimate_well(self, most_steps: int) -> Solution:
        """Likewise, and then half as many steps of thorough pricing."""
        self.estimate(most_steps)
        self._exhaust(Stage.THOROUGH, self.steps + most_steps // 2)
        return self.solution

    def prove(
        self, on_bound: Callable[[float], None], most_work: int, tolerance: float, *, needs_bound: bool
    ) -> Proof | None:
        """Go on until the LP's value is right to within a share of the gap. None if that is too much work.

        Unless it `needs_bound`, a good guess of that is enough. `on_bound` hears of each bound on the way.
        """
        master, objective = self._master, self._master.objective
        if not self.steps:
            self._try_heuristics(Stage.QUICK, Stage.THOROUGH, Stage.DEEP)
        while True:
            added, duals, priced = self._step(Stage.EXACT, most_work)
            if -math.inf in priced.bounds:
                return None
            on_bound(bound := master.dual_value(duals) + self._routes_part(priced.bounds))
            solution = self.solution
            # The bound supposes the most routes there can be, but the LP will use about as many as now.
            guess = master.dual_value(duals) + min(priced.bounds, default=0.0) * solution.route_count
            is_close = solution.value - (bound if needs_bound else guess) < tolerance * objective.gap(
                solution.value
            )
            is_close &= not solution.is_artificial and not solution.is_integral
            if bound >= objective.cutoff or is_close:
                return Proof(bound, duals, priced)
            has_widened = added < _FEW_ROUTES and self._widen()
            if not added and not has_widened:
                return Proof(bound, duals, priced)
            # Its labels may be many, and the next step makes its own.
            del priced
            if added >= _MANY_ROUTES:
                self._try_heuristics(Stage.THOROUGH, Stage.DEEP)

    def _routes_part(self, bounds: list[float]) -> float:
        skeleton = self._master.context.skeleton
        by_fleet = sum(fleet.most * bound for fleet, bound in zip(skeleton.fleets, bounds, strict=True))
        return max(by_fleet, skeleton.most_routes * min(bounds, default=0.0))

    def _try_heuristics(self, *stages: Stage) -> None:
        for stage in stages:
            if self._master.context.switches.heuristic_pricing and self._space.pays(stage):
                self._exhaust(stage)

    def _exhaust(self, stage: Stage, most_steps: int = NO_LIMIT) -> None:
        enough = _FEW_ROUTES // 4 if stage is Stage.DEEP else _FEW_ROUTES
        while self.steps < most_steps and (self._step(stage)[0] >= enough or self._widen()):
            pass
        self._smoothing.forget_best()

    def _widen(self) -> bool:
        """Move the box to the duals and make it wider, if it is in the way. Says whether it was."""
        master, objective = self._master, self._master.objective
        # An infeasible node ends here: its value, and with it the bound, rises past the cutoff.
        is_past_cutoff = self.solution.value > objective.cutoff + objective.unit
        if (
            not self.solution.is_artificial
            or is_past_cutoff
            or master.box.width > 1e6 * max(1.0, abs(objective.cutoff))
        ):
            return False
        master.confine(self.solution.duals, _WIDENING * master.box.width)
        self.solution = master.solve()
        return True

    def _step(self, stage: Stage, most_work: int = NO_LIMIT) -> tuple[int, Floats, Priced]:
        """Price once, and solve again if that finds routes which the LP wants. Says how many."""
        master, context, solution = self._master, self._master.context, self.solution
        self.steps += 1
        context.meanwhile()
        duals = self._smoothing.duals(solution)
        while True:
            priced = self._space.price(master.compiled, duals, stage, most_work)
            context.checkpoint()
            self._smoothing.learn(solution, duals, priced.routes)
            reduced = master.compiled.reduced_costs(priced.routes, solution.duals)
            wanted = priced.routes.take(np.flatnonzero(reduced < -ZERO))
            if len(wanted) or duals is solution.duals:
                break
            duals = solution.duals
            del priced
        keep = len(master.rows) + _SPARE_ROUTES
        if len(wanted) and context.switches.clean_up and len(master.routes) > 2 * keep:
            master.keep_cheapest(keep, duals)
        if added := master.add_routes(wanted):
            master.add_routes(self._space.fresh_routes())
            self.solution = master.solve()
        return added, duals, priced
