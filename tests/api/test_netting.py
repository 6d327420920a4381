"""A plan in which one shipment's pickup covers another's delivery."""

import pytest

import tourproof
from tests.support.tiny_plans import collected_at, dropped_at, in_order, problem_of, van
from tourproof.model import LoadLimit, Plan


def is_noted(found):
    return any("pickup may cover another's delivery" in warning for warning in found.warnings)


def day(**fields):
    crates = {"demands": {"crates": 4}}
    shipments = [collected_at(1, **crates), dropped_at(2, **crates)]
    return problem_of(
        shipments, [van(load_limits={"crates": LoadLimit(maximum=fields.pop("most", 5))})], **fields
    )


@pytest.mark.parametrize(
    ("order", "fields", "expected"),
    [
        ("+0 -1", {}, (False, True)),
        ("-1 +0", {}, (True, False)),
        ("+0 -1", {"most": 3}, (False, False)),
        ("+0 -1", {"end_time": 5000}, (False, False)),
    ],
)
def test_check_says_so_only_where_that_is_the_only_fault(order, fields, expected):
    found = tourproof.check(day(**fields), Plan((in_order(order),)))
    assert (found.feasible, is_noted(found)) == expected


def test_bound_says_so_too():
    found = tourproof.bound(day(), Plan((in_order("+0 -1"),)), threads=1)
    assert (found.feasible, is_noted(found)) == (False, True)
