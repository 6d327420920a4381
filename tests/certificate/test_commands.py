"""`bound`, `verify` and `solve --start`, as a user runs them."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import tourproof
from tests.formats.samples import DATA as SAMPLES
from tests.support.data import CASES, load_case
from tests.support.days import scattered
from tourproof.api import engines
from tourproof.cli import app
from tourproof.model import Plan

DATA = Path(__file__).parent / "data"
SOLOMON = SAMPLES / "solomon.txt"
BEST, DEARER, BROKEN = "Route #1: 2 1\nRoute #2: 3", "Route #1: 1 3\nRoute #2: 2", "Route #1: 3 1 2"


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def answer(*arguments, status=0):
    result = run(*arguments, "--json")
    assert result.exit_code == status, result.output
    return json.loads(result.stdout)


@pytest.fixture
def saved(tmp_path):
    def save(text, name="plan.sol"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


def test_the_bound_is_never_below_the_certified_one(tmp_path, monkeypatch):
    best = tourproof.solve(SOLOMON, threads=1)
    monkeypatch.setattr(
        engines, "solve_relaxations", lambda _, search: search.prove_bound(best.cost * (1 - 1e-7))
    )
    found = tourproof.bound(SOLOMON, best, certificate=tmp_path / "proof.json", threads=1)
    assert best.cost * (1 - 1e-7) < found.certified_bound <= found.lower_bound
    assert found.gap < 1e-9


def test_from_a_plan_to_verified_optimality(saved, tmp_path):
    best = tourproof.solve(SOLOMON, threads=1)
    best.write(response := tmp_path / "response.json")
    proof = tmp_path / "proof.json"
    found = answer("bound", SOLOMON, "--plan", response, "--certificate", proof, "--threads", 1)
    assert found["cost"] == best.cost
    assert found["lower_bound"] == pytest.approx(best.cost) == found["certified_bound"]
    assert found["gap"] < 1e-6
    assert found["rungs"][-1]["name"] == "certified"
    assert "optimality is verified" in run("verify", SOLOMON, proof).stdout

    dearer = max(BEST, DEARER, key=lambda text: tourproof.verify(SOLOMON, proof, saved(text)).cost)
    other = answer("verify", SOLOMON, proof, "--plan", saved(dearer))
    assert (other["valid"], other["optimal"]) == (True, False)
    assert other["gap"] == pytest.approx(1 - best.cost / other["cost"])
    assert answer("verify", SOLOMON, proof, "--plan", saved(BROKEN), status=1)["violations"]
    assert not answer("verify", SOLOMON, proof, "--customers", 2, status=1)["valid"]


def test_each_rung_is_shown_with_its_time(saved):
    shown = run("bound", SOLOMON, "--plan", saved(BEST), "--threads", 1).stdout
    assert "above the optimum" in shown
    rungs = [line.split() for line in shown.partition("Rungs\n")[2].splitlines()]
    assert rungs[0][0] == "entries"
    assert all(float(bound) <= 24 and float(seconds) >= 0 for _, bound, seconds, _ in rungs)


def test_a_plan_that_breaks_rules_has_no_gap(saved):
    found = answer("bound", SOLOMON, "--plan", saved(BROKEN), "--threads", 1, status=1)
    assert (found["feasible"], found["gap"]) == (False, None)
    assert found["lower_bound"] > 0


def test_the_bound_covers_a_plan_that_skips():
    found = tourproof.bound(SOLOMON, Plan(), threads=1)
    assert (found.lower_bound, found.cost, found.skipped_mandatory) == (0, 0, 3)
    assert any("skips fewer" in warning for warning in found.warnings)


def test_a_plan_that_skips_is_not_held_against_the_optimum(saved):
    shown = run("bound", SOLOMON, "--plan", saved("Route #1: 2 1"), "--threads", 1).stdout
    assert "above any plan that skips no more" in shown


def test_skipped_mandatory_shipments(tmp_path):
    known = next(each for each in map(load_case, CASES) if each["skipped_mandatory"] and each["cost"])
    found = tourproof.bound(known["request"], certificate=tmp_path / "proof.json", threads=1)
    verified = tourproof.verify(known["request"], tmp_path / "proof.json")
    assert found.skipped_mandatory == verified.skipped_mandatory == known["skipped_mandatory"]
    assert 0 < found.certified_bound <= verified.lower_bound <= known["cost"] + 1e-6
    assert found.certified_bound <= found.lower_bound <= known["cost"] + 1e-6


def test_no_time_still_leaves_a_certificate(tmp_path):
    tourproof.bound(scattered(30), certificate=tmp_path / "proof.json", time_limit=1e-9)
    assert tourproof.verify(scattered(30), tmp_path / "proof.json").valid


def test_bad_input(saved, tmp_path):
    assert "Cannot read" in answer("verify", SOLOMON, tmp_path / "none", status=2)["errors"][0]["message"]
    plan = saved(BEST)
    refused = answer("bound", SOLOMON, "--plan", plan, "--certificate", plan, status=2)
    assert "replace the input" in refused["errors"][0]["message"]


def test_verify_imports_no_solver():
    command = [
        "-X",
        "importtime",
        "-m",
        "tourproof",
        "verify",
        DATA / "request.json",
        DATA / "version-1.json",
    ]
    done = subprocess.run([sys.executable, *command], capture_output=True, text=True, check=True)
    parts = {part for line in done.stderr.splitlines() for part in line.rpartition("|")[2].strip().split(".")}
    assert "verifier" in parts
    assert not parts & {"ortools", "highspy", "pyomo", "pyvrp", "decompose", "certify", "cpsat", "mip"}


def test_solve_goes_on_from_a_plan(saved):
    unhurried = answer("solve", SOLOMON, "--start", saved(BROKEN), "--threads", 1)
    assert unhurried["status"] == "optimal"
    assert any("must be mended" in warning for warning in unhurried["warnings"])
    hurried = tourproof.solve(SOLOMON, start=saved(BEST), time_limit=1e-9)
    assert (hurried.cost, hurried.skipped_mandatory) == (pytest.approx(24), 0)
