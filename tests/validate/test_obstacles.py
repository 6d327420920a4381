"""A reason for a skip is true on any matrix."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from tests.support.exhaustive_timing import best_timing
from tests.support.exhaustive_tours import tours
from tests.support.random_problems import random_problem
from tests.support.tiny_plans import at, carried, dropped_at, line, problem_of, van
from tourproof.formats.response.skipped import infeasible_fields
from tourproof.model import (
    DistanceLimit,
    DurationLimit,
    InjectedRoute,
    InjectedSolution,
    InjectedStop,
    LoadLimit,
    Matrix,
    Shipment,
    TimeWindow,
    Travel,
    Vehicle,
)
from tourproof.validate.obstacles import Obstacles

BEYOND = "CANNOT_BE_PERFORMED_WITHIN_VEHICLE_"
# Each limit is just short of the 1,000 s and 10 km to place 5 and back.
LIMITS = {
    "DISTANCE_LIMIT": lambda spare: {"distance_limit": DistanceLimit(maximum=9999 + spare)},
    "DURATION_LIMIT": lambda spare: {"route_duration_limit": DurationLimit(maximum=999 + spare)},
    "TRAVEL_DURATION_LIMIT": lambda spare: {"travel_duration_limit": DurationLimit(maximum=999 + spare)},
    "TIME_WINDOWS": lambda spare: {"end_windows": (TimeWindow(0, 999 + spare),)},
}


def reasons(problem):
    return {
        each["index"]: [
            (why["code"].removeprefix(BEYOND), why.get("example_vehicle_index")) for why in each["reasons"]
        ]
        for each in infeasible_fields(problem)
    }


@pytest.mark.parametrize("limit", LIMITS)
@pytest.mark.parametrize("shipment", [dropped_at(5), carried(2, 5)], ids=["delivery", "pair"])
def test_a_limit_is_a_reason_from_the_first_unit_that_is_lacking(limit, shipment):
    assert reasons(problem_of([shipment], [van(**LIMITS[limit](0))])) == {0: [(limit, 0)]}
    assert reasons(problem_of([shipment], [van(**LIMITS[limit](1))])) == {}


@pytest.mark.parametrize("limit", LIMITS)
@pytest.mark.parametrize(("shipment", "origin"), [(dropped_at(5), 0), (carried(2, 5), 2)])
def test_a_way_round_by_another_visit_removes_the_reason(limit, shipment, origin):
    seconds = line().matrices[0].seconds.copy()
    seconds[origin, 5] = seconds[0, 5] = 9000
    travel = Travel((Matrix(seconds, 10.0 * seconds),), "a line with a jam")
    problem = problem_of([shipment, dropped_at(3)], [van(**LIMITS[limit](1))], travel=travel)
    assert reasons(problem) == {}
    assert reasons(replace(problem, shipments=(shipment,))) == {0: [(limit, 0)]}


def test_a_forced_wait_counts_toward_the_duration():
    late = Shipment(deliveries=(at(1, windows=(TimeWindow(5000, 6000),)),))
    vehicle = van(start_windows=(TimeWindow(0, 100),), route_duration_limit=DurationLimit(maximum=4999))
    assert reasons(problem_of([late], [vehicle])) == {0: [("DURATION_LIMIT", 0)]}


def test_each_reason_names_its_first_vehicle():
    closed = InjectedRoute(vehicle=0, stops=(InjectedStop(1, False),), keeps_order=3, keeps_vehicle=3)
    fleet = [van(), *[van(**LIMITS["DISTANCE_LIMIT"](0))] * 2]
    injected = InjectedSolution((closed,), frozenset({2}))
    assert reasons(problem_of([dropped_at(5), dropped_at(1), dropped_at(1)], fleet, injected=injected)) == {
        0: [("VEHICLE_ROUTE_IS_FULLY_SEQUENCE_CONSTRAINED", 0), ("DISTANCE_LIMIT", 1)],
        2: [("SKIPPED_IN_INJECTED_SOLUTION_CONSTRAINT", None)],
    }


def test_a_vehicle_may_be_built_with_plain_dicts():
    vehicle = van(load_limits={"kg": LoadLimit(maximum=1)}, **LIMITS["DISTANCE_LIMIT"](0))
    assert reasons(problem_of([dropped_at(5, demands={"kg": 2})], [vehicle] * 2)) == {
        0: [("DEMAND_EXCEEDS_VEHICLE_CAPACITY", 0), ("DISTANCE_LIMIT", 0)]
    }


def only(vehicle, code):
    """The vehicle with no limit but the one that the code blames. Windows are blamed by two codes."""
    names = {
        "DEMAND_EXCEEDS_VEHICLE_CAPACITY": "load_limits",
        "DISTANCE_LIMIT": "distance_limit",
        "DURATION_LIMIT": "route_duration_limit",
        "TRAVEL_DURATION_LIMIT": "travel_duration_limit",
    }
    return replace(vehicle, **{name: getattr(Vehicle(), name) for key, name in names.items() if key != code})


def can_serve(problem, shipment, vehicle):
    others = [index for index in range(len(problem.shipments)) if index != shipment]
    loads = (
        tuple(sorted((shipment, *more)))
        for size in range(len(others) + 1)
        for more in combinations(others, size)
    )
    return any(best_timing(problem, [tour], 0.0) for load in loads for tour in tours(problem, vehicle, load))


def test_no_route_refutes_a_reason():
    features = {"distance_limit", "route_duration_limit", "travel_duration_limit", "multiple_windows"}
    features |= {"load_limits", "pickup_delivery", "separate_places", "travel_multiple", "vehicle_windows"}
    seen = set()
    for seed in range(150):
        problem = random_problem(
            seed, features | {("alternatives", "short_horizon", "open_routes")[seed % 3]}
        )
        obstacles = Obstacles(problem)
        for shipment, vehicle in np.ndindex(3, 2):
            for obstacle in obstacles.between(shipment, vehicle) or ():
                seen.add(code := obstacle.code.removeprefix(BEYOND))
                alone = replace(problem, vehicles=(only(problem.vehicles[vehicle], code),))
                assert not can_serve(alone, shipment, 0), (problem.label, shipment, vehicle, code)
    assert seen >= LIMITS.keys()
