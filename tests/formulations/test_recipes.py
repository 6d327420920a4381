import time
from dataclasses import replace

import pytest

import tourproof
from tests.support.data import ROOT
from tests.support.days import scattered
from tourproof.api import run as run_module
from tourproof.api.run import Run
from tourproof.decompose.tree import Tree
from tourproof.formulations import registry
from tourproof.formulations.recipes import Choice
from tourproof.formulations.search import Settings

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


@pytest.mark.parametrize(
    ("shipments", "changes", "backend", "words"),
    [
        (3, {}, "decompose", "column generation proves the most"),
        (3, {"global_duration_cost_per_hour": 10.0}, "cpsat", "would relax the global duration"),
        (30, {"global_duration_cost_per_hour": 10.0}, "decompose", "column generation proves the most"),
    ],
)
def test_auto_says_what_it_chose_and_why(shipments, changes, backend, words):
    run = Run(replace(tourproof.read(scattered(shipments)), **changes), Choice.parse("auto"), Settings())
    run.build()
    assert run.formulation.startswith(backend) and words in run.search.ledger.statistics["choice"]


def small_and_relaxed():
    return replace(tourproof.read(scattered(6)), global_duration_cost_per_hour=10.0)


def test_the_decomposition_has_a_first_turn_at_a_small_problem(monkeypatch):
    monkeypatch.setattr(run_module, "_TRIAL_SECONDS", 100.0)
    result = tourproof.solve(small_and_relaxed(), threads=1, time_limit=300)
    assert (result.status, result.formulation) == ("optimal", "decompose")
    assert "first turn" in result.statistics["choice"]


@pytest.mark.parametrize("seconds", [0.0, 0.05])
def test_cpsat_goes_on_when_that_turn_is_over(seconds, monkeypatch):
    best = tourproof.solve(small_and_relaxed(), "decompose", threads=1)

    def stall(tree, until_work):
        while True:
            tree._context.checkpoint()
            time.sleep(0.01)

    monkeypatch.setattr(Tree, "grow", stall)
    monkeypatch.setattr(run_module, "_TRIAL_SECONDS", seconds)
    result = tourproof.solve(small_and_relaxed(), threads=1)
    assert (result.status, result.cost) == ("optimal", pytest.approx(best.cost))
    assert result.formulation.startswith("cpsat") and "pricing_seconds" not in result.statistics


def test_the_catalogue_shows_components_and_refusals():
    table = tourproof.list_formulations()
    assert table.loc["breaks", "cpsat-vehicle"] == ["intervals", "transitions"]
    assert table.loc["breaks", "cpsat-fleet"] == []
    assert all(table["cpsat-vehicle"]) and all(table["mip-three-index"])
