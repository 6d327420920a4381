"""Looks for a plan of rich routes by forcing arcs, a few at a time, and pricing in between.

Unlike fixing whole routes, this leaves the LP free to the end, and pricing gets quicker with each level.
"""

import random
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from typing import cast

import numpy as np

from tourproof.decompose.branching.split_times import cheapest_split
from tourproof.decompose.generation.loop import ColumnGeneration
from tourproof.decompose.generation.relaxation import Relaxation
from tourproof.decompose.master.master import Master
from tourproof.decompose.pricing.pricer import Stage
from tourproof.decompose.pricing.rich import RichPricer
from tourproof.decompose.tree.node import WarmStart
from tourproof.decompose.work import SECOND
from tourproof.formulations.network import Arc


class Parameters:
    whole, mostly = 0.99, 0.55
    share, noise = 0.04, 0.15
    """A level forces up to this share of the chains, beside the whole arcs. Flows are shaken by the noise."""
    guided_levels, guided_noise = 4, 0.6
    """For following the best plan."""
    box, harmless = 0.2, 0.05
    """In typical duals: the master's box, and what a solution may gain by breaking a precedence rule."""
    quick_pricing, tolerance = 0.15 * SECOND, 0.3
    """Exact pricing is used once it is this quick, to within this share of the gap."""


class ArcDive:
    def __init__(self, master: Master, pricer: RichPricer, chance: random.Random) -> None:
        """It changes the master."""
        self._master, self._pricer, self._chance = master, pricer, chance
        self._context, self._objective = master.context, master.objective
        self._visits = self._context.skeleton.network.start
        self._forced: set[Arc] = set()
        self._open_rules = list(self._context.skeleton.precedences)
        self.solution = master.solve()

    @property
    def chains(self) -> int:
        """How many pieces the routes can still be made of."""
        return self._visits - len(self._forced)

    @property
    def start(self) -> WarmStart:
        """For a tree that solves the rest."""
        return WarmStart(self._master.snapshot(), self._pricer)

    def follow_plan(self, chains: int) -> None:
        """Force those arcs of the best plan that the LP likes most, until this many chains are left."""
        problem = self._context.problem
        routes = problem.in_order(problem.routes_in(self._context.ledger.plan))
        arcs = {arc for route in range(len(routes)) for arc in pairwise(routes.path(route)[1:-1])}
        for left in range(Parameters.guided_levels, 0, -1):
            flows = self._flows()
            ranked = sorted(
                sorted(arcs - self._forced),
                key=lambda arc: -flows[arc] - Parameters.guided_noise * self._chance.random(),
            )
            self._force(ranked[: max(0, (self.chains - chains) // left)])

    def descend(self, chains: int) -> bool:
        """Until this many chains are left, or the solution is whole. False if it gets too dear."""
        objective = self._objective
        while self.solution.value < objective.cutoff:
            arcs = self._choose() if self.chains > chains else []
            if not (self._split_rules(every=not arcs) or arcs):
                return True
            self._force(arcs)
        return False

    def _flows(self) -> dict[Arc, float]:
        flows: dict[Arc, float] = defaultdict(float)
        for (_, tail, head), flow in self.solution.flows.items():
            if max(tail, head) < self._visits and (tail, head) not in self._forced:
                flows[tail, head] += flow
        return flows

    def _choose(self) -> list[Arc]:
        """The whole arcs, and a few of the largest. Two arcs with over half a unit of flow never clash."""
        flows = self._flows()
        whole = [arc for arc, flow in flows.items() if flow > Parameters.whole]
        parts = sorted(
            (arc for arc, flow in flows.items() if flow <= Parameters.whole),
            key=lambda arc: -flows[arc] * self._chance.uniform(1 - Parameters.noise, 1),
        )
        count = round(Parameters.share * self.chains)
        more = [
            arc
            for arc in parts[1:count]
            if flows[arc] > Parameters.mostly and flows[parts[0]] > Parameters.mostly
        ]
        return [*whole, *parts[:1], *more] if parts else []

    def _split_rules(self, *, every: bool) -> bool:
        """Those that the solution breaks, each at the time that it minds least. True if there were any."""
        count, skeleton = len(self._open_rules), self._context.skeleton
        for rule in list(self._open_rules):
            split = cheapest_split(rule, Relaxation(self._master, self._pricer, self.solution, -np.inf))
            if every or split.early + split.late > Parameters.harmless * self._objective.unit:
                for window in split.windows(skeleton):
                    self._pricer = cast(RichPricer, window.restrict(self._pricer, skeleton))
                self._open_rules.remove(rule)
        return len(self._open_rules) < count

    def _force(self, arcs: list[Arc]) -> None:
        master, work, size = self._master, self._context.experience.work, self._pricer.size
        self._forced.update(arcs)
        rivals = np.zeros((self._visits + 2,) * 2, dtype=np.bool_)
        tails, heads = np.array(arcs, dtype=np.intp).reshape(-1, 2).T
        rivals[tails] = rivals[:, heads] = True
        rivals[tails, heads] = False
        self._pricer = replace(
            self._pricer, graphs=tuple(each.without(rivals) for each in self._pricer.graphs)
        )
        master.reprice(self._pricer.costs_of(master.routes))
        master.confine(self.solution.duals, Parameters.box * self._objective.unit)
        work[Stage.EXACT] = int(work.get(Stage.EXACT, 10 * SECOND) * (self._pricer.size / max(1, size)) ** 2)
        generation = ColumnGeneration(master, self._pricer)
        if work[Stage.EXACT] < Parameters.quick_pricing:
            most_work = 5 * Parameters.quick_pricing
            generation.converge(lambda _: None, Parameters.tolerance, needs_bound=False, most_work=most_work)
        else:
            generation.exhaust_heuristics()
        self.solution = generation.solution
