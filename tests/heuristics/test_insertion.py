import pytest

import tourproof
from tests.support.data import CASES, load_case
from tests.support.days import scattered
from tests.support.tiny_plans import at, dropped_at, judge, problem_of, van
from tourproof.formulations.preprocess import build_network
from tourproof.formulations.search import Search, Settings
from tourproof.heuristics.insertion import suggest_insertion_plan
from tourproof.heuristics.timing import schedule
from tourproof.model import Break, BreakRequest, DurationLimit, Shipment, TimeWindow


def first_plan(request):
    problem = tourproof.read(request)
    search = Search.of(problem, Settings())
    suggest_insertion_plan(build_network(problem), search)
    return search.ledger.verdict


def test_most_cases_get_a_plan_that_skips_no_more_than_the_optimum():
    found = [(first_plan(known["request"]), known) for known in map(load_case, CASES)]
    assert sum(bool(v) and v.skipped_mandatory == known["skipped_mandatory"] for v, known in found) >= 160


def test_many_pairs_are_all_served():
    assert first_plan(scattered(60, routeDurationLimit={"maxDuration": "60000s"})).skipped == ()


def test_a_break_interrupts_travel_when_it_cannot_wait():
    vehicle = van(start_windows=(TimeWindow(0, 0),), breaks=(BreakRequest(150, 200, 1000),))
    problem = problem_of([dropped_at(5)], [vehicle])
    route = schedule(build_network(problem), 0, [0])
    assert (route.breaks, route.stops[0].start_time) == ((Break(150, 1000),), 1500)
    assert judge(problem, route).feasible


@pytest.mark.parametrize(("limit", "pickup_time"), [(None, 100), (300, 4700)])
def test_a_pickup_is_put_off_to_keep_a_ride_short(limit, pickup_time):
    late = at(3, windows=(TimeWindow(5000, 6000),))
    shipment = Shipment(pickups=(at(1),), deliveries=(late,), ride_time_limit=limit)
    network = build_network(problem_of([shipment], [van(start_windows=(TimeWindow(0, 0),))]), reduce=False)
    assert schedule(network, 0, [0, 1]).stops[0].start_time == pickup_time


def test_insertion_adds_to_the_routes_that_it_starts_from():
    problem = problem_of([dropped_at(place) for place in (3, 1, 2, 4)], [van(cost_per_kilometer=1)] * 2)
    network, search = build_network(problem), Search.of(problem, Settings())
    suggest_insertion_plan(network, search, [schedule(network, 1, [0, 1, 2])])
    (route,) = search.ledger.plan.routes
    assert (route.vehicle, search.ledger.verdict.skipped) == (1, ())
    assert [stop.shipment for stop in route.stops if stop.shipment < 3] == [0, 1, 2]


def test_an_empty_vehicle_is_tried_however_many_cheaper_places_fail():
    vehicle = van(fixed_cost=1000, route_duration_limit=DurationLimit(maximum=1300))
    shipments = [Shipment(deliveries=(at(1, duration=100),))] * 45
    problem = problem_of(shipments, [vehicle] * 5)
    search = Search.of(problem, Settings())
    suggest_insertion_plan(build_network(problem), search)
    assert search.ledger.verdict.skipped == ()
