"""The decomposition with rich labels, against optima that were found without them."""

import time
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import count, pairwise
from types import SimpleNamespace

import numpy as np
import pytest
from immutabledict import immutabledict

import tourproof
from tests.decompose import plug_ins
from tests.decompose.problems import awkward_problem, town_problem
from tests.decompose.rich_pricing import skeleton_of
from tests.decompose.rich_problems import rich_town, twin_problem, with_features
from tests.support.exhaustive import optimum
from tests.support.injections import random_injection
from tests.support.optima import assert_proves
from tests.support.random_problems import random_problem
from tests.support.tiny_plans import dropped_at, problem_of, van
from tourproof.api.run import Run
from tourproof.decompose.problem.colocated import colocated_visits, needless_arcs
from tourproof.formulations import budget, search
from tourproof.formulations.recipes import Choice
from tourproof.formulations.routes import plan_of
from tourproof.formulations.steps import steps_to_build, steps_to_solve
from tourproof.model import (
    BreakFrequency,
    BreakRequest,
    DurationLimit,
    LoadInterval,
    LoadLimit,
    Matrix,
    Problem,
    Shipment,
    TimeWindow,
    Travel,
    Vehicle,
    Visit,
)

# A heuristic that finds the best plan would hide a route that pricing has lost.
UNAIDED = {"first_plan": False, "annealing": False, "pyvrp": False}
BY_BRANCHING = {**UNAIDED, "enumeration": False}
# Labels leave out a part of each of these, and corrections or branches make up for it.
RELAXED = (
    ("precedence", "hourly_costs", "time_windows"),
    ("precedence", "soft_windows", "pickup_delivery"),
    ("global_duration_cost", "time_windows"),
    ("global_duration_cost", "used_if_empty", "vehicle_windows"),
    ("break_frequency", "used_if_empty"),
    ("soft_windows", "ride_time_limit"),
    ("soft_windows", "route_duration_limit"),
    ("load_costs", "pickup_only"),
)


def solve(problem, formulation="decompose", **options):
    return tourproof.solve(problem, formulation, threads=1, time_limit=120, options=options)


def outcome(result):
    assert result.status == "optimal" and result.warnings == result.problem.warnings
    return result.skipped_mandatory, result.cost


def assert_proved_unaided(problem, best):
    for options in (UNAIDED, BY_BRANCHING):
        assert_proves(solve(problem, **options), best)


def relaxed_problem(seed):
    return with_features(seed, RELAXED[seed % len(RELAXED)], 3, shipments=3)


@pytest.mark.parametrize("seed", range(40))
def test_agrees_with_exhaustive_search(seed):
    problem = random_problem(seed, vehicles=2 + (seed % 5 == 0))
    best = optimum(problem)
    assert_proved_unaided(problem, best)
    if seed % 4 == 0:
        assert_proves(solve(problem, preprocess=seed % 8 == 0), best)


@pytest.mark.parametrize("seed", range(24))
def test_what_labels_leave_out(seed):
    problem = relaxed_problem(seed)
    assert_proved_unaided(problem, optimum(problem))


@pytest.mark.parametrize("seed", range(12))
def test_an_hourly_cost_over_a_horizon_of_years(seed):
    """Labels hold the rate times the horizon, which must not drown their costs."""
    problem = with_features(seed, ["hourly_costs", "time_windows"], 3, shipments=3, barred=["unservable"])
    problem = replace(problem, end_time=problem.start_time + (1, 16)[seed % 2] * 365 * 86_400)
    assert_proved_unaided(problem, optimum(problem))


@pytest.mark.parametrize("seed", range(30))
def test_injected_solutions(seed):
    problem = random_injection(random_problem(seed + 1000), seed, lax=seed % 4 == 0)
    assert_proved_unaided(problem, optimum(problem))


TWIN_SEEDS = range(40)


@pytest.mark.parametrize("seed", TWIN_SEEDS)
def test_visits_that_share_a_place(seed):
    problem = twin_problem(seed)
    assert_proves(solve(problem, plain_labels=seed % 2 == 0, **UNAIDED), optimum(problem))


