"""What annealing on plain routes and on rich routes share: their starts, and the way to a plan."""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from tourproof.decompose.context import Context
from tourproof.decompose.master.solution import Solution
from tourproof.decompose.problem.compiled import Compiled
from tourproof.decompose.work import Job
from tourproof.formulations.routes import Tour
from tourproof.formulations.search import Search
from tourproof.kernel import Counts, Routes
from tourproof.model import Plan


class Annealer(ABC):
    """It says which runs to make, from scratch, from the best plan or from the LP's solution."""

    def __init__(self, problem: Compiled, search: Search) -> None:
        self._skeleton, self._ledger = problem.skeleton, search.ledger
        self._requests = len(problem.skeleton.requests)
        self._random = random.Random(search.settings.seed)
        self._turn = 0
        self.repeats = 0.0
        """How often the best plan was found again. A run that came to nothing may count in part."""
        self.columns = Routes()
        """The routes of the good plans of the first runs."""

    @abstractmethod
    def first(self, context: Context, effort: int) -> list[Job]:
        """One for each thread that it can use."""

    @abstractmethod
    def following(self, context: Context, solution: Solution | None) -> list[Job]:
        """At most one."""

    def prolonged(self, context: Context) -> list[Job]:
        """For a thread that has nothing else to do. Such a run does not finish, so it may go by the clock."""
        return self.following(context, None)

    @abstractmethod
    def complete(self, context: Context, solution: Solution) -> None:
        """Make a plan of an LP's solution that is nearly whole."""

    def _arguments(self) -> dict[str, Any]:
        """For the kernel."""
        skeleton, count = self._skeleton, self._requests
        return {
            "by_type": [Counts(each.fewest, each.most) for each in skeleton.vehicle_types],
            "in_all": Counts(skeleton.fewest_routes, skeleton.most_routes),
            "penalties": [skeleton.penalties.get(request, math.inf) for request in range(count)],
            "sizes": sum(
                (each.sizes / each.capacity for each in skeleton.packings), np.zeros(count)
            ).tolist(),
        }

    def _suggest_tours(self, context: Context, tours: Sequence[Tour]) -> bool:
        return (plan := context.scheduler.plan(tours)) is not None and self._suggest(plan)

    def _suggest(self, plan: Plan) -> bool:
        """Whether it passes the checker."""
        before, verdict = self._ledger.verdict, self._ledger.suggest(plan)
        if self._ledger.verdict is not before:
            self.repeats = 0
        elif before and math.isclose(
            verdict.cost - self._ledger.constant, before.cost - self._ledger.constant
        ):
            self.repeats += 1
        return verdict.feasible

    def _rounded(self, solution: Solution) -> Routes:
        """Nearly disjoint routes of the LP's solution, the likelier the larger their value."""
        owner_of, owners = self._skeleton.owner_of.tolist(), solution.routes.vehicle_types().tolist()
        keys = [share * self._random.uniform(0.3, 1) for share in solution.shares.tolist()]
        routes, served = Routes(), set[int]()
        for route in sorted(range(len(keys)), key=keys.__getitem__, reverse=True):
            start, *visits, end = solution.paths[route]
            kept = self._once([node for node in visits if owner_of[node] not in served])
            if len(kept) >= 0.7 * len(visits):
                served.update(owner_of[node] for node in kept)
                routes.add(owners[route], [start, *kept, end], 0.0)
        return routes

    def _once(self, visits: list[int]) -> list[int]:
        """One visit for each side of a shipment."""
        nodes = self._skeleton.network.nodes
        return list({(nodes[node].shipment, nodes[node].is_pickup): node for node in visits}.values())
