"""The report of a study, and the plans that the journal keeps for it."""

import json
from dataclasses import replace

import pytest
from click.testing import CliRunner

import tourproof
from tests.analysis.studies import TINY, row, study
from tests.report.results import day
from tourproof.analysis.fingerprint import fingerprint
from tourproof.analysis.rows import completed, storable
from tourproof.analysis.study_page import best_run
from tourproof.cli import app

STORED_PLAN = [
    [0, 0, 1600, [[0, True, 0, 300], [0, False, 0, 1100]], [[600, 150]]],
    [2, 300, 1000, [[1, False, 0, 500]], []],
]


def test_a_plan_is_stored_as_documented():
    assert row(plan=STORED_PLAN)["plan"] == day().plan
    assert json.loads(json.dumps(storable(row(plan=STORED_PLAN))))["plan"] == STORED_PLAN
    assert completed(storable(row(plan=[])))["plan"].routes == ()


def test_how_roads_are_drawn_is_no_part_of_an_instance():
    travel = day().problem.travel
    assert fingerprint(replace(travel, path=lambda *leg: ())) == fingerprint(travel)


def test_the_best_run_has_the_best_plan_and_a_sound_proof():
    def run(name, status, cost, **more):
        return row("a", name, status, cost, **{"plan": STORED_PLAN, "skipped_mandatory": 1} | more)

    rows = [
        run("refuted", "optimal", 40, seconds=0.1),
        run("skips more", "feasible", 1, skipped_mandatory=2, lower_bound=0),
        run("unproved", "feasible", 33, lower_bound=20, gap=0.4),
        run("best", "optimal", 33 + 1e-12, seconds=9),
        row("a", "failed", "error", None),
    ]
    problem = day().problem
    assert best_run(rows, problem).formulation == "best"
    assert best_run(rows[-1:], problem) is None
    assert best_run(rows, replace(problem, max_active_vehicles=1)) is None


def test_a_finished_study_gains_a_report_with_its_plan(tmp_path):
    arguments = ["compare", str(TINY), "--formulations", "cpsat", "--out", str(tmp_path / "s.csv")]
    assert CliRunner().invoke(app, arguments, catch_exceptions=False).exit_code == 0
    again = CliRunner().invoke(
        app, [*arguments, "--report", str(tmp_path / "s.html")], catch_exceptions=False
    )
    assert "Resuming: 1 of 1" in again.stderr
    page = (tmp_path / "s.html").read_text()
    assert "Best plan for tiny: 12.00, by cpsat" in page
    assert 'aria-label="Timeline"' in page


def test_python_writes_one_too_but_not_over_the_study(started, tmp_path):
    with pytest.raises(tourproof.InputError, match="file of its own"):
        tourproof.compare(TINY, "cpsat", out=tmp_path / "s", report=tmp_path / "s")
    with pytest.raises(tourproof.InputError, match="no runs"):
        tourproof.analysis.write_report(study(), tmp_path / "s.html")
    assert not started
    tourproof.compare(TINY, "cpsat", report=tmp_path / "s.html")
    assert "1 formulation on 1 instance" in (tmp_path / "s.html").read_text()
