"""When to look for better plans, and how. Each way gets a share of the run's work."""

import random
from collections.abc import Callable

from tourproof.decompose.context import SECOND, Context
from tourproof.decompose.diving import dive
from tourproof.decompose.improver import Improver
from tourproof.decompose.neighbourhoods import Neighbourhoods
from tourproof.decompose.node import Node, Round
from tourproof.decompose.paths import Paths
from tourproof.decompose.plans import offer
from tourproof.decompose.tree import Tree

_RESTRICTED_ROUTES, _RESTRICTED_VISITS = 8000, 15
# The work after which each is first tried, and its share of the work from then on.
_FIRST_TRY = {"restricted_master": 2.5 * SECOND, "diving": 6.0 * SECOND}
_SHARE = {"restricted_master": 0.15, "diving": 0.03}
# Of the other work, for the neighbourhoods of rich plans: while a proof is far, and once it is near.
_FAR_SHARE, _NEAR_SHARE = 1.5, 0.2
_WORK_BEFORE_NEIGHBOURHOODS = 6 * SECOND
# In typical duals.
_FAR = 3.0
_SLOW_GAIN = 0.12
_LONG_ROUND = 3 * SECOND


class Primal:
    def __init__(self, context: Context, improver: Improver) -> None:
        self._context, self._improver = context, improver
        self._random = random.Random(context.search.settings.seed)
        self._due = dict(_FIRST_TRY)
        self._neighbourhoods: Neighbourhoods | None = None
        self._work_on_neighbourhoods = 0
        self._work_at_last_round = 0
        context.meanwhile = self._meanwhile

    def _meanwhile(self) -> None:
        """On a large problem, one round can take all of the time."""
        if self._context.work.total() > self._work_at_last_round + _LONG_ROUND:
            self._improver.improve(None)

    def on_round(self, latest: Round) -> None:
        context, switches = self._context, self._context.switches
        self._work_at_last_round = context.work.total()
        offer(context, latest.solution)
        if latest.solution.value >= latest.master.objective.cutoff or latest.solution.is_artificial:
            return
        self._improver.improve(latest.solution)
        # Once the routes are listed, the tree is quick.
        if not isinstance(latest.space, Paths):
            return
        is_rich = bool(context.rich_fleets) and latest.master.objective.is_cost
        if is_rich and switches.diving:
            self._search_neighbourhoods(latest)
        # While cuts gain much, the LP's solution is far from a plan.
        if latest.gain < _SLOW_GAIN:
            # A few thousand long routes are all much the same, and hold no plan.
            is_short = len(context.skeleton.items) < _RESTRICTED_VISITS * latest.solution.route_count
            if switches.restricted_master and is_short:
                self._if_due("restricted_master", self._solve_restricted, latest)
            if switches.diving and not is_rich:
                self._if_due("diving", self._dive, latest)

    def _search_neighbourhoods(self, latest: Round) -> None:
        """They get much of the work while a proof is far, and less with each failure."""
        context, objective = self._context, latest.master.objective
        if self._neighbourhoods is None or self._neighbourhoods.objective is not objective:
            self._neighbourhoods = Neighbourhoods(context, self._improver, latest, self._random)
        while (began := context.work.total()) >= _WORK_BEFORE_NEIGHBOURHOODS and not objective.is_obsolete:
            is_far = objective.cutoff - latest.solution.value > _FAR * objective.unit
            share = (_FAR_SHARE if is_far else _NEAR_SHARE) / (1 + self._neighbourhoods.failures / 4)
            if self._work_on_neighbourhoods > share * (began - self._work_on_neighbourhoods):
                return
            with context.timed("diving"):
                self._neighbourhoods.search(latest)
            self._work_on_neighbourhoods += context.work.total() - began

    def _if_due(self, name: str, heuristic: Callable[[Round], None], latest: Round) -> None:
        context, began = self._context, self._context.work.total()
        if began >= self._due[name]:
            with context.timed(name):
                heuristic(latest)
            self._due[name] = max(1.5 * began, began + (context.work.total() - began) / _SHARE[name])

    def _dive(self, latest: Round) -> None:
        fixed, rest = dive(latest.master, latest.space, latest.solution, self._random)
        self._improver.complete(fixed, rest)

    def _solve_restricted(self, latest: Round) -> None:
        """Branch and cut on the few thousand elementary routes of least reduced cost."""
        context, objective, proof = self._context, latest.master.objective, latest.proof
        if proof is None or not isinstance(latest.space, Paths):
            return
        last_work = (1 + 2 * _SHARE["restricted_master"]) * context.work.total()
        gap = objective.cutoff - proof.bound
        if gap > latest.space.widest_gap * objective.unit:
            return
        # The labels go on for the whole gap, since elimination is to use them next.
        latest.space.prepare(proof.priced, gap + 1e-5)
        pool, gap = None, min(gap, 0.01 * abs(proof.bound))
        for _ in range(8):
            gap *= 0.65
            if pool := latest.space.listed(proof.priced, gap, _RESTRICTED_ROUTES, latest.solution):
                break
        if pool is None:
            return

        def on_round(inner: Round) -> None:
            offer(context, inner.solution)
            if not inner.solution.is_artificial:
                self._improver.improve(inner.solution)

        root = Node(proof.bound, pool.taking_over(latest.master, proof), pool, depth=1)
        with context.aside(int(last_work) - context.work.total(), context.last_work):
            Tree(context, objective, root, on_round, is_exact=False).grow()
