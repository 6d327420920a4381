"""The fields of Cloud Fleet Routing."""

import copy
from dataclasses import replace

import pytest

from tests.formats.samples import contents, request
from tourproof.formats.request import parse_request
from tourproof.model import InputError, LoadInterval, LoadLimit

LUNCH = request()["model"]["vehicles"][0]["breakRule"]
KILOS = {"type": "kg", "value": "5"}


def test_retired_fields_give_the_problem_of_their_successors_and_a_warning_each():
    document = request(
        timeout=None,
        model__timeout="2.5s",
        model__breakRules=[{}, LUNCH],
        model__shipments__0__loadDemands=None,
        model__shipments__0__demands=[{"type": "kg", "value": 200}],
        model__shipments__1__loadDemands={},
        model__shipments__1__demands=[KILOS],
        model__vehicles__0__loadLimits=None,
        model__vehicles__0__capacities=[{"type": "kg", "value": "800"}],
        model__vehicles__0__breakRule=None,
        model__vehicles__0__break_rule_indices=[1],
        model__vehicles__1__capacities=[],
    )
    untouched = copy.deepcopy(document)
    problem = parse_request(document)
    assert contents(replace(problem, warnings=())) == contents(parse_request(request()))
    assert [warning.partition(" is a retired field")[0] for warning in problem.warnings] == [
        "model.timeout",
        "model.shipments[0].demands (and 1 more)",
        "model.break_rules",
        "model.vehicles[0].capacities",
        "model.vehicles[0].break_rule_indices",
    ]
    assert document == untouched


def test_a_capacity_without_a_value_is_zero_and_intervals_join_their_limit():
    problem = parse_request(
        request(
            model__shipments__1__deliveries__0__demands=[KILOS],
            model__vehicles__1__capacities=[{"type": "seats"}],
            model__vehicles__1__startLoadIntervals=[{"type": "kg", "minValue": 1, "max_value": "9"}],
        )
    )
    assert problem.shipments[1].deliveries[0].demands == {"kg": 5}
    assert problem.vehicles[1].load_limits == {
        "kg": LoadLimit(maximum=20, at_start=LoadInterval(1, 9)),
        "seats": LoadLimit(maximum=0),
    }


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"model__shipments__1__demands": [KILOS]}, r"demands\[0\]: sets amount, which is set already"),
        ({"model__shipments__1__demands": [{"type": "l", "value": 1}] * 2}, r"demands\[1\]: sets amount"),
        ({"model__shipments__1__demands": [{"type": "l", "valeu": 1}]}, "with a type and a value"),
        ({"model__shipments__1__demands": [{"type": "l", "value": -1}]}, r"\['l'\].amount: is -1"),
        ({"model__shipments__1__demands": KILOS}, "must be a list"),
        ({"model__vehicles__1__breakRuleIndices": [0]}, "the number of break rules is 0"),
        ({"model__vehicles__1__breakRuleIndices": ["lunch"]}, "must be a whole number"),
        ({"model__vehicles__0__breakRuleIndices": [0], "model__breakRules": [LUNCH]}, "sets break_rule"),
    ],
)
def test_a_wrong_retired_field_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        parse_request(request(**change))
