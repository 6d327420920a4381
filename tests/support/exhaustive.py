"""The optimum of a tiny problem, by trying every assignment, alternative and order.

It shares no code with the solvers. It also prices plans without the checker, which only confirms the best.
"""

import math
from functools import cache
from itertools import product

from tests.support.exhaustive_injected import allows_owners, allows_tour, with_fixed_times
from tests.support.exhaustive_timing import best_timing
from tests.support.exhaustive_tours import tours
from tourproof.model import Plan, Problem
from tourproof.validate import check_plan

_TIE = 1e-9


def optimum(problem: Problem) -> tuple[int, float] | None:
    """The fewest mandatory shipments to skip, and the least cost with that; None if no plan is feasible."""
    plan = optimal_plan(problem)
    if plan is None:
        return None
    verdict = check_plan(problem, plan)
    return verdict.skipped_mandatory, verdict.cost


def optimal_plan(problem: Problem) -> Plan | None:
    search = _Search(with_fixed_times(problem))
    for skipped, assignments in sorted(_assignments(problem).items()):
        for penalties, jobs in sorted(assignments, key=search.bound):
            search.extend(penalties, jobs, ())
        if search.plan is not None:
            verdict = check_plan(problem, search.plan)
            assert verdict.feasible, verdict.violations
            assert verdict.skipped_mandatory == skipped
            assert math.isclose(verdict.cost, search.cost, rel_tol=1e-9, abs_tol=1e-9)
            return search.plan
    return None


def _assignments(problem):
    """By the number of mandatory shipments skipped: the penalties, and each used vehicle's shipments."""
    fleet = [index for index, vehicle in enumerate(problem.vehicles) if not vehicle.ignore]
    choices = [
        [None, *(index for index in fleet if _may_carry(shipment, index))] for shipment in problem.shipments
    ]
    most = math.inf if problem.max_active_vehicles is None else problem.max_active_vehicles
    groups = {}
    for owners in product(*choices):
        if not problem.min_active_vehicles <= len(set(owners) - {None}) <= most:
            continue
        if not allows_owners(problem, owners):
            continue
        left = [each for each, owner in zip(problem.shipments, owners, strict=True) if owner is None]
        penalties = sum(each.penalty or 0.0 for each in left if not each.ignore)
        jobs = [
            (vehicle, tuple(index for index, owner in enumerate(owners) if owner == vehicle))
            for vehicle in fleet
            if vehicle in owners or problem.vehicles[vehicle].used_if_empty
        ]
        groups.setdefault(sum(each.is_mandatory for each in left), []).append((penalties, jobs))
    return groups


def _may_carry(shipment, vehicle):
    return not shipment.ignore and (shipment.allowed_vehicles is None or vehicle in shipment.allowed_vehicles)


class _Search:
    """Chooses a tour for each used vehicle, passing over those whose bound cannot beat the best plan."""

    def __init__(self, problem):
        self.problem = problem
        self.cost = math.inf
        self.plan = None
        self.tours = cache(self.allowed_tours)
        self.alone = cache(lambda tour: best_timing(problem, [tour], global_rate=0.0))

    def allowed_tours(self, job):
        allowed = (tour for tour in tours(self.problem, *job) if allows_tour(self.problem, tour))
        return sorted(allowed, key=lambda tour: tour.bound)

    def bound(self, assignment):
        penalties, jobs = assignment
        return penalties + sum(self.tours(job)[0].bound if self.tours(job) else math.inf for job in jobs)

    def extend(self, spent, jobs, chosen):
        """`spent` is the penalties, and what the chosen tours would cost if they had no others to heed."""
        if not jobs:
            self.finish(spent, chosen)
            return
        rest = self.bound((spent, jobs[1:]))
        for tour in self.tours(jobs[0]):
            if rest + tour.bound >= self.cost - _TIE:
                break
            longest = max(each.shortest for each in (*chosen, tour))
            floor = rest + self.problem.global_duration_cost_per_hour * longest / 3600
            if floor + tour.bound < self.cost - _TIE and (timing := self.alone(tour)):
                cost = tour.fixed_cost + timing.cost
                if floor + cost < self.cost - _TIE:
                    self.extend(spent + cost, jobs[1:], (*chosen, tour))

    def finish(self, spent, chosen):
        problem = self.problem
        routes = [self.alone(tour).routes[0] for tour in chosen]
        rate = problem.global_duration_cost_per_hour
        if chosen and (rate or (problem.precedences and len(chosen) > 1)):
            untimed = spent - sum(self.alone(tour).cost for tour in chosen)
            timing = best_timing(problem, chosen, rate, cutoff=self.cost - untimed)
            if timing is None:
                return
            spent, routes = untimed + timing.cost, timing.routes
        if spent < self.cost:
            self.cost, self.plan = spent, Plan(tuple(routes))
