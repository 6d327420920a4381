"""Looks for a plan of rich routes by forcing arcs, a few at a time, and pricing in between.

Unlike fixing whole routes, this leaves the LP free to the end, and pricing gets quicker with each level.
"""

import math
import random
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np

from tourproof.decompose.context import SECOND
from tourproof.decompose.generation import Generation
from tourproof.decompose.master import Master
from tourproof.decompose.moments import Moments
from tourproof.decompose.node import Node
from tourproof.decompose.plans import in_order, routes_in
from tourproof.decompose.priced import Stage
from tourproof.decompose.rich_paths import RichPaths

Arc = tuple[int, int]
_WHOLE, _MOSTLY = 0.99, 0.55
# A level forces up to this share of the chains, beside the whole arcs. Flows are shaken by the noise.
_SHARE, _NOISE = 0.04, 0.15
_GUIDED_LEVELS, _GUIDED_NOISE = 4, 0.6
# In typical duals: the master's box, and what a solution may gain by breaking a precedence rule.
_BOX, _HARMLESS = 0.2, 0.05
_CHEAP_PRICING, _TOLERANCE = 0.15 * SECOND, 0.3


class ArcDive:
    def __init__(self, master: Master, space: RichPaths, chance: random.Random) -> None:
        """It changes the master."""
        self._master, self._space, self._chance = master, space, chance
        self._context, self._objective = master.context, master.objective
        self._visits = len(self._context.item_of) - 2
        self._forced: set[Arc] = set()
        self._moments = Moments(self._context, self._objective)
        self._open_rules = list(self._context.skeleton.precedences)
        self.solution = master.solve()

    @property
    def chains(self) -> int:
        """How many pieces the routes can still be made of."""
        return self._visits - len(self._forced)

    @property
    def node(self) -> Node:
        return Node(-math.inf, self._master.snapshot(), self._space, depth=1)

    def follow_plan(self, chains: int) -> None:
        """Force those arcs of the best plan that the LP likes most, until this many chains are left."""
        routes = in_order(self._context, routes_in(self._context, self._context.search.ledger.plan))
        arcs = {arc for route in range(len(routes)) for arc in pairwise(routes.path(route)[1:-1])}
        for left in range(_GUIDED_LEVELS, 0, -1):
            flows = self._flows()
            ranked = sorted(
                sorted(arcs - self._forced),
                key=lambda arc: -flows[arc] - _GUIDED_NOISE * self._chance.random(),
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
        whole = [arc for arc, flow in flows.items() if flow > _WHOLE]
        parts = sorted(
            (arc for arc, flow in flows.items() if flow <= _WHOLE),
            key=lambda arc: -flows[arc] * self._chance.uniform(1 - _NOISE, 1),
        )
        count = round(_SHARE * self.chains)
        more = [arc for arc in parts[1:count] if flows[arc] > _MOSTLY and flows[parts[0]] > _MOSTLY]
        return [*whole, *parts[:1], *more] if parts else []

    def _split_rules(self, *, every: bool) -> bool:
        """Those that the solution breaks, each at the time that it minds least. True if there were any."""
        count = len(self._open_rules)
        for rule in list(self._open_rules):
            moment = self._moments.kindest(rule, self._space, self.solution)
            if every or moment.early + moment.late > _HARMLESS * self._objective.unit:
                self._space = self._moments.kept(self._space, moment)
                self._open_rules.remove(rule)
        return len(self._open_rules) < count

    def _force(self, arcs: list[Arc]) -> None:
        master, work, size = self._master, self._context.last_work, self._space.size
        self._forced.update(arcs)
        rivals = np.zeros((self._visits + 2,) * 2, dtype=np.bool_)
        tails, heads = np.array(arcs, dtype=np.intp).reshape(-1, 2).T
        rivals[tails] = rivals[:, heads] = True
        rivals[tails, heads] = False
        self._space = replace(self._space, graphs=tuple(each.without(rivals) for each in self._space.graphs))
        master.reprice(self._space.costs_of(master.routes))
        master.confine(self.solution.duals, _BOX * self._objective.unit)
        work[Stage.EXACT] = int(work.get(Stage.EXACT, 10 * SECOND) * (self._space.size / max(1, size)) ** 2)
        generation = Generation(master, self._space)
        if work[Stage.EXACT] < _CHEAP_PRICING:
            generation.prove(lambda _: None, int(5 * _CHEAP_PRICING), _TOLERANCE, needs_bound=False)
        else:
            generation.exhaust_heuristics()
        self.solution = generation.solution
