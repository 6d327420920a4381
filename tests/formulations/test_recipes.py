from dataclasses import replace

import pytest

import tourproof
from tests.support.data import ROOT
from tests.support.days import scattered
from tourproof.formulations import registry

EXAMPLE = ROOT / "examples" / "dublin.json"


@pytest.mark.parametrize(
    ("formulation", "words"),
    [
        ("cpsat-fleet", "cpsat-fleet does not support breaks. Use the formulation "),
        ("simplex", "no formulation 'simplex'. Choose from auto, cpsat"),
        ("cpsat:breaks=naps", "no component 'naps' for breaks. Choose from intervals, transitions"),
        ("cpsat:symetry=off", "no switch or family 'symetry'. Its switches are"),
        ("cpsat-vehicle:symmetry=maybe", "takes on or off"),
        ("cpsat:symmetry", "has no value"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(formulation, words):
    with pytest.raises(tourproof.InputError, match=words):
        tourproof.solve(EXAMPLE, formulation)


@pytest.mark.parametrize("formulation", ["cpsat-vehicle", "mip-three-index"])
def test_a_model_too_large_to_build_is_refused_with_its_size(formulation):
    with pytest.raises(
        tourproof.UnsupportedError, match=r"would need about [\d,]{9,} .* Use the formulation"
    ):
        tourproof.solve(scattered(150, vehicles=100), formulation)


def test_auto_gives_a_plan_and_a_bound_where_no_model_can_be_built(monkeypatch):
    small = [replace(each, max_size=1) for each in registry.formulations()]
    monkeypatch.setattr(registry, "formulation", {each.name: each for each in small}.get)
    result = tourproof.solve(scattered(10))
    assert (result.status, result.formulation, result.skipped_mandatory) == ("feasible", "insertion", 0)
    assert 0 < result.lower_bound < result.cost
    assert "would need about" in result.warnings[-1]


def test_the_catalogue_shows_components_and_refusals():
    table = tourproof.list_formulations()
    assert table.loc["breaks", "cpsat-vehicle"] == ["intervals", "transitions"]
    assert table.loc["breaks", "cpsat-fleet"] == []
    assert all(table["cpsat-vehicle"]) and all(table["mip-three-index"])
