"""Every back end, on the 200 tiny requests whose optima come from an exhaustive search."""

import pytest

import tourproof
from tests.support.data import CASES, every_case, load_case
from tests.support.optima import assert_proves
from tourproof.formulations import registry

COMPLETE = ("cpsat-vehicle", "mip-three-index", "decompose")


@every_case
@pytest.mark.parametrize("formulation", [each.name for each in registry.formulations()])
def test_a_formulation_proves_the_optimum_or_names_what_it_lacks(case, formulation):
    known = load_case(case)
    problem = tourproof.read(known["request"])
    try:
        result = tourproof.solve(problem, formulation, threads=1)
    except tourproof.UnsupportedError as refusal:
        assert formulation not in COMPLETE
        names = [family.name for family in registry.families_of(problem)]
        assert any(name in str(refusal) for name in (*names, "shipments that lack a pickup or a delivery"))
        return
    assert_proves(result, (known["skipped_mandatory"], known["cost"]))
    checked = tourproof.check(known["request"], result.response)
    assert checked.feasible
    assert checked.cost == pytest.approx(result.cost)


@pytest.mark.parametrize("name", ["auto", "cpsat", "mip"])
@pytest.mark.parametrize("feature", ["breaks", "load_limits", "precedence"])
def test_a_back_end_picks_a_formulation_that_can_do_the_job(name, feature):
    known = load_case(CASES[0].with_name(f"{feature}-1.json"))
    result = tourproof.solve(known["request"], name)
    assert_proves(result, (known["skipped_mandatory"], known["cost"]))
    assert result.formulation.startswith(name) or name == "auto"
