"""The routes of graphs with plain labels."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tourproof.decompose.context import Context
from tourproof.decompose.objective import Objective
from tourproof.decompose.paths import Paths
from tourproof.decompose.plain_graphs import nearest_items
from tourproof.decompose.solution import Solution
from tourproof.formulations.network import Floats
from tourproof.kernel import MOST_NG_PLAIN, Graph, Pricing, PricingLimits, Routes, Rows

# A longer cycle takes much memory to forbid, and is easily replaced by another.
_LONGEST_CYCLE = 8


@dataclass(frozen=True, eq=False)
class PlainPaths(Paths[Graph]):
    """Each item has its neighbours."""

    @classmethod
    def of(cls, context: Context, objective: Objective) -> Self:
        skeleton = context.skeleton
        neighbours, graphs = nearest_items(skeleton), []
        for k, (fleet, own) in enumerate(zip(skeleton.fleets, context.resources, strict=True)):
            context.checkpoint()
            arcs = fleet.arcs & ~context.needless_arcs
            graphs.append(
                own.graph(k, context.item_of, arcs, objective.weight * fleet.cost).with_ng_sets(neighbours)
            )
        every = {(k, at) for k, own in enumerate(context.resources) for at in range(len(own.optional))}
        paths = cls(context, tuple(graphs), neighbours)
        return paths._waking(set() if context.switches.lazy_resources else every)

    def _label(self, graph: Graph, rows: Rows, duals: Floats, effort: PricingLimits) -> Pricing:
        return Pricing(graph, rows, duals, effort, self.context.stop)

    def costs_of(self, routes: Routes) -> Floats:
        costs = np.full(len(routes), np.inf)
        for graph in self.graphs:
            admitted = graph.admitted(routes)
            costs[admitted] = routes.costs()[admitted]
        return costs

    def obeying(self, solution: Solution, tolerance: float) -> Self:
        broken: dict[tuple[int, int], float] = defaultdict(float)
        for fleet, path, share in solution.in_use:
            for position, resource in enumerate(self.context.resources[fleet].optional):
                broken[fleet, position] += 0 if resource.allows(path) else share
        more = {key for key, share in broken.items() if share > tolerance * solution.shares.sum()}
        return self if more <= self.awake else self._waking(more)

    def _waking(self, more: set[tuple[int, int]]) -> Self:
        awake, graphs = self.awake | more, []
        for k, (graph, own) in enumerate(zip(self.graphs, self.context.resources, strict=True)):
            woken = [each for position, each in enumerate(own.optional) if (k, position) in awake]
            asleep = [each for each in own.optional if each not in woken]
            graphs.append(graph.with_resources([*own.needed, *woken], asleep))
        return replace(self, graphs=tuple(graphs), awake=awake)

    def remembering(self, solution: Solution) -> Self:
        neighbours = [list(own) for own in self.neighbours]
        cycles = _cycles(solution, self.context.item_of)
        room = len(neighbours)
        for cycle in sorted(cycles, key=lambda cycle: (len(cycle) - 1) ** 2 / cycles[cycle]):
            lacking = {item for item in cycle[1:] if cycle[0] not in neighbours[item]}
            fits = len(lacking) <= room and all(len(neighbours[item]) < MOST_NG_PLAIN for item in lacking)
            if fits and len(cycle) <= _LONGEST_CYCLE:
                room -= len(lacking)
                for item in lacking:
                    neighbours[item].append(cycle[0])
        if neighbours == self.neighbours:
            return self
        graphs = tuple(graph.with_ng_sets(neighbours) for graph in self.graphs)
        return replace(self, graphs=graphs, neighbours=neighbours)


def _cycles(solution: Solution, item_of: list[int]) -> dict[tuple[int, ...], float]:
    """The items of each stretch from a visit up to the next visit to the same item, with its flow."""
    cycles: dict[tuple[int, ...], float] = {}
    for _, path, share in solution.in_use:
        items, last_seen = tuple(item_of[node] for node in path[1:-1]), dict[int, int]()
        for position, item in enumerate(items):
            if item in last_seen:
                cycle = items[last_seen[item] : position]
                cycles[cycle] = cycles.get(cycle, 0.0) + share
            last_seen[item] = position
    return cycles
