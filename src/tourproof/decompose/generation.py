"""Column generation: solve the master, price, and repeat until no route is missing."""

import math
from collections.abc import Callable

import numpy as np

from tourproof.decompose.context import SECOND
from tourproof.decompose.master import Master
from tourproof.decompose.paths import Space
from tourproof.decompose.priced import NO_LIMIT, Priced, Proof, Stage
from tourproof.decompose.rich_paths import RichPaths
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
_DEAR_PRICING = 0.3 * SECOND
# The share of the gap that a step of exact pricing is taken to close, until one has been made.
_EXACT_GAIN = 0.03
_MOST_STALLS = 3


class Generation:
    """One run of column generation, with fixed rows."""

    def __init__(self, master: Master, space: Space) -> None:
        self._master, self._space = master, space
        self._smoothing = Smoothing(master)
        self.solution = master.solve()
        self.steps = 0
        self._exact_gain: float | None = None
        """What the last step of exact pricing took off the LP's value."""

    def estimate(self, most_steps: int) -> Solution:
        """With the quickest pricing only, which proves nothing."""
        is_local = isinstance(self._space, RichPaths) and self._space.offers(Stage.NEARBY)
        self._exhaust(Stage.NEARBY if is_local else Stage.QUICK, most_steps)
        return self.solution

    def exhaust_heuristics(self) -> None:
        self._try_heuristics(Stage.NEARBY, Stage.QUICK, Stage.THOROUGH, Stage.FARTHER, Stage.DEEP)

    def prove(
        self, on_bound: Callable[[float], None], most_work: int, tolerance: float, *, needs_bound: bool
    ) -> Proof | None:
        """Go on until the LP's value is right to within a share of the gap. None if that is too much work.

        Unless it `needs_bound`, a good guess of that is enough. `on_bound` hears of each bound on the way.
        """
        master, objective = self._master, self._master.objective
        if not self.steps:
            self.exhaust_heuristics()
        may_discount = True
        while True:
            before = self.solution.value
            discount = self._discount(tolerance) if may_discount else 0.0
            added, duals, priced = self._step(Stage.EXACT, most_work, discount)
            self._exact_gain = abs(before - self.solution.value)
            if -math.inf in priced.bounds:
                return None
            on_bound(bound := master.dual_value(duals) + master.routes_value(priced.bounds))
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
                if not discount:
                    return Proof(bound, duals, priced)
                # A discount makes a route with a negative cost no less attractive.
                may_discount = False
            # Its labels may be many, and the next step makes its own.
            del priced
            self._try_heuristics(Stage.NEARBY, Stage.FARTHER)
            if added >= _MANY_ROUTES:
                self._try_heuristics(Stage.THOROUGH, Stage.DEEP)

    def _discount(self, tolerance: float) -> float:
        """Duals that are a little lower leave no route that only just pays, and so give a bound sooner."""
        context, solution = self._master.context, self.solution
        gap, whole = self._master.objective.gap(solution.value), solution.value - self._master.constant
        if not context.rich_fleets or whole <= max(0.0, -gap):
            return 0.0
        # Past the cutoff, that is all the bound that the node needs.
        if gap < 0:
            return 0.9 * -gap / whole
        is_dear = context.last_work.get(Stage.EXACT, 0) > _DEAR_PRICING
        if not is_dear or solution.is_artificial or solution.is_integral:
            return 0.0
        return 0.6 * min(tolerance, 0.2) * min(1.0, gap / whole)

    def _try_heuristics(self, *stages: Stage) -> None:
        context = self._master.context
        for stage in stages:
            if not (context.switches.heuristic_pricing and self._space.pays(stage)):
                continue
            rest = context.rests[stage]
            if rest.is_over():
                has_gained = self._exhaust(stage)
                # Which of the stages suit a rich problem shows only when they are tried.
                rest.begin(has_failed=bool(context.rich_fleets) and not has_gained)

    def _exhaust(self, stage: Stage, most_steps: int = NO_LIMIT) -> bool:
        """Whether any step was worth its work."""
        enough = _FEW_ROUTES // 4 if stage in (Stage.FARTHER, Stage.DEEP) else _FEW_ROUTES
        gains = stalls = 0
        while self.steps < most_steps:
            before = self.solution.value
            is_fruitful = self._step(stage)[0] >= enough
            if abs(before - self.solution.value) < self._least_gain(stage):
                stalls += 1
            else:
                gains += 1
            if not ((is_fruitful and stalls < min(1 + gains, _MOST_STALLS)) or self._widen()):
                break
        self._smoothing.forget_best()
        return gains > 0

    def _least_gain(self, stage: Stage) -> float:
        """For a step to be worth its work, beside one of exact pricing. Any will do for plain routes."""
        if not self._master.context.rich_fleets:
            return 0.0
        work = self._master.context.last_work
        share = min(1.0, work.get(stage, 0) / work.get(Stage.EXACT, 10 * work.get(stage, 0) + 1))
        gap = self._master.objective.gap(self.solution.value)
        return share * (_EXACT_GAIN * gap if self._exact_gain is None else self._exact_gain) + ZERO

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

    def _price(self, duals: Floats, stage: Stage, most_work: int) -> Priced:
        master, space = self._master, self._space
        if stage < Stage.QUICK:
            assert isinstance(space, RichPaths)
            return space.nearby(master.compiled, duals, stage, master.seeds(duals))
        return space.price(master.compiled, duals, stage, most_work)

    def _step(
        self, stage: Stage, most_work: int = NO_LIMIT, discount: float = 0.0
    ) -> tuple[int, Floats, Priced]:
        """Price once, and solve again if that finds routes which the LP wants. Says how many."""
        master, context, solution = self._master, self._master.context, self.solution
        self.steps += 1
        context.meanwhile()
        duals = self._smoothing.duals(solution)
        if discount:
            duals = (1 - discount) * solution.duals
        # Local search has steadied the duals, and a labelling that is misled would have to be repeated.
        elif context.rich_fleets and stage >= Stage.QUICK and not solution.is_artificial:
            duals = solution.duals
        while True:
            priced = self._price(duals, stage, most_work)
            context.checkpoint()
            self._smoothing.learn(solution, duals, priced.routes)
            reduced = master.compiled.reduced_costs(priced.routes, solution.duals)
            wanted = priced.routes.take(np.flatnonzero(reduced < -ZERO))
            if len(wanted) or discount or duals is solution.duals:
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
