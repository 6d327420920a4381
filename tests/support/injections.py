"""Re-planning at midday, on tiny problems."""

import random
from dataclasses import replace

from tests.support.exhaustive import optimal_plan
from tourproof.model import InjectedRoute, InjectedSolution, Matrix, Plan, Vehicle


def random_injection(problem, seed, *, lax=False):
    """The problem, held in part to a morning's plan.

    That plan was the best one before a shipment was ordered, and for other distances. Now and then one of its
    times has slipped, so some of these problems are infeasible. If it was `lax` about the rules, many are.
    """
    rng = random.Random(seed)
    late = rng.randrange(len(problem.shipments) + 1)
    matrices = tuple(Matrix(each.seconds, each.meters[::-1].copy()) for each in problem.travel.matrices)
    morning = replace(
        problem,
        shipments=tuple(replace(s, ignore=s.ignore or k == late) for k, s in enumerate(problem.shipments)),
        travel=replace(problem.travel, matrices=matrices),
    )
    if lax:
        vehicles = tuple(
            Vehicle(start=v.start, end=v.end, cost_per_hour=1, ignore=v.ignore) for v in problem.vehicles
        )
        morning = replace(
            morning, vehicles=vehicles, incompatibilities=(), requirements=(), max_active_vehicles=None
        )
    routes = (optimal_plan(morning) or Plan()).routes
    made = {stop.shipment for route in routes for stop in route.stops}
    skipped = {index for index in range(len(problem.shipments)) if index not in made and rng.random() < 0.25}
    kept = tuple(_held(route, rng) for route in routes if rng.random() < 0.9)
    return replace(problem, injected=InjectedSolution(kept, frozenset(skipped)))


def _held(route, rng):
    if route.stops and rng.random() < 0.2:
        stops, at = list(route.stops), rng.randrange(len(route.stops))
        stops[at] = replace(stops[at], start_time=stops[at].start_time + rng.choice((-60, -1, 1, 60)))
        route = replace(route, stops=tuple(stops))
    counts = sorted(rng.randint(0, len(route.stops) + 2) for _ in range(3))
    if rng.random() < 0.4:
        counts = [rng.choice(counts)] * 3
    return InjectedRoute.of(route, *counts)
