"""Above 450 nodes, preprocessing has only a bound on the shortest paths. It must still lose no route."""

from itertools import pairwise

import numpy as np
import pytest

from tests.support.exhaustive import optimal_plan
from tests.support.random_problems import random_problem
from tests.support.tiny_plans import at, judge, problem_of, van
from tourproof.formulations import network as networks
from tourproof.formulations.network import NEVER
from tourproof.formulations.preprocess import build_network
from tourproof.formulations.routes import path_of
from tourproof.model import DurationLimit, Matrix, Plan, Route, Shipment, Stop, TimeWindow, Travel

PAIRS, PAIRS_ON_A_ROUTE = 230, 5


def planted(seed):
    """Routes of short steps among mostly long ones, with windows and limits that they just meet."""
    rng = np.random.default_rng(seed)
    seconds = rng.integers(1, 3000, (2 * PAIRS + 1,) * 2)
    rides, routes, times = {}, [], {}
    for vehicle, own in enumerate(rng.permutation(PAIRS).reshape(-1, PAIRS_ON_A_ROUTE).tolist()):
        stops, place, now = [], 0, 0
        for shipment in rng.permutation(own * 2).tolist():
            is_pickup = 2 * shipment + 1 not in times
            step, target = int(rng.integers(1, 4)), 2 * shipment + 2 - is_pickup
            seconds[place, target], place, now = step, target, now + step
            times[place] = now
            stops.append(Stop(shipment, is_pickup, 0, now))
            rides[shipment] = now - times[2 * shipment + 1]
        seconds[place, 0] = 1
        routes.append(Route(vehicle, 0, now + 1, tuple(stops)))

    def visits(place):
        return (at(place, windows=(TimeWindow(0, times[place] + int(rng.choice([0, 5000]))),)),)

    shipments = [
        Shipment(pickups=visits(2 * k + 1), deliveries=visits(2 * k + 2), ride_time_limit=rides[k])
        for k in range(PAIRS)
    ]
    vehicle = van(route_duration_limit=DurationLimit(maximum=max(route.end_time for route in routes)))
    travel = Travel((Matrix(seconds, seconds.astype(float)),), "far from the triangle inequality")
    return problem_of(shipments, [vehicle] * len(routes), travel=travel), Plan(tuple(routes))


def assert_keeps(network, plan):
    for route in plan.routes:
        each, path = network.class_of(route.vehicle), path_of(network, route)
        times = [route.start_time, *(stop.start_time for stop in route.stops), route.end_time]
        assert all(each.arcs[arc] for arc in pairwise(path))
        assert all(each.earliest[node] <= t <= each.latest[node] for node, t in zip(path, times, strict=True))


@pytest.mark.parametrize("seed", range(2))
def test_routes_that_just_meet_their_limits_survive(seed):
    problem, plan = planted(seed)
    assert judge(problem, *plan.routes).feasible
    network = build_network(problem)
    assert len(network.nodes) > networks._MOST_NODES_FOR_ALL_PAIRS
    assert_keeps(network, plan)
    assert network.forced_skips == 0
    assert network.classes[0].arcs.mean() < 0.05


def test_no_path_is_shorter_than_shortest_says():
    (each,) = build_network(planted(2)[0], reduce=False).classes
    direct = np.where(each.arcs, each.gap, NEVER)
    paths = direct.copy()
    for via in range(len(paths)):
        np.minimum(paths, paths[:, via, None] + paths[via], out=paths)
    assert (each.shortest <= paths).all()
    assert (each.shortest < paths).any() and (paths < direct).any()
    assert each.shortest.min() > 0


def test_optimal_plans_survive_the_rule_for_large_networks(monkeypatch):
    monkeypatch.setattr(networks, "_MOST_NODES_FOR_ALL_PAIRS", 0)
    features = ["pickup_delivery", "time_windows", "ride_time_limit", "route_duration_limit", "alternatives"]
    problems = [random_problem(seed, features) for seed in range(15)]
    solved = [(problem, plan) for problem in problems if (plan := optimal_plan(problem))]
    assert len(solved) > 10
    for problem, plan in solved:
        assert_keeps(build_network(problem), plan)
