"""From a problem and a plan to a certificate, in whatever time there is."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from tourproof.certify.arcs import ArcFlow
from tourproof.certify.cases import Cases
from tourproof.certify.effort import NOTHING, Clock, OutOfTime, Proved, TimedBudget
from tourproof.certify.generation import Case, Setting
from tourproof.certify.master import Column
from tourproof.certify.pricing import Pricer
from tourproof.certify.program import Stuck
from tourproof.model import Plan, Problem, Vehicle, Verdict
from tourproof.validate.certificate.budget import MOST_STEPS
from tourproof.validate.certificate.document import ArcProof, Certificate, Rejected, RouteProof, Rule
from tourproof.validate.certificate.fingerprint import fingerprint
from tourproof.validate.certificate.instance import UNIT, Array, Instance
from tourproof.validate.certificate.verifier import all_counts, as_cost

_MOST_NODES_FOR_ARCS, _MOST_ARCS_FOR_ROUTES = 6000, 600_000
_FIRST_MEMORY = 4
_GIVING_UP = (OutOfTime, Rejected, Stuck)


def certificates(
    problem: Problem, verdict: Verdict | None, left: Callable[[], float]
) -> Iterator[Certificate]:
    """Ever better ones, the first at once. `verdict` is a feasible plan's, and `left` gives the seconds."""
    plan = Plan(tuple(each.route for each in verdict.itineraries)) if verdict else None
    skips = verdict.skipped_mandatory if verdict else sum(each.is_mandatory for each in problem.shipments)
    certificate = Certificate(
        fingerprint=fingerprint(problem), lower_bound=0.0, steps=0, plan=plan, bound=None, fewest_skips=None
    )
    yield certificate
    clock, spent = Clock(left), 0
    if verdict and skips:
        for proved in _proofs(Instance(problem, skips - 1, unit=0), None, UNIT // 1000, clock.part(0.3)):
            if proved.bound > 0:
                spent = proved.steps
                yield (
                    certificate := replace(certificate, fewest_skips=proved.proof, steps=_allowance(spent))
                )
                break
    instance = Instance(problem, skips)
    goal = math.inf if verdict is None else (verdict.cost - 2e-7 * max(1.0, verdict.cost)) * UNIT
    for proved in _proofs(instance, plan, goal, clock):
        # The claim is a float, and must not be rounded up.
        claim = math.nextafter(float(as_cost(instance, proved.bound)), 0.0)
        if claim > certificate.lower_bound and spent + proved.steps < 0.9 * MOST_STEPS:
            steps = _allowance(spent + proved.steps)
            yield (certificate := replace(certificate, lower_bound=claim, bound=proved.proof, steps=steps))


def _allowance(steps: int) -> int:
    """With room for a later release that counts a little differently."""
    return min(MOST_STEPS, 2 * steps + 10**6)


def _proofs(instance: Instance, plan: Plan | None, goal: float, clock: Clock) -> Iterator[Proved]:
    if instance.depot > _MOST_NODES_FOR_ARCS:
        return
    counts = all_counts(instance)
    by_routes = 0 < len(instance.fleets) * (instance.depot + 1) ** 2 <= _MOST_ARCS_FOR_ROUTES
    best = NOTHING
    with suppress(*_GIVING_UP):
        flow = ArcFlow(instance, clock)
        size = _size_of_costs(flow.costs, goal) if instance.unit else float(UNIT)
        best = flow.prove(size / 1000, size, clock, 0.15 if by_routes else 1.0)
        yield best
    if not (by_routes and isinstance(best.proof, ArcProof) and best.bound < goal):
        return
    first, every = _rules(instance)
    pricer = lru_cache(maxsize=8)(partial(Pricer, clock=clock))
    setting = Setting(clock, pricer, every, size / 1000, goal)
    cuts = [replace(cut, dual=0) for cut in best.proof.capacity_cuts]
    memory, columns = _neighbours(instance, flow.costs), _columns(instance, plan)
    cases = Cases(Case(setting, instance, counts, best, first, memory, cuts, columns, size))
    if Rule.PAIRS in first:
        # With loose pairs, labelling may never finish. They then wait until there is a bound without them.
        try:
            proof = RouteProof(rules=tuple(first), duals=best.proof.duals, memory=memory)
            pricer(instance, first).price(proof, counts, TimedBudget(clock.part(0.1)), None)
        except _GIVING_UP:
            cases.case.rules -= {Rule.PAIRS}
    with suppress(*_GIVING_UP):
        while cases.advance():
            yield cases.proved
    yield cases.proved


def _size_of_costs(costs: Array, goal: float) -> float:
    """About what a plan costs."""
    if goal == math.inf:
        goal = float(np.where(np.isfinite(costs), costs, 0).max(axis=0).sum())
    return min(max(goal, UNIT), 1e50)


def _rules(instance: Instance) -> tuple[frozenset[Rule], frozenset[Rule]]:
    """Those to start with, of which one must keep routes from circling for long, and all that apply."""
    problem = instance.problem
    vehicles = [problem.vehicles[fleet[0]] for fleet in instance.fleets]
    applies = {
        Rule.TIME: True,
        Rule.PAIRS: any(instance.is_pair),
        Rule.LOADS: any(each.load_limits for each in vehicles),
        Rule.ROUTE_LIMITS: any(
            v.route_duration_limit or v.travel_duration_limit or v.distance_limit for v in vehicles
        ),
        Rule.CONFLICTS: bool(problem.incompatibilities or problem.precedences),
    }
    every = frozenset(rule for rule, applied in applies.items() if applied)
    most_visits = 2 * len(instance.tasks)
    if not instance.tasks:
        return every, every
    first = every & {Rule.PAIRS}
    span = int(instance.closes[:-1].max(initial=0) - instance.opens[:-1].min(initial=problem.end_time))
    if all(_is_slow(instance, vehicle, span / most_visits) for vehicle in vehicles):
        return first | {Rule.TIME}, every
    # Precedence between routes shows in no one route, so its need for time would never be seen.
    first |= {Rule.TIME} if problem.precedences else set()
    if all(_fills_up(instance, vehicle, most_visits) for vehicle in vehicles):
        return first | {Rule.LOADS}, every
    return first | {Rule.VISIT_COUNT}, every


def _is_slow(instance: Instance, vehicle: Vehicle, seconds: float) -> bool:
    """Whether every transition between visits takes some time, and most take so many seconds."""
    nodes = range(instance.depot)
    legs = instance.legs(vehicle, nodes, nodes)
    quickest = legs.gap.min(axis=1, where=legs.exists, initial=2**60)
    return bool(quickest.min() > 0 and np.median(quickest) >= seconds)


def _fills_up(instance: Instance, vehicle: Vehicle, visits: int) -> bool:
    """Whether every visit takes some room for good, and so many of them take all."""
    for kind, limit in () if any(instance.is_pair) else vehicle.load_limits.items():
        demands = [instance.demand(node, kind) for node in instance.nodes]
        if limit.maximum is not None and min(demands) > 0 and np.median(demands) * visits >= limit.maximum:
            return True
    return False


def _neighbours(instance: Instance, costs: Array) -> tuple[tuple[int, ...], ...]:
    """For each task, those with the cheapest trips there and back."""
    count = len(instance.tasks)
    trips = np.full((count + 1, count + 1), np.inf)
    np.minimum.at(trips, np.ix_(instance.task_of, instance.task_of), costs + costs.T)
    nearest = (np.argsort(row, kind="stable")[:_FIRST_MEMORY] for row in trips[:count, :count])
    return tuple(tuple(sorted(near[np.isfinite(trips[k, near])].tolist())) for k, near in enumerate(nearest))


def _columns(instance: Instance, plan: Plan | None) -> list[Column]:
    """The plan's routes, and one for each shipment alone."""
    first_node = {node.task: index for index, node in reversed(list(enumerate(instance.nodes)))}
    alone: dict[int, tuple[int, ...]] = {}
    for (shipment, _), task in instance.tasks.items():
        alone[shipment] = (*alone.get(shipment, ()), first_node[task])
    columns = [Column(fleet, nodes) for fleet in range(len(instance.fleets)) for nodes in alone.values()]
    fleet_of = {vehicle: fleet for fleet, vehicles in enumerate(instance.fleets) for vehicle in vehicles}
    for route in plan.routes if plan else ():
        nodes = tuple(
            first_node[instance.tasks[s.shipment, s.is_pickup]] + s.alternative for s in route.stops
        )
        columns.append(Column(fleet_of[route.vehicle], nodes))
    return columns
