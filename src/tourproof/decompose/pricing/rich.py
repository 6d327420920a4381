"""Labelling with rich labels, and local search around the master's routes. Each node has an ng-set."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tourproof.decompose.context import Context
from tourproof.decompose.master.master import Master
from tourproof.decompose.master.objective import Objective
from tourproof.decompose.master.solution import ZERO, Solution
from tourproof.decompose.pricing.labelling import LabellingPricer, Limits
from tourproof.decompose.pricing.pricer import Priced, Stage, Strategy
from tourproof.decompose.problem.rich import RichProblem
from tourproof.decompose.problem.rich_graphs import true_costs, windows_by_precedence
from tourproof.decompose.problem.windows import NG_SIZE
from tourproof.decompose.work import SECOND
from tourproof.formulations.network import Floats
from tourproof.kernel import MOST_NG_RICH, Deadline, PricingLimits, RichGraph, RichPricing, Routes, Rows


class Parameters:
    longest_cycle = 12
    """A longer one takes much memory to forbid, and is easily replaced by another."""
    rewarding_cycle = 1.5
    """A cycle pays well if the prize is this many times its cost."""
    slow_labelling = 0.4 * SECOND
    """From this work of exact pricing on, local search joins in."""
    shared_seeds = 0.3
    """The share of a vehicle type's routes that local search also tries on the other types."""


_MOVES = {Stage.NEARBY: 15, Stage.FARTHER: 80}
_LIMITS = {
    Stage.QUICK: Limits(10, 3, 25, 50),
    Stage.THOROUGH: Limits(25, 25, 30, 80),
    Stage.DEEP: Limits(30, 250, 40, 150),
    Stage.EXACT: Limits(0, 0, 50, 150),
}


