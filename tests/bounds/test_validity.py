"""No relaxation proves more than an exhaustive search finds."""

import math
import random
from functools import cache
from itertools import combinations, count, pairwise

import numpy as np
import pytest

import tourproof
from tests.support.data import every_case, load_case
from tests.support.exhaustive import optimal_plan
from tests.support.injections import random_injection
from tests.support.random_problems import random_problem
from tests.support.tiny_plans import dropped_at, problem_of, van
from tourproof.bounds import arcs, layer, shift_model, solve_relaxations
from tourproof.bounds.program import Program
from tourproof.bounds.shares import least_shares, seconds_between
from tourproof.bounds.vehicle_types import vehicle_types_of
from tourproof.formulations.preprocess import build_network
from tourproof.formulations.routes import path_of
from tourproof.formulations.search import Search, Settings
from tourproof.model import DurationLimit, Matrix, Travel
from tourproof.validate import check_plan

pytestmark = pytest.mark.filterwarnings("error")

# What the relaxations model. Drawn from all features, these would seldom meet.
_MODELLED = (
    "alternatives",
    "breaks",
    "costs_per_vehicle",
    "distance_limit",
    "extra_visit_duration",
    "fixed_and_visit_costs",
    "global_duration_cost",
    "load_limits",
    "min_active_vehicles",
    "penalties",
    "pickup_delivery",
    "pickup_only",
    "route_duration_limit",
    "short_horizon",
    "used_if_empty",
    "vehicle_windows",
    "zero_time",
)


@cache
def solved(seed):
    rng = random.Random(seed)
    features = ["time_windows", "hourly_costs", *rng.sample(_MODELLED, 4)] if seed % 2 else None
    problem = random_problem(seed, features, shipments=rng.choice((1, 3, 3, 4)), vehicles=rng.randint(1, 3))
    return problem, optimal_plan(problem)


def has_visits(plan):
    return plan is not None and any(route.stops for route in plan.routes)


def assert_holds(problem, skips, cost, reduce=True):
    search = Search.of(problem, Settings())
    network = build_network(problem, reduce=reduce)
    solve_relaxations(network, search)
    assert search.ledger.fewest_skips <= skips
    if search.ledger.fewest_skips < skips:
        search.ledger.prove_skips(skips)
        solve_relaxations(network, search)
    assert search.ledger.bound_for(skips) <= cost + 1e-9 * max(1, cost), search.ledger.statistics["ladder"]


def assert_holds_for(problem, plan, reduce):
    if plan is not None:
        verdict = check_plan(problem, plan)
        assert_holds(problem, verdict.skipped_mandatory, verdict.cost, reduce)
        return
    # Any bound is true, but it must be a number, and leave the proof that there is no plan to an exact model.
    solve_relaxations(build_network(problem, reduce=reduce), search := Search.of(problem, Settings()))
    ledger = search.ledger
    assert ledger.fewest_skips <= sum(each.is_mandatory for each in problem.shipments)
    assert 0 <= ledger.bound_for(0) < math.inf
    assert (ledger.plan, ledger.infeasible, ledger.is_settled) == (None, False, False)


def assert_holds_on(seed, reduce=True):
    assert_holds_for(*solved(seed), reduce)


@every_case
def test_no_bound_is_above_a_known_optimum(case):
    known = load_case(case)  # Its cost is rounded to six decimals.
    assert_holds(tourproof.read(known["request"]), known["skipped_mandatory"], known["cost"] + 5e-7)


@pytest.mark.parametrize("seed", range(100))
def test_no_bound_is_above_the_optimum_of_a_random_problem(seed):
    assert_holds_on(seed, reduce=seed % 5 > 0)


@pytest.mark.parametrize("seed", range(20))
def test_no_bound_is_above_the_optimum_with_an_injected_solution(seed):
    problem = random_injection(solved(seed)[0], seed)
    assert_holds_for(problem, optimal_plan(problem), reduce=seed % 3 > 0)


@pytest.mark.parametrize("limit", [86_400, 864_000, 2_592_000])
def test_a_route_that_just_meets_its_limit_counts_as_one_route(limit):
    half, seconds = limit // 2, np.full((4, 4), limit)
    seconds[0, 1], seconds[1, 2], seconds[2, 0] = half, 1, half - 1
    seconds[1, 0] = seconds[0, 2] = half + 1
    problem = problem_of(
        [dropped_at(1), dropped_at(2), dropped_at(3, penalty=0.0)],
        [van(fixed_cost=100, travel_duration_limit=DurationLimit(maximum=limit))] * 2,
        travel=Travel((Matrix(seconds, 1.0 * seconds),), "two places far away"),
        end_time=2 * limit,
    )
    assert_holds(problem, 0, 100)


@pytest.mark.parametrize("seed", range(50))
def test_bounds_hold_with_all_classes_merged_and_most_arcs_left_out(seed, monkeypatch):
    monkeypatch.setattr(arcs, "_MOST_TYPES", 1)
    monkeypatch.setattr(arcs, "_MOST_ROUNDS", 1 + seed % 3)
    monkeypatch.setattr(layer, "_FIRST_ARCS_PER_NODE", 1)
    monkeypatch.setattr(shift_model, "_FEWEST_SHIFTS_PER_TYPE", 1000)
    assert_holds_on(seed)


@pytest.mark.parametrize("seed", range(30))
def test_bounds_hold_when_the_solver_returns_wrong_duals(seed, monkeypatch):
    rng, solve = np.random.default_rng(seed), Program.solve

    def sloppy(program, *arguments, **options):
        is_solved = solve(program, *arguments, **options)
        program.duals *= rng.uniform(1, 1.05, len(program.duals))
        return is_solved

    monkeypatch.setattr(Program, "solve", sloppy)
    monkeypatch.setattr(arcs, "_MOST_ROUNDS", 2)
    assert_holds_on(seed)


@pytest.mark.parametrize("seed", range(1, 100, 2))
def test_the_shares_of_a_route_fit_into_its_cost_and_its_time(seed):
    problem, plan = next(each for each in map(solved, count(seed, 2)) if has_visits(each[1]))
    network = build_network(problem)
    for route in (route for route in plan.routes if route.stops):
        (vehicle,), path = vehicle_types_of(network, 1), path_of(network, route)
        shares, own = least_shares(vehicle.arc_cost, vehicle.arcs)
        assert shares[path[1:-1]].sum() + own <= sum(vehicle.arc_cost[arc] for arc in pairwise(path)) + 1e-9
        times = np.array([route.start_time, route.end_time]) - problem.start_time
        for span in combinations(np.unique([vehicle.earliest, vehicle.latest]), 2):
            shares, allowance = seconds_between(vehicle, *span)
            assert shares[path[1:-1]].sum() - allowance <= np.ptp(times.clip(*span)) + 1e-9
