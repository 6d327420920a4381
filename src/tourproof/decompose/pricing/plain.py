"""Labelling with plain labels. Each request has an ng-set."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tourproof.decompose.context import Context
from tourproof.decompose.master.objective import Objective
from tourproof.decompose.master.solution import Solution
from tourproof.decompose.pricing.labelling import LabellingPricer, Limits
from tourproof.decompose.pricing.pricer import Stage, Strategy
from tourproof.decompose.problem.plain import PlainProblem, nearest_requests
from tourproof.formulations.network import Floats
from tourproof.kernel import MOST_NG_PLAIN, Deadline, Graph, Pricing, PricingLimits, Routes, Rows


class Parameters:
    longest_cycle = 8
    """A longer one takes much memory to forbid, and is easily replaced by another."""


_LIMITS = {
    Stage.QUICK: Limits(12, 3, 40, 50),
    Stage.THOROUGH: Limits(30, 20, 50, 80),
    Stage.EXACT: Limits(0, 0, 100, 150),
}


@dataclass(frozen=True, eq=False)
class PlainPricer(LabellingPricer[Graph]):
    problem: PlainProblem

    limits = _LIMITS
    strategy = Strategy()

    @classmethod
    def of(cls, problem: PlainProblem, context: Context, objective: Objective) -> Self:
        ng_sets, graphs = tuple(map(tuple, nearest_requests(problem.skeleton))), []
        for k, (each, own) in enumerate(zip(problem.skeleton.vehicle_types, problem.resources, strict=True)):
            context.checkpoint()
            graph = own.graph(
                k, problem.request_of, each.arcs & ~problem.needless_arcs, objective.weight * each.cost
            )
            graphs.append(graph.with_ng_sets(ng_sets))
        every = {(k, at) for k, own in enumerate(problem.resources) for at in range(len(own.optional))}
        return cls(problem, tuple(graphs), ng_sets)._with_active(
            set() if context.switches.lazy_resources else every
        )

    def _label(
        self, graph: Graph, rows: Rows, duals: Floats, limits: PricingLimits, deadline: Deadline
    ) -> Pricing:
        return Pricing(graph, rows, duals, limits, deadline)

    def _enumerate(
        self,
        vehicle_type: int,
        labelling: Pricing,
        gap: float,
        most_labels: int,
        most_routes: int,
        visits: float,
    ) -> Routes | None:
        return labelling.enumerate(gap, most_labels, most_routes, visits)

    def costs_of(self, routes: Routes) -> Floats:
        costs = np.full(len(routes), np.inf)
        for graph in self.graphs:
            admitted = graph.admitted(routes)
            costs[admitted] = routes.costs()[admitted]
        return costs

    def activating(self, solution: Solution, tolerance: float) -> Self:
        broken: dict[tuple[int, int], float] = defaultdict(float)
        for vehicle_type, path, share in solution.in_use:
            for position, resource in enumerate(self.problem.resources[vehicle_type].optional):
                broken[vehicle_type, position] += 0 if resource.allows(path) else share
        more = {key for key, share in broken.items() if share > tolerance * solution.shares.sum()}
        return self if more <= self.active else self._with_active(more)

    def _with_active(self, more: set[tuple[int, int]]) -> Self:
        active, graphs = self.active | more, []
        for k, (graph, own) in enumerate(zip(self.graphs, self.problem.resources, strict=True)):
            chosen = [each for position, each in enumerate(own.optional) if (k, position) in active]
            relaxed = [each for each in own.optional if each not in chosen]
            graphs.append(graph.with_resources([*own.needed, *chosen], relaxed))
        return replace(self, graphs=tuple(graphs), active=active)

    def augmenting(self, solution: Solution) -> Self:
        ng_sets, room = [list(own) for own in self.ng_sets], len(self.ng_sets)
        cycles = _cycles(solution, self.problem.request_of)
        for cycle in sorted(cycles, key=lambda cycle: (len(cycle) - 1) ** 2 / cycles[cycle]):
            lacking = {request for request in cycle[1:] if cycle[0] not in ng_sets[request]}
            fits = len(lacking) <= room and all(len(ng_sets[request]) < MOST_NG_PLAIN for request in lacking)
            if fits and len(cycle) <= Parameters.longest_cycle:
                room -= len(lacking)
                for request in lacking:
                    ng_sets[request].append(cycle[0])
        return self.with_ng_sets(tuple(map(tuple, ng_sets)))


def _cycles(solution: Solution, request_of: list[int]) -> dict[tuple[int, ...], float]:
    """The requests of each stretch from a visit up to the next visit to the same request, with its flow."""
    cycles: dict[tuple[int, ...], float] = defaultdict(float)
    for _, path, share in solution.in_use:
        requests, last_seen = tuple(request_of[node] for node in path[1:-1]), dict[int, int]()
        for position, request in enumerate(requests):
            if request in last_seen:
                cycles[requests[last_seen[request] : position]] += share
            last_seen[request] = position
    return cycles
