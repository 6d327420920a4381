"""Each relaxation sees what it is there for, on problems whose optimum can be worked out by hand."""

import numpy as np
import pytest

from tests.support.tiny_plans import at, delivery, dropped_at, line, problem_of, route, van
from tourproof.bounds import RELAXATIONS, layer, solve_relaxations
from tourproof.formulations.preprocess import build_network
from tourproof.formulations.search import Search, Settings
from tourproof.model import BreakRequest, LoadLimit, Matrix, Plan, Shipment, TimeWindow, Travel

HOUR = 3600
FROM_THE_START = (TimeWindow(0, 0),)


def relaxed(problem, *names, plan=None):
    search = Search.of(problem, Settings())
    if plan:
        search.ledger.offer(plan)
    solve_relaxations(
        build_network(problem),
        search,
        relaxations=[relaxation for relaxation in RELAXATIONS if relaxation.name in names],
    )
    return search.ledger


def bound(problem, *names):
    return pytest.approx(relaxed(problem, *names).bound_for(0), rel=1e-5)


def jobs(count, hours, window=None, place=0, **fields):
    windows = (TimeWindow(*(round(HOUR * each) for each in window)),) if window else ()
    return [
        Shipment(deliveries=(at(place, duration=round(HOUR * hours), windows=windows),), **fields)
    ] * count


def holding(units, **fields):
    return van(load_limits={"kg": LoadLimit(maximum=units)}, **fields)


@pytest.mark.parametrize("relaxation", ["entries", "shifts"])
def test_loads_fill_whole_vehicles(relaxation):
    problem = problem_of(jobs(7, 0, demands={"kg": 1}), [holding(3, fixed_cost=100)] * 5)
    assert bound(problem, relaxation) == 300


def test_the_work_within_a_window_takes_whole_vehicles():
    # A vehicle starts five of them within the hour.
    problem = problem_of(jobs(11, 0.25, (2, 3)) + jobs(2, 0.25), [van(fixed_cost=100)] * 5)
    assert bound(problem, "shifts") == 300


def test_the_arcs_learn_the_number_of_routes_from_the_shifts():
    problem = problem_of(jobs(11, 0.25, (2, 3), place=1), [van(fixed_cost=100, cost_per_kilometer=1)] * 5)
    shifts, arcs = relaxed(problem, "shifts", "arcs").statistics["ladder"]
    assert (shifts["bound"], arcs["bound"]) == pytest.approx((306, 306))
    assert relaxed(problem, "arcs").bound_for(0) < 300


def test_only_the_vehicles_that_serve_a_late_window_stay_out_for_it():
    shipments = jobs(2, 0.5, (8, 9), demands={"kg": 1}) + jobs(6, 0.5, demands={"kg": 1})
    vehicles = [holding(4, cost_per_hour=1, start_windows=FROM_THE_START)] * 2
    # One is out for nine hours and the other for two. The second late visit may overhang its window.
    assert 10.49 < relaxed(problem_of(shipments, vehicles), "shifts").bound_for(0) <= 11


def test_a_break_that_a_shift_cannot_avoid_is_paid_for():
    lunch = BreakRequest(HOUR, HOUR, HOUR)
    vehicle = van(cost_per_hour=1, start_windows=FROM_THE_START, breaks=(lunch,))
    assert bound(problem_of(jobs(3, 1) + jobs(1, 1, (2, 9)), [vehicle]), "shifts") == 5


def test_counting_proves_skips():
    assert relaxed(problem_of(jobs(9, 0, demands={"kg": 1}), [holding(3)] * 2), "shifts").fewest_skips == 3
    assert relaxed(problem_of(jobs(13, 0.25, (2, 3)), [van()] * 2), "shifts").fewest_skips == 3


@pytest.mark.parametrize("relaxation", ["entries", "shifts", "arcs"])
def test_there_is_a_bound_for_the_skips_of_the_plan_and_one_for_the_fewest(relaxation):
    problem = problem_of([Shipment(deliveries=(at(0, cost=cost),)) for cost in (1, 2, 4)])
    ledger = relaxed(problem, relaxation, plan=Plan((route(delivery(2, 0)),)))
    assert ledger.bound_for(2) == pytest.approx(1, rel=1e-5)
    assert 2.99 < ledger.bound_for(0) <= 7


def test_cuts_tie_a_remote_cluster_to_the_depot():
    problem = problem_of([dropped_at(5)] * 6, [van(cost_per_kilometer=1)] * 2)
    assert bound(problem, "arcs") == 10


def test_pricing_finds_the_arcs_that_were_left_out(monkeypatch):
    places = np.random.default_rng(0).uniform(0, 1000, (31, 2))
    meters = np.linalg.norm(places[:, None] - places, axis=2)
    travel = Travel((Matrix(meters.astype(np.int64), meters),), "a square")
    problem = problem_of(map(dropped_at, range(1, 31)), [van(cost_per_kilometer=1)], travel=travel)
    with_plenty = relaxed(problem, "arcs").bound_for(0)
    monkeypatch.setattr(layer, "_FIRST_ARCS_PER_NODE", 1)
    assert relaxed(problem, "arcs").bound_for(0) == pytest.approx(with_plenty, rel=0.01)


def test_loads_must_be_carried_all_the_way():
    near, far = dropped_at(0, demands={"kg": 1}), dropped_at(5, demands={"kg": 1})
    problem = problem_of([near] * 20 + [far] * 100, [holding(20, cost_per_kilometer=1)] * 9, travel=line())
    assert bound(problem, "loads") == 50


def test_the_clock_sees_a_wait_that_no_single_arc_has():
    shipments = jobs(1, 0.1, (1, 1)) + jobs(1, 0.1, (2, 6)) + jobs(1, 0.1, (7, 7))
    problem = problem_of(shipments, [van(cost_per_hour=1)])
    assert relaxed(problem, "arcs").bound_for(0) < 3
    assert bound(problem, "times") == 6.1
