"""The full search is the solvers' yardstick, so it is held against known optima and against the checker."""

import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from tests.support.data import CASES, load_case
from tests.support.exhaustive import optimal_plan, optimum
from tests.support.random_problems import FEATURES, random_problem
from tests.support.tiny_plans import at, delivery, dropped_at, judge, problem_of, route, van
from tourproof.formats.request import parse_request
from tourproof.model import BreakFrequency, BreakRequest, DurationLimit, Matrix, Shipment, TimeWindow, Travel

SMALL_CASES = [path for path in CASES if len(load_case(path)["request"]["model"]["shipments"]) <= 3]


@pytest.mark.parametrize("case", SMALL_CASES, ids=lambda path: path.stem)
def test_it_finds_the_known_optimum(case):
    known = load_case(case)
    expected = known["skipped_mandatory"], pytest.approx(known["cost"], abs=1e-6)
    assert optimum(parse_request(known["request"])) == expected


def test_a_vehicle_that_must_run_and_cannot_leaves_no_plan():
    stuck = van(end=5, used_if_empty=True, route_duration_limit=DurationLimit(maximum=499))
    assert optimum(problem_of([dropped_at(1)], [stuck])) is None


def one_visit_and_a_break(rng, horizon):
    """Few enough seconds to try every timing."""

    def window():
        soft_start, soft_end = rng.randint(0, horizon), rng.randint(0, horizon)
        return (TimeWindow(0, horizon, soft_start, soft_end, *rng.choices((0, 1200, 5000), k=2)),)

    vehicle = van(
        start_windows=window(),
        end_windows=window(),
        cost_per_hour=rng.choice((0, 900)),
        route_duration_limit=DurationLimit(quadratic_soft_maximum=3, cost_per_square_hour=2e6),
        breaks=(BreakRequest(rng.randint(0, 3), rng.randint(3, 6), 1),),
        break_frequencies=(BreakFrequency(rng.randint(1, 3), rng.randint(2, 3)),),
    )
    seconds = np.array([[0, rng.randint(1, 2)], [rng.randint(1, 2), 0]])
    travel = Travel((Matrix(seconds, np.zeros((2, 2))),), "two places")
    shipment = Shipment(deliveries=(at(1, duration=rng.randint(0, 1), windows=window()),))
    return problem_of([shipment], [vehicle], travel=travel, end_time=horizon)


@pytest.mark.parametrize("seed", range(8))
def test_its_timing_is_the_best_of_all_whole_seconds(seed, horizon=8):
    problem = one_visit_and_a_break(random.Random(seed), horizon)
    seconds = range(horizon + 1)
    verdicts = [judge(problem)] + [
        judge(problem, route(delivery(0, visit), start=start, end=end, breaks=[(pause, resumes - pause)]))
        for start, visit, end, pause, resumes in product(seconds, repeat=5)
        if start < visit < end and pause < resumes
    ]
    best = min((verdict.skipped_mandatory, verdict.cost) for verdict in verdicts if verdict.feasible)
    assert optimum(problem) == pytest.approx(best)


@pytest.mark.parametrize("feature", FEATURES)
def test_each_feature_gives_repeatable_problems_whose_best_plan_the_checker_confirms(feature):
    problems = [random_problem(seed, [feature, "hourly_costs"]) for seed in range(3)]
    assert any(optimal_plan(problem) for problem in problems)
    again = random_problem(0, ["hourly_costs", feature])
    assert replace(again, travel=problems[0].travel) == problems[0]


def test_an_unknown_feature_is_refused():
    with pytest.raises(ValueError, match="teleport"):
        random_problem(0, ["teleport"])