@dataclass(frozen=True, eq=False)
class RichPricer(LabellingPricer[RichGraph]):
    problem: RichProblem

    limits = _LIMITS
    strategy = Strategy(
        adapts_stages=True,
        discounts_duals=True,
        smooths_labelling=False,
        takes_new_plans=True,
        work_per_route=1500,
        widest_gap=1.5,
    )

    @classmethod
    def of(cls, problem: RichProblem, context: Context, objective: Objective) -> Self:
        trips = problem.round_trips
        nearest = np.argsort(trips, axis=1, kind="stable")[:, : NG_SIZE - 1].tolist()
        ng_sets = tuple(tuple(k for k in own if trips[node, k] < np.inf) for node, own in enumerate(nearest))
        graphs = tuple(
            own.graph.weighted(objective.weight).without(problem.needless_arcs).with_ng_sets(ng_sets)
            for own in problem.types
        )
        if objective.is_cost and objective.most_skips is None:
            for node, opens, closes in windows_by_precedence(problem.skeleton):
                graphs = tuple(graph.with_window(node, opens, closes) for graph in graphs)
        active = {
            (k, position)
            for k, own in enumerate(problem.types)
            for position, is_needed in enumerate(own.active_at_first)
            if is_needed or not context.switches.lazy_resources
        }
        return cls(problem, graphs, ng_sets)._with_active(active)

    def _label(
        self, graph: RichGraph, rows: Rows, duals: Floats, limits: PricingLimits, deadline: Deadline
    ) -> RichPricing:
        return RichPricing(graph, rows, duals, limits, deadline)

    def _cache_bytes(self, graph: RichGraph) -> int:
        return graph.cache_bytes

    def offers(self, context: Context, stage: Stage) -> bool:
        """Heuristic labelling is the quicker, unless an hourly cost misleads it or labels are very many."""
        if stage not in _MOVES:
            return super().offers(context, stage)
        is_slow = context.experience.work.get(Stage.EXACT, 0) > Parameters.slow_labelling
        is_needed = is_slow or any(each.timing.hourly for each in context.skeleton.vehicle_types)
        return context.switches.local_search_pricing and is_needed and any(g.weight > 0 for g in self.graphs)

    def price(self, master: Master, duals: Floats, stage: Stage, most_work: float = math.inf) -> Priced:
        if stage in _MOVES:
            return self._search_locally(master, duals, stage)
        return super().price(master, duals, stage, most_work)

    def _search_locally(self, master: Master, duals: Floats, stage: Stage) -> Priced:
        """Each vehicle type starts from its own among the master's best routes, and from a few others."""
        context, seeds, routes, work = master.context, master.seeds(duals), Routes(), 0
        seed, owners, types = context.work.total(), seeds.vehicle_types(), len(self.graphs)
        is_shared = np.random.default_rng(seed).random((types, len(owners))) < Parameters.shared_seeds / types
        for k, graph in enumerate(self.graphs):
            if len(chosen := np.flatnonzero((owners == k) | is_shared[k])):
                limits = PricingLimits(routes=max(10, len(chosen)), threads=self._threads(context, stage))
                with context.timed("pricing"):
                    found, spent = graph.local_search(
                        master.compiled,
                        duals,
                        seeds.take(chosen),
                        _MOVES[stage],
                        limits,
                        seed,
                        context.deadline,
                    )
                routes.extend(found)
                work += spent
        context.work["pricing"] += work
        context.experience.work[stage] = work
        return Priced(routes, [-math.inf] * types, work)

    def _enumerate(
        self,
        vehicle_type: int,
        labelling: RichPricing,
        gap: float,
        most_labels: int,
        most_routes: int,
        visits: float,
    ) -> Routes | None:
        """A route gives way to another over the same requests only if labels know all about both."""
        skeleton = self.problem.skeleton
        pinned = [False] * len(skeleton.request_of)
        for rule in skeleton.precedences:
            for side in ((rule.first, rule.first_is_pickup), (rule.second, rule.second_is_pickup)):
                for node in skeleton.network.side(*side):
                    pinned[node] = True
        is_relaxed = not self.problem.types[vehicle_type].is_exact
        pinned[skeleton.network.start] = bool(is_relaxed or skeleton.span_rate or skeleton.has_plug_ins)
        return labelling.enumerate(gap, most_labels, most_routes, visits, pinned)

    @property
    def whole_graphs(self) -> tuple[RichGraph, ...]:
        both = zip(self.graphs, self.problem.types, strict=True)
        return tuple(graph.with_active([True] * len(own.active_at_first)) for graph, own in both)

    def costs_of(self, routes: Routes) -> Floats:
        return true_costs(self.graphs, routes)

    def amended(self, amend: Callable[[int, RichGraph], RichGraph], nodes: list[int]) -> Self:
        return replace(self, graphs=tuple(amend(k, graph) for k, graph in enumerate(self.graphs)))

    def minding_duration(self) -> Self:
        return self._with_active({(k, 0) for k in range(len(self.graphs))})

    def activating(self, solution: Solution, tolerance: float) -> Self:
        more, owners = set(), solution.routes.vehicle_types()
        for k, own in enumerate(self.problem.types):
            for position in range(len(own.active_at_first)):
                if (k, position) not in self.active:
                    costs = self._graph_with(k, self.active | {(k, position)}).costs(solution.routes)
                    is_broken = (owners == k) & (costs > solution.routes.costs() + ZERO / 100)
                    if solution.shares[is_broken].sum() > tolerance * solution.shares[owners == k].sum():
                        more.add((k, position))
        return self._with_active(more) if more else self

    def _graph_with(self, vehicle_type: int, active: frozenset[tuple[int, int]]) -> RichGraph:
        count = len(self.problem.types[vehicle_type].active_at_first)
        return self.graphs[vehicle_type].with_active([(vehicle_type, at) in active for at in range(count)])

    def _with_active(self, more: set[tuple[int, int]]) -> Self:
        active = self.active | more
        graphs = tuple(self._graph_with(k, active) for k in range(len(self.graphs)))
        return replace(self, graphs=graphs, active=active)

    def augmenting(self, solution: Solution) -> Self:
        ng_sets, room = [list(own) for own in self.ng_sets], len(self.ng_sets)
        cycles = self._cycles(solution)
        for request, between in sorted(cycles, key=lambda cycle: len(cycle[1]) ** 2 / cycles[cycle]):
            lacking = {node for node in between if request not in ng_sets[node]}
            fits = len(lacking) <= room and all(len(ng_sets[node]) < MOST_NG_RICH for node in lacking)
            if fits and len(between) < Parameters.longest_cycle:
                room -= len(lacking)
                for node in lacking:
                    ng_sets[node].append(request)
        # A request with a high prize would just go round by another node.
        for request in sorted({request for request, _ in cycles}, key=lambda each: -solution.duals[each]):
            prize = solution.duals[request] / (self.graphs[0].weight or np.inf)
            pays_well = Parameters.rewarding_cycle * self.problem.round_trips[:, request] < prize
            for node in np.flatnonzero(pays_well).tolist():
                if request not in ng_sets[node] and len(ng_sets[node]) < MOST_NG_RICH // 2:
                    ng_sets[node].append(request)
        return self.with_ng_sets(tuple(map(tuple, ng_sets)))

    def _cycles(self, solution: Solution) -> dict[tuple[int, tuple[int, ...]], float]:
        """Each request that is served twice, with the nodes between the two times, and the flow."""
        cycles: dict[tuple[int, tuple[int, ...]], float] = defaultdict(float)
        for _, path, share in solution.in_use:
            last_seen: dict[int, int] = {}
            for position, request in enumerate(self.problem.skeleton.owner_of[path[1:-1]].tolist(), 1):
                if request in last_seen and self.problem.request_of[path[position]] == request:
                    cycles[request, tuple(path[last_seen[request] + 1 : position])] += share
                last_seen[request] = position
        return cycles
