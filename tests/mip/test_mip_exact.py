"""Every formulation, component and switch agrees with the exhaustive search."""

from dataclasses import replace

import pytest

import tourproof
from tests.support.data import CASES, load_case
from tests.support.exhaustive import optimum
from tests.support.random_problems import random_problem
from tests.support.tiny_plans import carried, dropped_at, problem_of, van
from tourproof.model import BreakRequest

ARC_MODELS = ("mip-three-index", "mip-two-index", "mip-flow")
YEAR = 31_536_000


def assert_exact(problem, formulation, expected):
    result = tourproof.solve(problem, formulation, threads=1)
    assert result.warnings == result.problem.warnings
    if expected is None:
        assert result.status == "infeasible"
    else:
        skips, cost = expected
        assert (result.status, result.skipped_mandatory) == ("optimal", skips)
        assert result.cost == pytest.approx(cost, rel=2e-6, abs=2e-6)
        assert result.lower_bound <= cost + 1e-6


def only_pairs(problem):
    """Each one-sided shipment gets its other half at the same place."""
    shipments = (
        replace(each, pickups=each.pickups or each.deliveries, deliveries=each.deliveries or each.pickups)
        for each in problem.shipments
    )
    return replace(problem, shipments=tuple(shipments))


@pytest.mark.parametrize("seed", range(24))
def test_random_problems(seed):
    problem = random_problem(seed)
    has_breaks = any(vehicle.breaks or vehicle.break_frequencies for vehicle in problem.vehicles)
    switches = ("", ":preprocess=off", ":cuts=off:trim_horizon=off")[seed % 3]
    expected = optimum(problem)
    for name in ARC_MODELS[:1] if has_breaks else ARC_MODELS:
        assert_exact(problem, f"{name}:first_plan=off{switches}", expected)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "features",
    [
        ("load_limits", "ride_time_limit", "time_windows"),
        ("alternatives", "relative_detour", "zero_time"),
        ("load_limits", "visit_demands", "used_if_empty"),
    ],
    ids="+".join,
)
def test_the_event_graph_loses_no_route(features, seed):
    problem = only_pairs(random_problem(seed, ("pickup_delivery", *features)))
    assert_exact(problem, "mip-event:first_plan=off:preprocess=off", optimum(problem))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("formulation", "features"),
    [
        ("mip-two-index:time_windows=holes", ("multiple_windows", "vehicle_windows", "hourly_costs")),
        ("mip-two-index:precedence=hull", ("precedence", "alternatives", "penalties", "time_windows")),
        ("mip-flow:detour_limits=paths", ("absolute_detour", "alternatives", "travel_multiple")),
        ("mip-two-index:type_incompatibility=pairwise", ("incompatible_same_vehicle", "pickup_delivery")),
        ("mip-three-index:type_incompatibility=pairwise", ("incompatible_simultaneously", "pickup_delivery")),
        ("mip-three-index:breaks=transitions", ("break_frequency", "transition_attributes", "hourly_costs")),
        ("mip-three-index:symmetry=off", ("load_limits", "max_active_vehicles", "used_if_empty")),
    ],
)
def test_other_choices_on_random_problems(formulation, features, seed):
    problem = random_problem(seed, features)
    assert_exact(problem, f"{formulation}:first_plan=off", optimum(problem))


@pytest.mark.parametrize(
    ("choice", "case"),
    [
        (choice, case)
        for choice, features in {
            "time_windows=holes": ("multiple_windows",),
            "precedence=hull": ("precedence",),
            "detour_limits=paths": ("ride_time_limit", "absolute_detour", "relative_detour"),
            "type_incompatibility=pairwise": ("incompatible_same_vehicle", "incompatible_simultaneously"),
            "breaks=transitions": ("breaks", "break_frequency"),
        }.items()
        for case in CASES
        if case.stem.partition("-")[0] in features
    ],
    ids=lambda value: getattr(value, "stem", value),
)
def test_other_components_on_the_cases_of_their_family(choice, case):
    known = load_case(case)
    assert_exact(known["request"], f"mip:{choice}", (known["skipped_mandatory"], known["cost"]))


@pytest.mark.parametrize("seed", range(8))
def test_trimming_a_horizon_of_a_year_keeps_the_optimum(seed):
    features = ("hourly_costs", "soft_windows", "precedence", ("breaks", "global_duration_cost")[seed % 2])
    problem = random_problem(seed, features)
    problem = replace(
        problem, start_time=problem.start_time - YEAR // 2, end_time=problem.start_time + YEAR // 2
    )
    assert_exact(problem, "mip:first_plan=off", optimum(problem))


@pytest.mark.parametrize("formulation", [*ARC_MODELS, "mip-event"])
def test_visits_at_one_far_place_form_no_cycle_of_their_own(formulation):
    problem = problem_of(
        [carried(5, 5, ride_time_limit=50) for _ in range(3)], [van(cost_per_kilometer=1)] * 2
    )
    assert_exact(problem, f"{formulation}:first_plan=off:cuts=off", (0, 10))


def test_what_a_formulation_lacks_is_refused_by_name():
    problem = problem_of([dropped_at(1)], [van(breaks=(BreakRequest(0, 100, 10),))])
    with pytest.raises(tourproof.UnsupportedError, match="mip-flow does not support breaks"):
        tourproof.solve(problem, "mip-flow")
    with pytest.raises(tourproof.UnsupportedError, match="lack a pickup or a delivery"):
        tourproof.solve(problem, "mip-event")
    assert tourproof.solve(problem, "mip", threads=1).formulation == "mip-three-index"


def test_too_many_events_are_refused_without_listing_them():
    problem = problem_of([carried(1, 2) for _ in range(40)])
    with pytest.raises(tourproof.UnsupportedError, match="mip-event would need about"):
        tourproof.solve(problem, "mip-event")
