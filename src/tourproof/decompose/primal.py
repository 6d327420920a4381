"""When to look for better plans, and how. Each way gets a share of the run's work."""

import random
from collections.abc import Callable
from contextlib import suppress

from tourproof.decompose.context import SECOND, Context
from tourproof.decompose.diving import dive
from tourproof.decompose.improver import Improver
from tourproof.decompose.node import Node, Round
from tourproof.decompose.paths import Paths
from tourproof.decompose.plans import offer
from tourproof.decompose.tree import Tree

_RESTRICTED_ROUTES, _RESTRICTED_VISITS = 8000, 15
# The work after which each is first tried, and its share of the work from then on.
_FIRST_TRY = {"restricted_master": 2.5 * SECOND, "diving": 6.0 * SECOND}
_SHARE = {"restricted_master": 0.15, "diving": 0.03}
# Annealing does less well on rich routes, and a dive better.
_RICH_SHARE = {"restricted_master": 0.15, "diving": 0.25}
_SLOW_GAIN = 0.12
_LONG_ROUND = 3 * SECOND


class _OutOfWork(Exception):
    pass


class Primal:
    def __init__(self, context: Context, improver: Improver) -> None:
        self._context, self._improver = context, improver
        self._random = random.Random(context.search.settings.seed)
        self._due = dict(_FIRST_TRY)
        self._shares = _RICH_SHARE if context.rich_fleets else _SHARE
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
        objective = latest.master.objective
        if (
            objective.cutoff - latest.solution.value > latest.space.widest_gap * objective.unit
            and switches.diving
        ):
            self._if_due("diving", self._dive, latest)
        # While cuts gain much, the LP's solution is far from a plan.
        if latest.gain < _SLOW_GAIN:
            # A few thousand long routes are all much the same, and hold no plan.
            is_short = len(context.skeleton.items) < _RESTRICTED_VISITS * latest.solution.route_count
            if switches.restricted_master and is_short:
                self._if_due("restricted_master", self._solve_restricted, latest)
            if switches.diving:
                self._if_due("diving", self._dive, latest)

    def _if_due(self, name: str, heuristic: Callable[[Round], None], latest: Round) -> None:
        context, began = self._context, self._context.work.total()
        if began >= self._due[name]:
            with context.timed(name):
                heuristic(latest)
            self._due[name] = max(1.5 * began, began + (context.work.total() - began) / self._shares[name])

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
        # The labels go on for the whole gap, if elimination is to use them next.
        if gap > (widest := latest.space.widest_gap * objective.unit):
            gap = widest / 4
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
            if context.work.total() > last_work:
                raise _OutOfWork

        root = Node(proof.bound, pool.taking_over(latest.master, proof), pool, depth=1)
        with suppress(_OutOfWork):
            Tree(context, objective, root, on_round, is_exact=False).grow()
