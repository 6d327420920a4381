"""The checker and every back end draw the line of a distance limit in the same place."""

import numpy as np
import pytest

import tourproof
from tests.support.optima import assert_proves
from tests.support.tiny_plans import dropped_at, in_order, judge, problem_of, van
from tourproof.model import DistanceLimit, Matrix, Travel
from tourproof.model.vehicle import METERS_OF_NOISE

MODELS = ["cpsat-vehicle", "cpsat-fleet", "mip-three-index", "mip-two-index", "mip-flow", "decompose"]


def ring(excess, lengths):
    """The only route through all five visits is longer than the limit of 600 m by so many allowances."""
    meters = np.full((6, 6), 1000.0)
    meters[range(6), [1, 2, 3, 4, 5, 0]] = lengths
    meters[5, 0] += excess * METERS_OF_NOISE
    travel = Travel((Matrix(np.ones((6, 6), np.int64), meters),), "a ring")
    vehicle = van(fixed_cost=1, distance_limit=DistanceLimit(maximum=600))
    return problem_of(
        [dropped_at(place, penalty=10.0) for place in range(1, 6)], [vehicle] * 2, travel=travel
    )


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(
    ("lengths", "excess", "fits"),
    [
        ([100] * 6, 5.9, True),
        ([100] * 6, 7.1, False),
        ([0, 0, 0, 200, 200, 200], 2.9, True),
        ([0, 0, 0, 200, 200, 200], 4.1, False),
    ],
)
def test_each_transition_with_a_length_has_one_allowance(name, lengths, excess, fits):
    problem = ring(excess, lengths)
    assert judge(problem, in_order("-0 -1 -2 -3 -4")).feasible == fits
    assert_proves(tourproof.solve(problem, f"{name}:first_plan=off", threads=1), (0, 1 if fits else 50))