def test_those_visits_are_both_ordered_and_merged():
    skeletons = [skeleton_of(twin_problem(seed)) for seed in TWIN_SEEDS]
    tables = [needless_arcs(each, colocated_visits(each)) for each in skeletons]
    merged = sum(table[:, -1].any() for table in tables)
    assert merged >= 5 and sum(table.any() for table in tables) - merged >= 5


@pytest.mark.usefixtures("own_plugins")
@pytest.mark.parametrize("backend", ["decompose", "cpsat"])
@pytest.mark.parametrize("seed", range(8))
def test_a_plug_in_that_limits_a_sum(seed, backend):
    problem, equal = plug_ins.few_deliveries(seed, backend)
    assert_proves(solve(problem, **UNAIDED, enumeration=seed % 2 == 0), optimum(equal))


@pytest.mark.usefixtures("own_plugins")
@pytest.mark.parametrize("family", [plug_ins.tolls, plug_ins.appointments])
@pytest.mark.parametrize("seed", range(6))
def test_a_plug_in_with_a_cost_that_only_cpsat_knows(seed, family):
    problem, equal = family(seed)
    assert_proves(solve(problem, **UNAIDED, enumeration=seed % 4 < 2), optimum(equal))


@pytest.mark.usefixtures("own_plugins")
@pytest.mark.parametrize(("is_hard", "fee", "cost"), [(True, 0, 8), (False, 5, 8), (False, 1, 7)])
def test_a_plug_in_sees_the_vehicles_that_are_idle(is_hard, fee, cost):
    """One route over 6 km serves all, and two routes take 8 km."""
    problem = problem_of([dropped_at(1), dropped_at(2), dropped_at(3)], [van(cost_per_kilometer=1)] * 2)
    assert_proves(solve(plug_ins.idleness(problem, is_hard, fee), **UNAIDED), (0, cost))


@pytest.mark.parametrize("seed", range(20))
def test_rich_labels_agree_with_plain_ones(seed):
    problem = awkward_problem(seed, shipments=6, vehicles=3) if seed % 2 else town_problem(seed, 10)
    plain = solve(problem, **UNAIDED)
    best = None if plain.status == "infeasible" else outcome(plain)
    assert_proves(solve(problem, plain_labels=False, **UNAIDED, enumeration=seed % 4 < 2), best)


TOWNS = [(8, 6, "cpsat"), (17, 7, "cpsat"), (2, 8, "cpsat"), (19, 9, "cpsat"), (5, 7, "mip"), (10, 8, "mip")]


@cache
def by_branching(seed, shipments, has_cuts):
    return solve(rich_town(seed, shipments), **BY_BRANCHING, capacity_cuts=has_cuts, rank_one_cuts=has_cuts)


@pytest.mark.parametrize(("seed", "shipments", "backend"), TOWNS)
def test_agrees_with_the_direct_formulations(seed, shipments, backend):
    problem = rich_town(seed, shipments)
    best = outcome(solve(problem, backend))
    assert_proves(solve(problem, **UNAIDED), best)
    assert_proves(by_branching(seed, shipments, True), best)
    assert_proves(by_branching(seed, shipments, False), best)


@pytest.mark.parametrize("seed", [3, 4, 7, 14, 15, 18, 21, 22])
def test_enumeration_cuts_and_branching_agree_on_towns_too_hard_for_those(seed):
    best = outcome(solve(rich_town(seed, 6 + seed % 4), **UNAIDED))
    for has_cuts in (True, False):
        assert_proves(by_branching(seed, 6 + seed % 4, has_cuts), best)


def test_cuts_and_branching_act_on_the_towns():
    cut, uncut = (
        [by_branching(*town[:2], has_cuts).statistics for town in TOWNS] for has_cuts in (True, False)
    )
    assert sum(each["nodes"] > 3 for each in uncut) >= 3
    assert sum(a["root_bound"] > b["root_bound"] + 1e-3 for a, b in zip(cut, uncut, strict=True)) >= 3


