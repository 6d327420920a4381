"""What is shown while the number of skips is unproved."""

import time
from dataclasses import replace

import pytest

import tourproof
from tests.support.tiny_plans import dropped_at, problem_of, van
from tourproof.api.bound import BoundRun
from tourproof.api.run import settings_for
from tourproof.cli.progress import ProgressLine
from tourproof.cli.summary import print_summary
from tourproof.formulations.ledger import SKIPS_UNPROVED, Progress
from tourproof.model import Plan
from tourproof.report import headline
from tourproof.report.outcome import outcome_of


@pytest.fixture(scope="module")
def none_served():
    return tourproof.solve(problem_of([dropped_at(1), dropped_at(2)], [van(ignore=True)]), threads=1)


def test_unproved_skips_come_first_and_leave_no_gap(none_served, capsys):
    result = replace(none_served, status="feasible", warnings=(SKIPS_UNPROVED,))
    print_summary(result)
    ProgressLine()(Progress(1.0, 0.0, 0.0, 0.0, 2))
    out, err = capsys.readouterr()
    assert "2 of 2 mandatory shipments, and it is not proved" in out.splitlines()[0]
    assert "0.00%" not in out + err + repr(result)
    assert headline.meaning(outcome_of(result)).startswith("It is not proved that so many")
    assert ("Gap", "-", "skips unproved") in headline.figures(outcome_of(result))


def test_proved_skips_stand_beside_the_status(none_served, capsys):
    print_summary(none_served)
    assert "optimal, with 2 mandatory skipped (no plan skips fewer)" in capsys.readouterr().out


def test_a_rung_above_the_bound_is_explained():
    problem = problem_of([dropped_at(1), dropped_at(2)], [van(cost_per_kilometer=1)])
    run = BoundRun(problem, Plan(), settings_for(problem, 60, threads=1), time.monotonic(), None)
    run.ledger.statistics["ladder"] = [{"name": "entries", "bound": 2.0, "seconds": 0.0}]
    found = run.bound(None, certify=False)
    assert found.lower_bound == 0
    assert "holds only for plans that skip fewer" in found.warnings[-1] and "skip 2, as" in found.warnings[-1]
