"""Branching on a fractional flow: a count of routes, who serves a request, an edge, or at last an arc.

Strong branching goes in phases, each dearer and with fewer candidates (Pecin and others 2017).
"""

import math
from collections import defaultdict
from typing import NamedTuple

from tourproof.decompose.branching import rule
from tourproof.decompose.branching.decisions import FlowLimit
from tourproof.decompose.branching.rule import Branching, BranchingRule, score, strongest
from tourproof.decompose.generation.relaxation import Relaxation
from tourproof.decompose.master.rows import Kind, Row, routes_of, visits_to
from tourproof.decompose.master.solution import ZERO
from tourproof.decompose.problem.skeleton import Skeleton
from tourproof.kernel import Flow


class Candidate(NamedTuple):
    kind: str
    vehicle_type: int = -1
    """-1 for all."""
    one: int = 0
    other: int = 0
    """Nodes, or a request."""

    def rows(self, skeleton: Skeleton, value: float) -> tuple[Row, Row]:
        flow, counted = self._flow(skeleton), self.vehicle_type if self.kind == "routes" else None
        down = Row(Kind.BRANCH, flow, upper=math.floor(value), counted=counted)
        return down, Row(Kind.BRANCH, flow, lower=math.ceil(value))

    def branching(self, skeleton: Skeleton, value: float) -> Branching:
        return Branching([[FlowLimit(row)] for row in self.rows(skeleton, value)])

    def lp_score(self, relaxation: Relaxation, value: float) -> float:
        """Without pricing."""
        rows = self.rows(relaxation.context.skeleton, value)
        values = (relaxation.master.try_row(row, rule.Parameters.simplex_steps) for row in rows)
        return score([each or relaxation.solution.value for each in values], relaxation)

    def _flow(self, skeleton: Skeleton) -> Flow:
        kind, vehicle_type, one, other = self
        if kind == "routes":
            return routes_of(skeleton, vehicle_type)
        if kind == "request":
            return visits_to(skeleton, one, vehicle_type)
        if kind == "arc":
            return Flow([one], [other], vehicle_type)
        return Flow([one, other], [one, skeleton.network.end if other == skeleton.network.start else other])


class Flows(BranchingRule):
    candidates, finalists = 14, 3

    def __init__(self) -> None:
        self._scores: dict[Candidate, float] = {}

    def branch(self, relaxation: Relaxation) -> Branching | None:
        """None if each vehicle type's flow on each arc is whole, and so the routes are whole too."""
        skeleton, flows = relaxation.context.skeleton, _fractional_flows(relaxation)
        ranked = sorted(flows, key=lambda each: -_promise(each, flows[each], relaxation))
        if not (ranked and relaxation.context.switches.strong_branching):
            return ranked[0].branching(skeleton, flows[ranked[0]]) if ranked else None
        tried = sorted(
            (each for each in ranked if each in self._scores), key=lambda each: -self._scores[each]
        )
        candidates = list(dict.fromkeys([*tried[: self.candidates // 2], *ranked]))[: self.candidates]
        for each in candidates:
            self._scores[each] = each.lp_score(relaxation, flows[each])
        candidates.sort(key=lambda each: -self._scores[each])
        # Over enumerated routes, a node is hardly more work than a finalist would be.
        finalists = candidates[: 1 if relaxation.is_enumerated else self.finalists]
        return strongest([each.branching(skeleton, flows[each]) for each in finalists], relaxation)


def _fractional_flows(relaxation: Relaxation) -> dict[Candidate, float]:
    skeleton, request_of = relaxation.context.skeleton, relaxation.context.problem.request_of
    start, end, flows = skeleton.network.start, skeleton.network.end, relaxation.solution.flows
    sums: dict[Candidate, float] = defaultdict(float)
    for (vehicle_type, tail, head), flow in flows.items():
        sums[Candidate("edge", -1, *sorted((tail, start if head == end else head)))] += flow
        for owner in (-1, vehicle_type) if len(skeleton.vehicle_types) > 1 else (-1,):
            if tail == start:
                sums[Candidate("routes", owner)] += flow
            if request_of[head] < len(skeleton.requests):
                sums[Candidate("request", owner, request_of[head])] += flow
    arcs = {Candidate("arc", *arc): flow for arc, flow in flows.items()}
    for least, values in ((0.01, sums), (0.01, arcs), (ZERO, arcs)):
        if found := {each: value for each, value in values.items() if abs(value - round(value)) > least}:
            return found
    return {}


def _promise(candidate: Candidate, value: float, relaxation: Relaxation) -> float:
    """Near a half is best. Counts come first, and a long edge moves the bound more than a short one."""
    balance = min(value % 1, -value % 1)
    if candidate.kind != "edge":
        return 1e9 * balance if balance > 0.1 else balance
    cost = float(relaxation.context.skeleton.vehicle_types[0].cost[candidate.other, candidate.one])
    return balance * math.sqrt(1 + max(0.0, relaxation.objective.weight * cost))
