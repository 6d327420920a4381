"""Which steps a run is given, and how they take turns."""

import time
from dataclasses import replace

import pytest

import tourproof
from tests.support.data import ROOT
from tests.support.days import scattered
from tourproof.decompose.tree.search import Tree
from tourproof.formulations import steps
from tourproof.formulations.preprocess import build_network
from tourproof.formulations.recipes import Choice
from tourproof.formulations.search import Settings
from tourproof.formulations.steps import Engine, steps_to_bound, steps_to_solve

SOLOMON = ROOT / "tests" / "formats" / "data" / "solomon.txt"


def day(shipments, **changes):
    return replace(tourproof.read(scattered(shipments)), **changes)


def relaxed(shipments):
    return day(shipments, global_duration_cost_per_hour=10.0)


def planned(problem, formulation="auto"):
    return steps_to_solve(build_network(problem), Choice.parse(formulation), Settings())


@pytest.mark.parametrize(
    ("problem", "formulation", "names"),
    [
        (
            tourproof.read(SOLOMON),
            "auto",
            "quick bound, annealing, insertion, relaxations, decompose, relaxations, long annealing",
        ),
        (day(3), "decompose:ladder=off:branching=off", "quick bound, annealing, decompose"),
        (relaxed(3), "auto", "insertion, quick bound, decompose, relaxations, cpsat-fleet, decompose"),
        (day(12), "cpsat-vehicle", "insertion, quick bound, annealing, cpsat-vehicle"),
        (day(12), "mip-three-index:first_plan=off", "mip-three-index"),
    ],
)
def test_the_steps_follow_from_the_network_and_the_choice(problem, formulation, names):
    assert ", ".join(step.name for step in planned(problem, formulation)) == names


def test_a_step_says_when_it_runs_and_why():
    assert str(planned(day(3))[2]) == (
        "relaxations (15% of the time left, at most 0.5 s, after 1 s of work): "
        "they have a bound before slow pricing does"
    )
    assert "would relax the global duration" in planned(relaxed(3))[-2].reason
    assert planned(relaxed(30))[-3].reason.startswith("column generation proves the most")


@pytest.mark.parametrize("problem", [tourproof.read(SOLOMON), day(3), relaxed(3), relaxed(30)])
def test_solve_has_each_source_of_bounds_that_bound_has(problem):
    of_bound = steps_to_bound(build_network(problem), has_plan=True, certificate=False)
    assert {step.name for step in of_bound} <= {step.name for step in planned(problem)}


def test_solve_knows_what_the_relaxations_know_while_pricing_is_slow(monkeypatch):
    problem = tourproof.read(ROOT / "tests" / "data" / "faults" / "weak-bound.json")
    relaxations = steps._relaxations
    monkeypatch.setattr(steps, "_relaxations", lambda *given: replace(relaxations(*given), most_seconds=600))

    def stop_once_above(now):
        if now.lower_bound >= 859:
            raise KeyboardInterrupt

    result = tourproof.solve(problem, threads=1, time_limit=600, progress=stop_once_above)
    assert result.lower_bound >= 859 and Engine.RELAXATIONS.value in [
        s["name"] for s in result.statistics["steps"]
    ]


def test_the_decomposition_has_a_first_turn_at_a_small_problem(monkeypatch):
    monkeypatch.setattr(steps, "SHARES", steps.Shares(trial_seconds=100.0))
    result = tourproof.solve(relaxed(6), threads=1, time_limit=300)
    assert (result.status, result.formulation) == ("optimal", "decompose")
    assert "first turn" in result.statistics["choice"]


@pytest.mark.parametrize("seconds", [0.0, 0.05])
def test_cpsat_goes_on_when_that_turn_is_over(seconds, monkeypatch):
    best = tourproof.solve(relaxed(6), "decompose", threads=1)

    def stall(tree, turn=None):
        while True:
            tree.context.checkpoint()
            time.sleep(0.01)

    monkeypatch.setattr(Tree, "grow", stall)
    monkeypatch.setattr(steps, "SHARES", steps.Shares(trial_seconds=seconds))
    result = tourproof.solve(relaxed(6), threads=1)
    assert (result.status, result.cost) == ("optimal", pytest.approx(best.cost))
    assert result.formulation.startswith("cpsat") and "pricing_seconds" not in result.statistics


@pytest.mark.parametrize("model", ["tourproof.cpsat.model.CpSatModel", "tourproof.mip.model.MipModel"])
def test_a_direct_model_starts_from_an_annealed_plan(model, monkeypatch):
    monkeypatch.setattr(f"{model}.run", lambda *_: None)
    backend = model.split(".")[1]
    annealed = tourproof.solve(day(12), backend, threads=1)
    monkeypatch.setattr(steps, "SHARES", steps.Shares(few_shipments=100))
    assert annealed.cost < tourproof.solve(day(12), backend, threads=1).cost
