"""The routes of graphs with rich labels."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from tourproof.decompose.context import SECOND, Context
from tourproof.decompose.meters import NEIGHBOURS
from tourproof.decompose.objective import Objective
from tourproof.decompose.paths import Limits, Paths
from tourproof.decompose.plans import in_order, routes_in
from tourproof.decompose.pool import Pool
from tourproof.decompose.priced import Labelling, Priced, Stage
from tourproof.decompose.rich_graphs import round_trips, true_costs, windows_by_precedence
from tourproof.decompose.solution import ZERO, Solution
from tourproof.formulations.network import Floats
from tourproof.kernel import MOST_NG_RICH, PricingLimits, RichGraph, RichPricing, Routes, Rows

# A longer cycle takes much memory to forbid, and is easily replaced by another.
_LONGEST_CYCLE = 12
# A cycle pays well if the prize is this many times its cost.
_MUCH = 1.5
_DEAR_LABELLING = 0.4 * SECOND
# The share of the seeds that other fleets try too, and the steps of local search from each.
_SHARED = 0.3
_STEPS = {Stage.NEARBY: 15, Stage.FARTHER: 80}
_LIMITS = {
    Stage.QUICK: Limits(10, 3, 25, 50),
    Stage.THOROUGH: Limits(25, 25, 30, 80),
    Stage.DEEP: Limits(30, 250, 40, 150),
    Stage.EXACT: Limits(0, 0, 50, 150),
}


@dataclass(frozen=True, eq=False)
class RichPaths(Paths[RichGraph]):
    """Each node has its neighbours."""

    trips: Floats = field(kw_only=True)
    """The cheapest cycle through each node and item."""

    limits = _LIMITS
    work_per_route = 1500
    widest_gap = 1.5

    @classmethod
    def of(cls, context: Context, objective: Objective) -> Self:
        trips = round_trips(context.skeleton)
        nearest = np.argsort(trips, axis=1, kind="stable")[:, : NEIGHBOURS - 1].tolist()
        neighbours = [
            [item for item in own if trips[node, item] < np.inf] for node, own in enumerate(nearest)
        ]
        graphs = tuple(
            own.graph.weighted(objective.weight).without(context.needless_arcs).with_ng_sets(neighbours)
            for own in context.rich_fleets
        )
        if objective.is_cost and objective.most_skips is None:
            for node, opens, closes in windows_by_precedence(context.skeleton):
                graphs = tuple(graph.with_window(node, opens, closes) for graph in graphs)
        awake = {
            (k, position)
            for k, own in enumerate(context.rich_fleets)
            for position, is_needed in enumerate(own.first_awake)
            if is_needed or not context.switches.lazy_resources
        }
        return cls(context, graphs, neighbours, trips=trips)._waking(awake)

    def _label(self, graph: RichGraph, rows: Rows, duals: Floats, effort: PricingLimits) -> RichPricing:
        return RichPricing(graph, rows, duals, effort, self.context.stop)

    def offers(self, stage: Stage) -> bool:
        """Heuristic labelling is the quicker, unless an hourly cost misleads it or labels are very many."""
        if stage not in _STEPS:
            return super().offers(stage)
        context = self.context
        is_needed = context.last_work.get(Stage.EXACT, 0) > _DEAR_LABELLING or any(
            fleet.timing.hourly for fleet in context.skeleton.fleets
        )
        return context.switches.local_search_pricing and is_needed and any(g.weight > 0 for g in self.graphs)

    def nearby(self, rows: Rows, duals: Floats, stage: Stage, seeds: Routes) -> Priced:
        """Each fleet starts from its own routes among the seeds, and from a few of the others."""
        context, routes, work = self.context, Routes(), 0
        seed, owners = context.work.total(), seeds.vehicle_types()
        fleets = len(self.graphs)
        is_shared = np.random.default_rng(seed).random((fleets, len(owners))) < _SHARED / fleets
        for k, graph in enumerate(self.graphs):
            if len(chosen := np.flatnonzero((owners == k) | is_shared[k])):
                effort = PricingLimits(routes=max(10, len(chosen)), threads=self._threads(stage))
                with context.timed("pricing"):
                    found, spent = graph.local_search(
                        rows, duals, seeds.take(chosen), _STEPS[stage], effort, seed, context.stop
                    )
                routes.extend(found)
                work += spent
        context.work["pricing"] += work
        context.last_work[stage] = work
        return Priced(routes, [-math.inf] * len(self.graphs), work)

    def _enumerate(
        self, fleet: int, labelling: Labelling, gap: float, most_labels: int, most_routes: int, visits: float
    ) -> Routes | None:
        """A route gives way to another over the same items only if labels know all about both."""
        assert isinstance(labelling, RichPricing)
        skeleton = self.context.skeleton
        pinned = [False] * len(skeleton.item_of)
        for rule in skeleton.precedences:
            for side in ((rule.first, rule.first_is_pickup), (rule.second, rule.second_is_pickup)):
                for node in skeleton.network.side(*side):
                    pinned[node] = True
        is_known = self.context.rich_fleets[fleet].is_exact and not (
            skeleton.span_rate or skeleton.has_plug_ins
        )
        pinned[skeleton.network.start] = not is_known
        return labelling.enumerate(gap, most_labels, most_routes, visits, pinned)

    def _pool(self, routes: Routes) -> Pool:
        return Pool(self.context, routes, self.whole_graphs)

    @property
    def whole_graphs(self) -> tuple[RichGraph, ...]:
        """With every resource awake."""
        fleets = zip(self.graphs, self.context.rich_fleets, strict=True)
        return tuple(graph.with_active([True] * len(own.first_awake)) for graph, own in fleets)

    def costs_of(self, routes: Routes) -> Floats:
        return true_costs(self.graphs, routes)

    def fresh_routes(self) -> Routes:
        context, plan = self.context, self.context.search.ledger.plan
        if plan is context.known_plan:
            return Routes()
        context.known_plan = plan
        routes = in_order(context, routes_in(context, plan))
        costs = self.costs_of(routes)
        return routes.at_costs(costs).take(np.flatnonzero(costs < np.inf))

    def amended(self, amend: Callable[[int, RichGraph], RichGraph], nodes: list[int]) -> Self:
        return replace(self, graphs=tuple(amend(k, graph) for k, graph in enumerate(self.graphs)))

    def minding_duration(self) -> Self:
        return self._waking({(k, 0) for k in range(len(self.graphs))})

    def obeying(self, solution: Solution, tolerance: float) -> Self:
        more, owners = set(), solution.routes.vehicle_types()
        for k, own in enumerate(self.context.rich_fleets):
            for position in range(len(own.first_awake)):
                if (k, position) not in self.awake:
                    costs = self._graph_with(k, self.awake | {(k, position)}).costs(solution.routes)
                    is_broken = (owners == k) & (costs > solution.routes.costs() + ZERO / 100)
                    if solution.shares[is_broken].sum() > tolerance * solution.shares[owners == k].sum():
                        more.add((k, position))
        return self._waking(more) if more else self

    def _graph_with(self, fleet: int, awake: frozenset[tuple[int, int]]) -> RichGraph:
        count = len(self.context.rich_fleets[fleet].first_awake)
        return self.graphs[fleet].with_active([(fleet, position) in awake for position in range(count)])

    def _waking(self, more: set[tuple[int, int]]) -> Self:
        awake = self.awake | more
        return replace(
            self, graphs=tuple(self._graph_with(k, awake) for k in range(len(self.graphs))), awake=awake
        )

    def remembering(self, solution: Solution) -> Self:
        neighbours = [list(own) for own in self.neighbours]
        cycles, room = self._cycles(solution), len(neighbours)
        for item, between in sorted(cycles, key=lambda cycle: len(cycle[1]) ** 2 / cycles[cycle]):
            lacking = {node for node in between if item not in neighbours[node]}
            fits = len(lacking) <= room and all(len(neighbours[node]) < MOST_NG_RICH for node in lacking)
            if fits and len(between) < _LONGEST_CYCLE:
                room -= len(lacking)
                for node in lacking:
                    neighbours[node].append(item)
        # An item with a high prize would just go round by another node.
        for item in sorted({item for item, _ in cycles}, key=lambda item: -solution.duals[item]):
            prize = solution.duals[item] / (self.graphs[0].weight or np.inf)
            for node in np.flatnonzero(_MUCH * self.trips[:, item] < prize).tolist():
                if item not in neighbours[node] and len(neighbours[node]) < MOST_NG_RICH // 2:
                    neighbours[node].append(item)
        if neighbours == self.neighbours:
            return self
        graphs = tuple(graph.with_ng_sets(neighbours) for graph in self.graphs)
        return replace(self, graphs=graphs, neighbours=neighbours)

    def _cycles(self, solution: Solution) -> dict[tuple[int, tuple[int, ...]], float]:
        """Each item that is served twice, with the nodes between the two times, and the flow."""
        skeleton = self.context.skeleton
        cycles: dict[tuple[int, tuple[int, ...]], float] = defaultdict(float)
        for _, path, share in solution.in_use:
            last_seen: dict[int, int] = {}
            for position, item in enumerate(skeleton.owner_of[path[1:-1]].tolist(), 1):
                if item in last_seen and self.context.item_of[path[position]] == item:
                    cycles[item, tuple(path[last_seen[item] + 1 : position])] += share
                last_seen[item] = position
        return cycles
