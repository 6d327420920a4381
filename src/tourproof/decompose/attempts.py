"""What the plain and the rich way of looking for plans share."""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from tourproof.decompose.context import Context
from tourproof.decompose.skeleton import Skeleton
from tourproof.decompose.solution import Solution
from tourproof.kernel import Counts, Routes
from tourproof.model import Plan

Attempt = Callable[[], None]
"""Its random choices are made and its work is counted already, so it can run on any thread."""


class Attempts(ABC):
    def __init__(self, context: Context) -> None:
        self._context = context
        self._items = len(context.skeleton.items)
        self._random = random.Random(context.search.settings.seed)
        self._turn = 0
        self.confirmations = 0.0
        """How often the best plan was found again. An attempt that came to nothing may count in part."""
        self.met = Routes()
        """The routes of the good plans of the first runs."""

    @abstractmethod
    def first(self, effort: int) -> list[Attempt]:
        """One for each thread that it can use."""

    @abstractmethod
    def following(self, solution: Solution | None) -> list[Attempt]:
        """At most one."""

    def prolonged(self) -> list[Attempt]:
        """For a thread that has nothing else to do. Such a run does not finish, so it may go by the clock."""
        return self.following(None)

    @abstractmethod
    def complete(self, fixed: Routes, rest: Solution) -> None:
        """Make a plan of what a dive has left."""

    def _suggest(self, plan: Plan) -> bool:
        """Whether it passes the checker."""
        search = self._context.search
        before, verdict = search.ledger.verdict, search.ledger.suggest(plan)
        if search.ledger.verdict is not before:
            self.confirmations = 0
        elif before and math.isclose(verdict.cost, before.cost):
            self.confirmations += 1
        return verdict.feasible

    def _rounded(self, solution: Solution) -> Routes:
        """Nearly disjoint routes of the LP's solution, the likelier the larger their value."""
        owner_of, fleets = self._context.skeleton.owner_of.tolist(), solution.routes.vehicle_types().tolist()
        keys = [share * self._random.uniform(0.3, 1) for share in solution.shares.tolist()]
        routes, served = Routes(), set[int]()
        for route in sorted(range(len(keys)), key=keys.__getitem__, reverse=True):
            start, *visits, end = solution.paths[route]
            kept = self._once([node for node in visits if owner_of[node] not in served])
            if len(kept) >= 0.7 * len(visits):
                served.update(owner_of[node] for node in kept)
                routes.add(fleets[route], [start, *kept, end], 0.0)
        return routes

    def _once(self, visits: list[int]) -> list[int]:
        """One visit for each side of a shipment."""
        nodes = self._context.skeleton.network.nodes
        return list({(nodes[node].shipment, nodes[node].is_pickup): node for node in visits}.values())


def annealing_arguments(skeleton: Skeleton) -> dict[str, Any]:
    items = len(skeleton.items)
    return {
        "by_type": [Counts(fleet.fewest, fleet.most) for fleet in skeleton.fleets],
        "in_all": Counts(skeleton.fewest_routes, skeleton.most_routes),
        "penalties": [skeleton.penalties.get(item, math.inf) for item in range(items)],
        "sizes": sum((each.sizes / each.capacity for each in skeleton.packings), np.zeros(items)).tolist(),
    }
