"""Looks for better plans of rich routes in restricted problems, which a small tree solves exactly.

A dive restricts the problem. It begins with some arcs of the best plan, so that the tree searches a
neighbourhood of that plan (after Danna, Rothberg and Le Pape 2005).
"""

import random

from tourproof.decompose.arc_diving import ArcDive
from tourproof.decompose.context import SECOND, Context, log
from tourproof.decompose.improver import Improver
from tourproof.decompose.master import Master
from tourproof.decompose.node import Round
from tourproof.decompose.plans import offer
from tourproof.decompose.priced import Stage
from tourproof.decompose.rich_paths import RichPaths
from tourproof.decompose.tree import Tree
from tourproof.kernel import Routes

# The share of the visits that the first tree may rearrange, up to this many chains.
_FIRST_SHARE, _FIRST_CHAINS = 0.6, 60
_TREE_WORK, _DIVE_WORK = 2 * SECOND, 15 * SECOND
# Of the other visits, at most this share is left to a dive that begins with the best plan.
_MOST_LEFT = 0.6
_SMALLER, _LARGER = 0.8, 1.12
_QUICK_PRICING = 0.3 * SECOND


class Neighbourhoods:
    def __init__(self, context: Context, improver: Improver, root: Round, chance: random.Random) -> None:
        """All dives begin at that round, which is best before any cuts."""
        assert isinstance(root.space, RichPaths)
        self.objective = root.master.objective
        self._context, self._improver, self._chance = context, improver, chance
        self._snapshot, self._space = root.master.snapshot(), root.space
        self._last_work = dict(context.last_work)
        self._visits = len(context.item_of) - 2
        self._chains = min(_FIRST_SHARE * self._visits, _FIRST_CHAINS)
        """How many a tree is likely to manage."""
        self._turn = 0
        self.failures = 0
        """Since the last better plan."""

    def search(self, latest: Round) -> None:
        context, cutoff = self._context, self.objective.cutoff
        # The best plan may have quite the wrong vehicles, and the tree's branches lead to others.
        is_quick = context.last_work.get(Stage.EXACT, 0) < _QUICK_PRICING
        is_free = self._turn % (2 if is_quick else 5) == 0
        snapshot, space, last_work = self._snapshot, self._space, self._last_work
        if is_free and is_quick and isinstance(latest.space, RichPaths):
            snapshot, space, last_work = latest.master.snapshot(), latest.space, context.last_work
        dive = ArcDive(Master(context, self.objective, snapshot), space, self._chance)
        with context.aside(max(_DIVE_WORK, context.work.total()), last_work):
            if not is_free:
                dive.follow_plan(
                    round(self._chains + self._chance.random() * _MOST_LEFT * (self._visits - self._chains))
                )
            self._finish(dive)
        self._turn += 1
        self.failures = self.failures + 1 if self.objective.cutoff == cutoff else 0
        log.debug(
            "%6.2f s  dived to %d chains  cutoff %.3f",
            context.search.budget.seconds,
            dive.chains,
            self.objective.cutoff / self.objective.scale,
        )
        if self.failures and not dive.solution.is_artificial:
            self._improver.complete(Routes(), dive.solution)

    def _finish(self, dive: ArcDive) -> None:
        """Where a tree takes too long, the dive goes on."""
        context, chains = self._context, self._chains
        while dive.descend(int(chains)):
            tree = Tree(
                context, self.objective, dive.node, lambda at: offer(context, at.solution), is_exact=False
            )
            began, is_done = context.work.total(), False
            with context.aside(_TREE_WORK, context.last_work):
                tree.grow()
                is_done = True
            if is_done or dive.chains > chains:
                if context.work.total() - began < _TREE_WORK / 3 and chains == self._chains:
                    self._chains = min(_LARGER * chains, 0.8 * self._visits)
                return
            chains = _SMALLER * min(chains, dive.chains)
            self._chains = (chains + self._chains) / 2