@pytest.mark.parametrize("seed", range(8))
def test_a_run_proves_nothing_false_whenever_its_time_runs_out(seed, monkeypatch):
    """Many of the looks at the clock are those of the exact scheduler."""
    problem = relaxed_problem(seed)
    best = optimum(problem)

    def run_for(looks):
        taken = count()
        clock = SimpleNamespace(monotonic=lambda: time.monotonic() + 1e6 * (next(taken) > looks))
        monkeypatch.setattr(budget, "time", clock)
        run = Run(problem, Choice.parse("decompose", UNAIDED), search.Settings(time_limit=600))
        with suppress(budget.Stopped):
            network, engines = run.prepare()
            engines.take(steps_to_solve(network, run.choice, run.search.settings))
        return run.search.ledger, next(taken)

    _, needed = run_for(10**9)
    for looks in range(1, needed, 1 + needed // 6):
        stopped, _ = run_for(looks)
        if best is not None:
            assert not stopped.infeasible and stopped.fewest_skips <= best[0]
            assert stopped.bound_for(best[0]) <= best[1] + 1e-6


def test_overtime_that_only_a_lengthened_break_causes_is_not_rounded_away():
    """Each arc costs 5, and the break of one second has to last 50."""
    vehicle = Vehicle(
        start=0,
        end=0,
        cost_per_kilometer=1,
        start_windows=(TimeWindow(0, 0),),
        breaks=(BreakRequest(100, 120, 1),),
        break_frequencies=(BreakFrequency(50, 120),),
        route_duration_limit=DurationLimit(soft_maximum=220, cost_per_hour_after_soft=36),
    )
    seconds = np.array([[0, 100], [100, 0]])
    problem = Problem(
        shipments=(Shipment(deliveries=(Visit(arrival=1, departure=1, windows=(TimeWindow(100, 100),)),)),),
        vehicles=(vehicle,),
        travel=Travel((Matrix(seconds, 50.0 * seconds),), "there and back"),
        start_time=0,
        end_time=1000,
    )
    assert_proves(solve(problem), (0, 10.3))


def test_a_relaxed_sum_is_left_out_in_both_directions():
    """The short way round ends with three pairs aboard, whose deliveries are too much for the start."""
    seconds, meters = 10 - 10 * np.eye(12, dtype=np.int64), np.full((12, 12), 9000.0)
    for arc in pairwise([0, *range(7, 12), *range(1, 7), 0]):
        meters[arc] = 1000

    def at(place, **demands):
        return (Visit(arrival=place, departure=place, demands=immutabledict(demands)),)

    pairs = [Shipment(pickups=at(place), deliveries=at(place + 3, kg=4)) for place in (1, 2, 3)]
    limits = immutabledict(kg=LoadLimit(at_start=LoadInterval(0, 11)))
    problem = Problem(
        shipments=(*pairs, *(Shipment(deliveries=at(place)) for place in range(7, 12))),
        vehicles=(Vehicle(start=0, end=0, cost_per_kilometer=1, load_limits=limits),) * 2,
        travel=Travel((Matrix(seconds, meters),), "a ring"),
        start_time=0,
        end_time=120,
    )
    assert_proves(solve(problem, **UNAIDED), outcome(solve(problem, lazy_resources=False, **UNAIDED)))


def test_a_model_that_is_run_again_proves_the_same():
    """As it is after a refuted proof. The empty trips must not be charged twice."""
    vehicle = van(cost_per_kilometer=1, fixed_cost=1, used_if_empty=True)
    vehicle = replace(vehicle, end=3, break_frequencies=(BreakFrequency(1, 10**5),))
    problem, settings = problem_of([dropped_at(1), dropped_at(2)], [vehicle] * 2), search.Settings()
    run = Run(problem, Choice.parse("decompose", UNAIDED), settings)
    network, engines = run.prepare()
    model = engines.model(steps_to_build(network, run.choice)[-1].recipe, run.search)
    for _ in range(2):
        fresh = search.Search.of(problem, settings)
        fresh.ledger.suggest(plan_of(network, [(0, [0]), (0, [1])]))
        model.run(fresh)
        assert fresh.ledger.is_optimal and fresh.ledger.verdict.cost == pytest.approx(7)
