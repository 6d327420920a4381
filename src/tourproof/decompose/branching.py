"""Chooses what to branch on: a count of routes, who serves an item, an edge, or at last an arc."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from tourproof.decompose.context import Context
from tourproof.decompose.generation import Generation
from tourproof.decompose.master import Master
from tourproof.decompose.paths import Paths, Space, restricted
from tourproof.decompose.rows import Kind, Row, routes_of, visits_to
from tourproof.decompose.solution import ZERO, Solution
from tourproof.kernel import Flow

# So many candidates get so many simplex steps, and then so many finalists so many steps of pricing.
_CANDIDATES, _SIMPLEX_STEPS = 14, 100
_FINALISTS, _PRICING_STEPS = 3, 6
_PART_OF_THE_GAP = 0.7
_Key = tuple[str, int, int, int]
"""The kind of flow, its fleet or -1, and up to two nodes or items."""


@dataclass(frozen=True)
class Candidate:
    key: _Key
    flow: Flow
    value: float

    @property
    def rows(self) -> tuple[Row, Row]:
        counted = self.key[1] if self.key[0] == "routes" else None
        down = Row(Kind.BRANCH, self.flow, upper=math.floor(self.value), counted=counted)
        return down, Row(Kind.BRANCH, self.flow, lower=math.ceil(self.value))


class Brancher:
    """Strong branching in phases, each dearer and with fewer candidates (Pecin and others 2017)."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._scores: dict[_Key, float] = {}

    def choose(self, master: Master, space: Space, solution: Solution) -> tuple[Row, Row] | None:
        """None if each fleet's flow on each arc is whole, and so the routes are whole too."""
        flows = self._fractional_flows(solution)
        if not flows:
            return None
        ranked = sorted(flows, key=lambda key: -self._promise(key, flows[key], master))
        if not self._context.switches.strong_branching:
            return Candidate(ranked[0], self._flow(ranked[0]), flows[ranked[0]]).rows

        tried = sorted((key for key in ranked if key in self._scores), key=lambda key: -self._scores[key])
        keys = list(dict.fromkeys([*tried[: _CANDIDATES // 2], *ranked]))[:_CANDIDATES]
        candidates = [Candidate(key, self._flow(key), flows[key]) for key in keys]
        for each in candidates:
            self._scores[each.key] = self._tried(master, solution, each)
        finalists = sorted(candidates, key=lambda each: -self._scores[each.key])[:_FINALISTS]
        # Over a pool, a node is hardly more work than a finalist would be.
        if len(finalists) == 1 or not isinstance(space, Paths):
            return finalists[0].rows
        return max(
            finalists,
            key=lambda each: score(
                master, solution, [estimate(master, restricted(space, row), row) for row in each.rows]
            ),
        ).rows

    def on_fleet_size(self, master: Master, solution: Solution) -> tuple[Row, Row] | None:
        """A part of a vehicle's fixed cost is a gap that cuts hardly close. None if there is no large one."""
        skeleton, objective = self._context.skeleton, master.objective
        if solution.is_artificial or not skeleton.fleets:
            return None
        fixed_costs = [objective.weight * fleet.source.vehicle.fixed_cost for fleet in skeleton.fleets]
        counts = np.bincount(solution.routes.vehicle_types(), solution.shares, len(fixed_costs)).tolist()
        candidates = [
            Candidate(("routes", fleet, 0, 0), routes_of(skeleton, fleet), count)
            for fleet, count, cost in [(-1, sum(counts), min(fixed_costs))]
            + [(k, counts[k], fixed_costs[k]) for k in range(len(counts)) if len(counts) > 1]
            if abs(count - round(count)) > 1e-3
            and cost * (-count % 1) > _PART_OF_THE_GAP * objective.gap(solution.value)
        ]
        if len(candidates) > 1:
            candidates.sort(key=lambda each: -self._tried(master, solution, each))
        return candidates[0].rows if candidates else None

    def _tried(self, master: Master, solution: Solution, candidate: Candidate) -> float:
        values = [master.try_row(row, _SIMPLEX_STEPS) or solution.value for row in candidate.rows]
        return score(master, solution, values)

    def _fractional_flows(self, solution: Solution) -> dict[_Key, float]:
        skeleton = self._context.skeleton
        start, end = skeleton.network.start, skeleton.network.end
        is_mixed = len(skeleton.fleets) > 1
        sums: dict[_Key, float] = defaultdict(float)
        for (fleet, tail, head), flow in solution.flows.items():
            ends = sorted((tail, start if head == end else head))
            sums["edge", -1, ends[0], ends[1]] += flow
            for owner in (-1, fleet) if is_mixed else (-1,):
                if tail == start:
                    sums["routes", owner, 0, 0] += flow
                if self._context.item_of[head] < len(skeleton.items):
                    sums["item", owner, self._context.item_of[head], 0] += flow
        arcs: dict[_Key, float] = {("arc", *arc): flow for arc, flow in solution.flows.items()}
        for least, values in ((0.01, sums), (0.01, arcs), (ZERO, arcs)):
            if found := {key: value for key, value in values.items() if abs(value - round(value)) > least}:
                return found
        return {}

    def _promise(self, key: _Key, value: float, master: Master) -> float:
        """Near a half is best. Counts come first, and a long edge moves the bound more than a short one."""
        kind, _, one, other = key
        balance = min(value % 1, -value % 1)
        if kind != "edge":
            return 1e9 * balance if balance > 0.1 else balance
        length = master.objective.weight * float(self._context.skeleton.fleets[0].cost[other, one])
        return balance * math.sqrt(1 + max(0.0, length))

    def _flow(self, key: _Key) -> Flow:
        skeleton = self._context.skeleton
        kind, fleet, one, other = key
        if kind == "routes":
            return routes_of(skeleton, fleet)
        if kind == "item":
            return visits_to(skeleton, one, fleet)
        if kind == "arc":
            return Flow([one], [other], fleet)
        return Flow([one, other], [one, skeleton.network.end if other == skeleton.network.start else other])


def score(master: Master, solution: Solution, values: list[float]) -> float:
    """The product of the two gains (Achterberg 2007). Going past the cutoff gains no more."""
    gap = max(master.objective.cutoff - solution.value, 1e-6)
    return math.prod(min(max((value - solution.value) / gap, 1e-4), 1.0) for value in values)


def estimate(master: Master, space: Space, *rows: Row) -> float:
    """The LP's value over these routes and with these rows, after a little pricing."""
    trial = Master(master.context, master.objective, master.snapshot())
    if rows:
        trial.add_rows(rows)
    else:
        trial.reprice(space.costs_of(trial.routes))
    return Generation(trial, space).estimate(_PRICING_STEPS).value
