from dataclasses import replace
from itertools import pairwise

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.exhaustive import optimal_plan
from tests.support.random_problems import random_problem
from tests.support.tiny_plans import at, carried, dropped_at, judge, problem_of, van
from tourproof import Family
from tourproof.formulations.preprocess import build_network
from tourproof.formulations.routes import earliest_route, path_of
from tourproof.formulations.symmetry import in_order, useful_vehicles
from tourproof.model import LoadLimit, Matrix, Shipment, TimeWindow, Travel


def due(place, opens, closes):
    return Shipment(deliveries=(at(place, windows=(TimeWindow(opens, closes),)),))


@settings(max_examples=200)
@given(st.integers(0, 10**6))
def test_an_optimal_plan_survives_all_preprocessing(seed):
    problem = random_problem(seed, vehicles=3)
    if (plan := optimal_plan(problem)) is None:
        return
    network, verdict = build_network(problem), judge(problem, *plan.routes)
    ordered = in_order(network, plan)
    assert judge(problem, *ordered.routes).feasible
    for route in ordered.routes:
        each, path = network.class_of(route.vehicle), path_of(network, route)
        times = [route.start_time, *(stop.start_time for stop in route.stops), route.end_time]
        assert all(each.arcs[arc] for arc in pairwise(path))
        assert all(each.earliest[node] <= t <= each.latest[node] for node, t in zip(path, times, strict=True))
        assert set(path[1:-1]) <= set(useful_vehicles(network, each)[route.vehicle])
    assert network.forced_skips <= verdict.skipped_mandatory


def test_windows_shrink_to_what_a_route_can_reach():
    network = build_network(problem_of([due(3, 0, 5000), due(1, 2000, 2100)], end_time=4000))
    (each,) = network.classes
    assert (each.earliest[0], each.latest[0]) == (300, 3700)


def test_a_visit_that_only_a_detour_reaches_in_time_is_kept():
    seconds = np.array([[0, 10, 900], [10, 0, 10], [10, 10, 0]])
    travel = Travel((Matrix(seconds, seconds.astype(float)),), "a slow direct road")
    network = build_network(problem_of([dropped_at(1), due(2, 0, 50)], travel=travel))
    (each,) = network.classes
    assert network.forced_skips == 0
    assert (each.arcs[network.start, 1], each.arcs[0, 1]) == (False, True)


def test_shipments_that_do_not_fit_together_meet_only_in_turn():
    heavy = {"demands": {"kg": 6}}
    truck = van(load_limits={"kg": LoadLimit(maximum=10)})
    network = build_network(problem_of([carried(1, 2, **heavy), carried(3, 4, **heavy)], [truck]))
    inner = {(network.name(i), network.name(j)) for i, j in network.classes[0].arc_list() if max(i, j) < 4}
    assert inner == {("p0", "d0"), ("p1", "d1"), ("d0", "p1"), ("d1", "p0")}


def test_vehicles_are_alike_unless_something_tells_them_apart():
    fleet = [van(label="a"), van(label="b"), van(), van(fixed_cost=1), van(ignore=True)]
    problem = problem_of([dropped_at(1)], fleet)

    def classes(problem, *families):
        return [each.vehicles for each in build_network(problem, families).classes]

    assert classes(problem) == [(0, 1, 2), (3,)]
    assert classes(replace(problem, shipments=(dropped_at(1, vehicle_costs={1: 2.0}),))) == [
        (0, 2),
        (1,),
        (3,),
    ]
    plug_in = Family("mine", check=lambda problem, itineraries: ())
    assert classes(problem, plug_in) == [(0,), (1,), (2,), (3,)]
    assert classes(problem, replace(plug_in, vehicle_key=lambda _, index: index > 1)) == [(0, 1), (2,), (3,)]


def test_the_earliest_route_does_not_leave_just_to_wait():
    network = build_network(problem_of([due(3, 2000, 5000), due(1, 0, 1000)]))
    route = earliest_route(network, 0, [0])
    assert (route.start_time, route.stops[0].start_time, route.end_time) == (1700, 2000, 2300)
    assert earliest_route(network, 0, [0, 1]) is None
