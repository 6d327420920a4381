import json

import pytest

from tourproof.service.jobs import Job
from tourproof.service.patience import Patience
from tourproof.service.terms import Terms, search_seconds

LARGE = {"allowLargeDeadlineDespiteInterruptionRisk": True}


@pytest.mark.parametrize(
    ("options", "deadline", "call", "operation"),
    [
        ({}, None, 1800, 1800),
        ({}, 3600, 1800, 1800),
        (LARGE, 7200, 3600, 3600),
        ({"timeout": "9000s"}, None, 1800, 9000),
        ({"timeout": "9000s"} | LARGE, None, 3600, 9000),
        ({"timeout": {"seconds": 20, "nanos": 500_000_000}}, 30, 20.5, 20.5),
        ({"timeout": "20s"}, 5, 5, 20),
        ({"timeout": "0s"}, 5, 5, 1800),
        ({"timeout": "soon"}, None, 1800, 1800),
    ],
)
def test_the_shortest_limit_holds(options, deadline, call, operation):
    document = {"model": {"shipments": [{"label": "timeout"}]}, **options}
    terms, job = Terms.of(document), {"request": b"", "request_format": "JSON", "response_format": "JSON"}
    assert Terms.skim(json.dumps(document).encode()) == terms
    assert terms.limit(Job(**job, began=0.0, deadline=deadline)) == call
    assert terms.limit(Job(**job)) == operation


def test_the_search_leaves_time_for_the_answer():
    assert [search_seconds(each) for each in (1, 10, 1800)] == [0.5, 8.8, 1790]


@pytest.mark.parametrize(
    ("plans", "skips_are_proved", "stop"),
    [
        ({0: (100, 0)}, True, 2),
        ({0: (100, 0), 1: (90, 0), 2: (80, 0), 3: (70, 0)}, True, 6),
        ({0: (100, 0), 2: (99.5, 0)}, True, 2),
        ({7: (100, 0)}, True, 14),
        ({0: (100, 1)}, False, 10),
        ({0: (100, 2), 8: (150, 1)}, False, 16),
    ],
)
def test_a_plan_is_good_once_the_search_has_stalled(plans, skips_are_proved, stop):
    patience, plan = Patience(), None
    for effort in range(100):
        plan = plans.get(effort, plan)
        if plan and patience.is_spent(effort, *plan, skips_are_proved=skips_are_proved):
            break
    assert effort == stop
