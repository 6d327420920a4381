"""The bound: the least that any plan can cost, given the least reduced costs of its parts."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple

from tourproof.model import Problem, Verdict
from tourproof.validate import checker
from tourproof.validate.certificate.arcs import cheapest_arcs
from tourproof.validate.certificate.budget import Budget
from tourproof.validate.certificate.document import (
    ArcProof,
    Certificate,
    CountSplit,
    Proof,
    Rejected,
    TimeSplit,
)
from tourproof.validate.certificate.fingerprint import is_fingerprint_of
from tourproof.validate.certificate.graph import Graph
from tourproof.validate.certificate.instance import UNIT, Instance
from tourproof.validate.certificate.prices import Prices
from tourproof.validate.certificate.routes import RouteSearch

Whole = int | float
"""An integer, or `math.inf` where there is no such plan. No other float occurs."""
Counts = Mapping[int | None, tuple[int, int]]
"""The least and the most routes with visits: of each fleet, and under None of all."""


class Verified(NamedTuple):
    lower_bound: Fraction
    """On every plan that skips at most `skips` mandatory shipments, which an optimal one does."""
    skips: int
    skips_are_fewest: bool
    verdict: Verdict | None
    """On the certificate's plan."""


def verify(problem: Problem, certificate: Certificate, plug_ins: Iterable[checker.Rule] = ()) -> Verified:
    """Raises Rejected, or returns what is proved."""
    if not is_fingerprint_of(problem, certificate.fingerprint):
        raise Rejected("It was made for another problem, or with other options for reading this one.")
    verdict, skips = None, sum(shipment.is_mandatory for shipment in problem.shipments)
    if certificate.plan is not None:
        verdict = checker.check_plan(problem, certificate.plan, plug_ins)
        if not verdict.feasible:
            raise Rejected(f"Its plan breaks a rule. {verdict.violations[0].message}")
        skips = verdict.skipped_mandatory

    budget, bound = Budget(certificate.steps), Fraction(0)
    if certificate.bound is not None:
        instance = Instance(problem, skips)
        bound = as_cost(instance, derive(instance, certificate.bound, all_counts(instance), budget))
    if bound < certificate.lower_bound:
        raise Rejected(f"It claims a bound of {certificate.lower_bound}, but proves only {float(bound)}.")
    if skips and certificate.fewest_skips is not None:
        free = Instance(problem, skips - 1, unit=0)  # Where every plan is free, none costs more than zero.
        if derive(free, certificate.fewest_skips, all_counts(free), budget) <= 0:
            raise Rejected("It fails to prove that no plan skips fewer mandatory shipments.")
    return Verified(bound, skips, not skips or certificate.fewest_skips is not None, verdict)


def as_cost(instance: Instance, bound: Whole) -> Fraction:
    """Gives back what rounding to whole units can have added: half a unit for each cost in a plan."""
    terms = 2 * (len(instance.tasks) + len(instance.problem.vehicles))
    # With no plan at all any bound is true, and none is of use.
    return Fraction(0 if bound == math.inf else max(0, int(bound) - terms // 2), UNIT)


def all_counts(instance: Instance) -> Counts:
    problem = instance.problem
    most = len(problem.vehicles) if problem.max_active_vehicles is None else problem.max_active_vehicles
    counts: Counts = {fleet: (0, len(vehicles)) for fleet, vehicles in enumerate(instance.fleets)}
    return {**counts, None: (problem.min_active_vehicles, min(most, len(instance.penalties)))}


def halves(counts: Counts, fleet: int | None, routes: int) -> tuple[Counts, Counts]:
    if fleet not in counts or not counts[fleet][0] <= routes < counts[fleet][1]:
        raise Rejected(f"It splits at {routes} routes, which is outside their range.")
    return {**counts, fleet: (counts[fleet][0], routes)}, {**counts, fleet: (routes + 1, counts[fleet][1])}


def derive(instance: Instance, proof: Proof, counts: Counts, budget: Budget) -> Whole:
    """A bound, in units, on the plans that have these numbers of routes."""
    budget.spend(
        100 * (instance.depot + len(instance.problem.vehicles) + 10 * len(instance.problem.precedences))
    )
    if isinstance(proof, TimeSplit):
        early, late = instance.halves(proof.task, proof.time)
        return min(derive(early, proof.at_most, counts, budget), derive(late, proof.more, counts, budget))
    if isinstance(proof, CountSplit):
        few, many = halves(counts, proof.fleet, proof.routes)
        return min(derive(instance, proof.at_most, few, budget), derive(instance, proof.more, many, budget))
    prices, fleets = Prices(instance, proof, budget), range(len(instance.fleets))
    if isinstance(proof, ArcProof):
        (*visits, start), grain = cheapest_arcs(prices, proof.potentials)
        return total(prices, counts, [start for _ in fleets], sum(min(0, each) for each in visits), grain)
    routes, idle, grain = [], 0, 0
    for fleet in fleets:
        graph = Graph(instance, fleet, proof.rules, budget)
        routes.append(
            min((each.cost for each in RouteSearch(graph, prices, proof).finished()), default=math.inf)
        )
        idle, grain = idle + graph.idle_cost * len(instance.fleets[fleet]), math.gcd(grain, graph.grain)
    return total(prices, counts, routes, idle, grain)


def total(prices: Prices, counts: Counts, routes: list[Whole], rest: int, grain: int) -> Whole:
    """`routes` has the least reduced cost of a route of each fleet. `grain` divides all costs of routes."""
    instance = prices.instance
    needed = [cost for fleet, cost in enumerate(routes) for _ in range(counts[fleet][0])]
    spare = sorted(cost for fleet, cost in enumerate(routes) for _ in range(*counts[fleet]))
    least, most = (count - len(needed) for count in counts[None])
    if most < 0 or least > min(most, len(spare)):
        return math.inf
    used = needed + [cost for rank, cost in enumerate(spare[:most]) if rank < least or cost < 0]
    if math.inf in used:
        return math.inf

    optional: list[int] = []
    mandatory: list[int] = []
    for shipment, penalty in instance.penalties.items():
        (mandatory if penalty is None else optional).append(
            min(0, (penalty or 0) - prices.earned_by(shipment))
        )
    bound = prices.constant + rest + sum(used) + sum(optional) + sum(sorted(mandatory)[: instance.skips])
    # In the relaxation every plan costs a multiple of the grain.
    grain = math.gcd(grain, *(penalty or 0 for penalty in instance.penalties.values())) or 1
    return -(-bound // grain) * grain
