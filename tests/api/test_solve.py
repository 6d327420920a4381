import _thread
import json
import subprocess
import sys
import threading
from dataclasses import replace

import pytest

import tourproof
from tests.support.data import CASES, load_case
from tests.support.days import scattered
from tests.support.tiny_plans import dropped_at, problem_of, van
from tourproof.cpsat.model import CpSatModel
from tourproof.model import DurationLimit

REQUEST = load_case(CASES[0].with_name("hourly_costs-1.json"))["request"]


def test_a_result_tells_one_story_in_all_its_forms(tmp_path):
    result = tourproof.solve(tourproof.read(REQUEST))
    assert sum(result.costs.values()) == pytest.approx(result.cost)
    assert result.response.metrics.total_cost == pytest.approx(result.cost)
    assert len(result.visits) == sum(len(route.visits) for route in result.response.routes) > 0
    assert len(result.routes) == result.response.metrics.used_vehicle_count
    assert result.history.iloc[-1][["cost", "lower_bound"]].tolist() == [result.cost, result.lower_bound]
    assert repr(result).startswith("<Result optimal, cost ")
    result.write(tmp_path / "response.json")
    assert tourproof.check(REQUEST, tmp_path / "response.json").cost == pytest.approx(result.cost)
    assert tourproof.check(result.problem, result).feasible
    assert json.loads(json.dumps(result.summary()))["status"] == "optimal"


@pytest.mark.parametrize("formulation", ["auto", "cpsat-vehicle", "cpsat-fleet", "mip", "decompose"])
def test_nothing_to_carry_or_nothing_to_carry_it_with(formulation):
    idle = tourproof.solve(problem_of([]), formulation)
    assert (idle.status, idle.cost, idle.plan.routes) == ("optimal", 0, ())
    stranded = replace(problem_of([dropped_at(1), dropped_at(2, penalty=7.0)]), vehicles=())
    result = tourproof.solve(stranded, formulation)
    assert (result.status, result.cost, result.skipped_mandatory, result.skipped) == ("optimal", 7, 1, (0, 1))


def test_infeasible_has_no_plan_and_no_response():
    stuck = van(end=5, used_if_empty=True, route_duration_limit=DurationLimit(maximum=10))
    result = tourproof.solve(problem_of([dropped_at(1)], [stuck]))
    assert (result.status, result.cost, result.lower_bound, result.gap) == ("infeasible", None, None, None)
    assert result.visits.empty
    with pytest.raises(tourproof.TourproofError, match="no plan"):
        _ = result.response


def test_no_time_for_a_plan_is_unknown():
    result = tourproof.solve(scattered(30), time_limit=1e-9)
    assert (result.status, result.cost, result.lower_bound) == ("unknown", None, 0)


def test_a_wide_gap_stops_early_and_is_not_called_optimal():
    result = tourproof.solve(scattered(25), "cpsat", gap=0.9, time_limit=600)
    assert result.status == "feasible"
    assert 1e-6 < result.gap <= 0.9


def test_the_requests_timeout_is_the_default_limit():
    assert tourproof.solve(scattered(40) | {"timeout": "1s"}).status in ("feasible", "unknown")


def test_ctrl_c_returns_the_best_plan_and_bound():
    def press(progress):
        if progress.lower_bound > 0:
            _thread.interrupt_main()

    result = tourproof.solve(scattered(30), "cpsat", time_limit=600, progress=press)
    assert (result.status, result.interrupted) == ("feasible", True)
    assert 0 < result.lower_bound < result.cost


def test_a_solver_that_ignores_the_limit_is_left_behind(monkeypatch):
    release = threading.Event()

    def hang(model, search):
        _thread.interrupt_main()
        release.wait()

    monkeypatch.setattr(CpSatModel, "run", hang)
    try:
        assert tourproof.solve(scattered(5), "cpsat").status == "feasible"
    finally:
        release.set()


@pytest.mark.parametrize("relents", [True, False])
def test_a_false_bound_is_tried_again_without_presolve_and_never_shown(monkeypatch, relents):
    honest = CpSatModel.run

    def run(model, search):
        return honest(model, search) if relents and not search.settings.presolve else search.prove_bound(1e9)

    monkeypatch.setattr(CpSatModel, "run", run)
    if relents:
        result = tourproof.solve(scattered(3), "cpsat")
        assert result.status == "optimal"
        assert result.history["lower_bound"].max() <= result.cost
        assert "without presolve" in result.warnings[-1]
    else:
        with pytest.raises(tourproof.SolverError, match="false proof"):
            tourproof.solve(scattered(3), "cpsat")


@pytest.mark.parametrize("formulation", ["cpsat-vehicle", "cpsat-fleet"])
def test_a_seed_on_one_thread_repeats_in_another_process(tmp_path, formulation):
    path = tmp_path / "request.json"
    path.write_text(json.dumps(scattered(4, costPerKilometer=0)))
    code = f"import tourproof; print(tourproof.solve({str(path)!r}, {formulation!r}, threads=1, seed=5).plan)"
    plans = {subprocess.check_output([sys.executable, "-c", code], text=True) for _ in range(2)}
    assert plans == {f"{tourproof.solve(path, formulation, threads=1, seed=5).plan}\n"}


@pytest.mark.parametrize(
    "argument",
    [
        *({"time_limit": 0}, {"time_limit": float("nan")}, {"gap": 5}, {"threads": 0}, {"seed": -1}),
        *({"time_limit": "60"}, {"gap": None}, {"threads": 1.5}, {"seed": None}, {"formulation": 60}),
    ],
)
def test_a_bad_argument_says_what_to_give(argument):
    with pytest.raises(tourproof.InputError, match="Give a"):
        tourproof.solve(REQUEST, **argument)


@pytest.mark.parametrize(
    "order", ["highspy, ortools.sat.python.cp_model", "ortools.sat.python.cp_model, highspy"]
)
def test_both_solvers_load_in_one_process(order):
    assert subprocess.run([sys.executable, "-c", f"import {order}"], check=False).returncode == 0


def test_every_public_name_is_there():
    assert all(getattr(tourproof, name) for name in tourproof.__all__)


def test_the_public_packages_need_no_import_of_their_own():
    code = "import tourproof; tourproof.analysis.__all__, tourproof.model.__all__"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
