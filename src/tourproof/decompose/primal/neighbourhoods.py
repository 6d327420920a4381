"""Looks for better plans of rich routes in restricted problems, which a small tree solves exactly.

A dive restricts the problem. It begins with some arcs of the best plan, so that the tree searches a
neighbourhood of that plan (after Danna, Rothberg and Le Pape 2005).
"""

import random
from dataclasses import replace
from typing import NamedTuple, cast

from tourproof.decompose.context import Context, log
from tourproof.decompose.generation.relaxation import Relaxation
from tourproof.decompose.master.master import Master, Snapshot
from tourproof.decompose.master.objective import Objective
from tourproof.decompose.pricing.pricer import LagrangianBound, Stage
from tourproof.decompose.pricing.rich import RichPricer
from tourproof.decompose.primal.arc_diving import ArcDive
from tourproof.decompose.primal.local_search import LocalSearch
from tourproof.decompose.tree.node import Node
from tourproof.decompose.tree.search import Tree
from tourproof.decompose.work import SECOND, Experience


class Parameters:
    first_try = 6 * SECOND
    far_share, near_share, far = 1.5, 0.2, 3.0
    """Of the other work: while the gap is more than so many typical duals, and after that."""
    first_share, first_chains = 0.6, 60
    """The share of the visits that the first tree may rearrange, up to this many chains."""
    smaller, larger = 0.8, 1.12
    """The change in that number after a tree that took too long, or little."""
    tree_work, dive_work = 2 * SECOND, 15 * SECOND
    most_left = 0.6
    """Of the other visits, at most this share is left to a dive that begins with the best plan."""
    quick_pricing = 0.3 * SECOND


class _Start(NamedTuple):
    objective: Objective
    snapshot: Snapshot
    pricer: RichPricer
    experience: Experience

    @classmethod
    def at(cls, relaxation: Relaxation) -> "_Start":
        experience = relaxation.context.experience
        known = replace(experience, work=dict(experience.work))
        return cls(
            relaxation.objective, relaxation.master.snapshot(), cast(RichPricer, relaxation.pricer), known
        )


class Neighbourhoods:
    def __init__(self, local_search: LocalSearch) -> None:
        self._local_search = local_search
        self._root: _Start | None = None
        """Most dives begin at the first round of the objective, before any cuts."""
        self._chance = random.Random()
        self._chains = 0.0
        """How many a tree is likely to manage."""
        self._turn = self._failures = self._work = 0

    def on_round(self, relaxation: Relaxation, bound: LagrangianBound | None, gain: float) -> None:
        """They get much of the work while a proof is far, and less with each failure."""
        context, objective = relaxation.context, relaxation.objective
        if not objective.is_cost:
            return
        if self._root is None or self._root.objective is not objective:
            self._root, self._turn, self._failures = _Start.at(relaxation), 0, 0
            self._chance.seed(context.search.settings.seed)
            self._chains = min(
                Parameters.first_share * context.skeleton.network.start, Parameters.first_chains
            )
        while (began := context.work.total()) >= Parameters.first_try and not objective.is_obsolete:
            is_far = objective.cutoff - relaxation.solution.value > Parameters.far * objective.unit
            share = (Parameters.far_share if is_far else Parameters.near_share) / (1 + self._failures / 4)
            if self._work > share * (began - self._work):
                return
            with context.timed("diving"):
                self._search(relaxation, self._root)
            self._work += context.work.total() - began

    def _search(self, latest: Relaxation, root: _Start) -> None:
        context, objective, cutoff = latest.context, latest.objective, latest.objective.cutoff
        # The best plan may have quite the wrong vehicles, and the tree's branches lead to others.
        is_quick = context.experience.work.get(Stage.EXACT, 0) < Parameters.quick_pricing
        is_free = self._turn % (2 if is_quick else 5) == 0
        start = _Start.at(latest) if is_free and is_quick else root
        with context.aside(max(Parameters.dive_work, context.work.total()), start.experience) as inner:
            dive = ArcDive(Master(inner, objective, start.snapshot), start.pricer, self._chance)
            if not is_free:
                others = context.skeleton.network.start - self._chains
                dive.follow_plan(round(self._chains + self._chance.random() * Parameters.most_left * others))
            self._finish(dive, inner, objective)
        self._turn += 1
        self._failures = self._failures + 1 if objective.cutoff == cutoff else 0
        log.debug("%6.2f s  dived to %d chains", context.search.budget.seconds, dive.chains)
        if self._failures and not dive.solution.is_artificial:
            self._local_search.complete(dive.solution)

    def _finish(self, dive: ArcDive, context: Context, objective: Objective) -> None:
        """Where a tree takes too long, the dive goes on."""
        chains = self._chains
        while dive.descend(int(chains)):
            began, is_done = context.work.total(), False
            with context.aside(Parameters.tree_work, context.experience) as inner:
                Tree(inner, objective, dive.start, restricted=Node(depth=1)).grow()
                is_done = True
            if is_done or dive.chains > chains:
                if context.work.total() - began < Parameters.tree_work / 3 and chains == self._chains:
                    self._chains = min(Parameters.larger * chains, 0.8 * context.skeleton.network.start)
                return
            chains = Parameters.smaller * min(chains, dive.chains)
            self._chains = (chains + self._chains) / 2
