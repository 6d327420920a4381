"""Dual smoothing: price between the LP's duals and the best so far, since the LP's swing (Wentges 1997)."""

import math

from tourproof.decompose.master.master import Master
from tourproof.decompose.master.solution import Solution
from tourproof.formulations.network import Floats
from tourproof.kernel import Routes

# The master's box does most of the steadying, and larger weights only slow it down.
_FIRST_WEIGHT, _MOST_WEIGHT = 0.3, 0.5


class Smoothing:
    """The weight follows the Lagrangian function's slope (Pessoa, Sadykov, Uchoa and Vanderbeck 2018)."""

    def __init__(self, master: Master) -> None:
        self._master = master
        self._centre: Floats | None = None
        self._best = -math.inf
        self._weight = _FIRST_WEIGHT

    def duals(self, solution: Solution) -> Floats:
        if self._centre is None or self._weight < 0.05:
            return solution.duals
        return self._weight * self._centre + (1 - self._weight) * solution.duals

    def learn(self, solution: Solution, duals: Floats, routes: Routes) -> None:
        """From the routes that pricing found under these duals. Better duals take the box along."""
        master = self._master
        if not master.context.switches.smoothing:
            return
        here, at_lp = master.dual_value(duals), master.dual_value(solution.duals)
        if len(routes):
            reduced = master.compiled.reduced_costs(routes, duals)
            best = int(reduced.argmin())
            here += solution.route_count * reduced[best]
            at_lp += solution.route_count * master.compiled.reduced_costs(routes, solution.duals)[best]
        if self._centre is not None:
            lighter, heavier = max(0.0, self._weight - 0.1), min(_MOST_WEIGHT, 0.1 + 0.9 * self._weight)
            self._weight = lighter if at_lp > here else heavier
        if here > self._best:
            self._centre, self._best = duals, here
            if solution.is_artificial:
                master.confine(duals, master.box.width)

    def forget_best(self) -> None:
        """A weaker stage of pricing overrates its duals."""
        self._best = -math.inf
