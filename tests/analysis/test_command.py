"""`tourproof compare`, with made-up rows in place of the runs."""

import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

from tests.analysis.studies import TINY, row
from tourproof.analysis import study
from tourproof.cli import app

LONG = "cpsat-vehicle:breaks=transitions:time_windows=selectors:symmetry=off"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def compare(*arguments, source=TINY):
    return CliRunner().invoke(app, ["compare", str(source), *arguments], catch_exceptions=False)


def test_it_writes_every_output_and_resumes(started, tmp_path):
    files = "--out s.csv --markdown s.md --latex s.tex --plot-profile p.pdf --plot-bounds b.png"
    arguments = ["--formulations", "cpsat,cpsat-vehicle", "--seeds", "1,2", *files.split()]
    assert compare(*arguments).exit_code == 0
    assert "Seeds: 1; 2" in (tmp_path / "s.md").read_text()
    assert r"\toprule" in (tmp_path / "s.tex").read_text()
    assert (tmp_path / "p.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "b.png").read_bytes().startswith(b"\x89PNG")
    again = compare(*arguments[:6], "--json")
    assert "Resuming: 4 of 4 runs" in again.stderr
    document = json.loads(again.stdout)
    assert len(document["runs"]) == len(started) == 4
    assert document["runs"][0]["lp_bound"] is None
    assert [each["proved"] for each in document["summary"]] == [2, 2]


def test_the_table_fits_and_holds_no_terminal_code(monkeypatch, tmp_path):
    figures = {"cost": 1234567.0, "lp_bound": 1e6, "root_bound": 1e6, "nodes": 10**7, "message": "\x1b[2J"}
    monkeypatch.setattr(study, "run_isolated", lambda job: row(**job.order, **figures))
    source = tmp_path / f"[red]\x1b[31m{'x' * 60}.txt"
    source.write_text(TINY.read_text())
    result = compare("--formulations", LONG, "--seeds", "0,1", source=source)
    assert max(map(len, result.stdout.splitlines())) <= 100
    assert "1,234,567.00" in result.stdout
    assert "[red]" in result.stdout
    assert " :symmetry=off" in result.stdout
    assert r"\n" not in result.stdout
    assert "\x1b" not in result.output


def test_a_contradiction_is_loud(monkeypatch, tmp_path):
    monkeypatch.setattr(study, "run_isolated", lambda job: row(**job.order, cost=10 + job.order["seed"]))
    result = compare("--formulations", "cpsat", "--seeds", "0,1", "--markdown", "s.md")
    assert result.exit_code == 1
    assert "CONTRADICTION: On tiny, cpsat (seed 1) proves a lower bound of 11" in result.stderr
    assert (tmp_path / "s.md").read_text().startswith("**Contradiction:**")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--formulations", "cpsta"], "no formulation 'cpsta'"),
        (["--seeds", "one"], "whole numbers"),
        (["--markdown", str(TINY)], "would replace the input"),
        (["--out", "s", "--latex", "s"], "Two outputs"),
        (["--plot-bounds", "p.docx"], "plot"),
    ],
)
def test_bad_input_exits_with_2_before_any_run(started, arguments, words):
    result = compare("--formulations", "cpsat", *arguments)
    assert (result.exit_code, started) == (2, [])
    assert words in result.stderr


def test_a_missing_extra_is_named_before_any_run(started, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert ".[cluster]" in compare("--formulations", "cpsat", "--scheduler", "127.0.0.1:1").stderr
    assert not started


def test_the_command_line_imports_nothing_heavy():
    heavy = "{'pandas', 'ortools', 'dask', 'matplotlib'}"
    code = f"import sys, tourproof.cli; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"
