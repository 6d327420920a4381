from dataclasses import replace

import pytest

from tests.support.tiny_plans import broken, delivery, dropped_at, in_order, problem_of, route, van
from tourproof.model import InjectedRoute, InjectedSolution

MORNING = in_order("-0 -1")


def held(*counts, skipped=()):
    injected = InjectedSolution((InjectedRoute.of(MORNING, *counts),), frozenset(skipped))
    return problem_of([dropped_at(1), dropped_at(2), dropped_at(3)], [van(), van()], injected=injected)


@pytest.mark.parametrize(
    ("problem", "routes", "violations"),
    [
        (held(4), [MORNING, in_order("-2", 1)], []),
        (held(3), [in_order("-0 -1 -2")], []),
        (held(0, 4), [in_order("-0 -1 -2")], [("injected_sequence", 0, 2, 2, 3)]),
        (held(0, 2), [in_order("-0 -2 -1")], []),
        (held(0, 2), [in_order("-2 -0 -1")], [("injected_sequence", 0, 0, None, None)]),
        (held(0, 2), [], [("injected_sequence", 0, 0, None, None)]),
        (held(0, 0, 3), [], []),
        (held(0, 0, 2), [in_order("-0 -1", 1)], [("injected_vehicle", 1, 0, None, None)]),
        (held(skipped=[2]), [in_order("-2")], [("injected_skip", 0, 2, None, None)]),
        (held(1), [], []),
        (held(1), [route(delivery(2, 500), start=1)], [("injected_time", 0, None, 0, 1)]),
        (held(2), [route(delivery(0, 999))], [("injected_time", 0, 0, 1000, 999)]),
        (held(4), [replace(MORNING, end_time=9000)], [("injected_time", 0, None, 10_000, 9000)]),
    ],
)
def test_a_plan_keeps_what_is_injected(problem, routes, violations):
    assert broken(problem, *routes) == violations
