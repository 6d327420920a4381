"""Certificates and solution files, as they are stored."""

import json
from dataclasses import fields, is_dataclass, replace
from pathlib import Path

import pytest

from tests.certificate.making import cases_of
from tests.formats.samples import DATA as SAMPLES
from tests.support.data import SHARED, needs_shared
from tourproof import InputError, model, read
from tourproof.api.verify import verify
from tourproof.formats.certificates import certificate_json, parse_certificate
from tourproof.formats.solutions import read_plan
from tourproof.validate import check_plan
from tourproof.validate.certificate.fingerprint import _FIELDS, fingerprint

DATA = Path(__file__).parent / "data"
REQUEST, STORED = DATA / "request.json", DATA / "version-1.json"


def test_version_1_still_verifies_and_is_still_written():
    found, text = verify(REQUEST, STORED), STORED.read_text()
    assert (found.valid, found.optimal) == (True, True)
    assert certificate_json(parse_certificate(json.loads(text))) == text
    assert all(f'"kind":"{kind}"' in text for kind in ("arcs", "routes", "count_split", "time_split"))
    cases = cases_of(json.loads(text)["bound"])
    assert all(any(case.get(cuts) for case in cases) for cuts in ("capacity_cuts", "subset_row_cuts"))


def test_the_fingerprint_names_fields_that_exist_and_passes_over_the_rest():
    for name, listed in _FIELDS.items():
        assert is_dataclass(kind := getattr(model, name))
        assert set(listed.split()) <= {each.name for each in fields(kind)}
    problem = read(REQUEST)
    renamed = replace(
        problem, label="x", timeout=5.0, vehicles=tuple(replace(v, label="y") for v in problem.vehicles)
    )
    assert fingerprint(renamed) == fingerprint(problem) != fingerprint(replace(problem, end_time=10**9 * 2))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "damaged"),
        (b"\x00\xff\x00", "damaged"),
        (b"[" * 100_000, "damaged"),
        (STORED.read_bytes()[:400], "cut off"),
        (b"[]", "no certificate"),
        (REQUEST.read_bytes(), "no certificate"),
        (STORED.read_bytes().replace(b'"version": 1', b'"version": 2'), "version 2"),
        (STORED.read_bytes().replace(b'"duals":[', b'"duals":[0.5,', 1), "duals[0] must be a whole number"),
    ],
    ids=range(8),
)
def test_a_damaged_file_is_rejected_with_the_reason(tmp_path, content, words):
    (tmp_path / "proof.json").write_bytes(content)
    found = verify(REQUEST, tmp_path / "proof.json")
    assert not found.valid
    assert words in found.reason


def solution(tmp_path, sample, text):
    (tmp_path / "plan.sol").write_text(text)
    problem = read(SAMPLES / sample)
    plan, warnings = read_plan(tmp_path / "plan.sol", problem)
    return check_plan(problem, plan), warnings


@pytest.mark.parametrize(
    ("sample", "text", "cost"),
    [
        ("solomon.txt", "Route #1: 2 1\nRoute #2: 3 \nCost 24\n", 24.0),
        ("plane.vrp", "\ufeffroute #1:\t2 1\r\nRoute #2:\r\nRoute #3: 3 4\r\ncost: 25\r\nTime 3.2", 25.0),
        ("li_lim.txt", "Instance name : x\nSolution\nRoute  1 : 3 1\nRoute  2 : 2 4", 20_017.657),
        # The first pickup must be put off, or its ride is too long.
        ("dial_a_ride.txt", "Route #1: 1 3 2 4", 23.539),
    ],
)
def test_a_solution_is_timed_and_costed(tmp_path, sample, text, cost):
    verdict, warnings = solution(tmp_path, sample, text)
    assert (verdict.violations, verdict.skipped, warnings) == ((), (), [])
    assert verdict.cost == pytest.approx(cost, abs=1e-3)


def test_a_solution_that_breaks_rules_is_read(tmp_path):
    verdict, [warning] = solution(tmp_path, "solomon.txt", "Route #1: 3 1 2\nCost 5")
    assert {each.rule for each in verdict.violations} == {"time_window", "max_load"}
    assert "states a cost of 5" in warning


@pytest.mark.parametrize(
    ("sample", "text", "words"),
    [
        ("solomon.txt", "Route #1: 1\nRoute #2: 0 2 0", "line 2: there is no customer 0"),
        ("solomon.txt", "Route #1: 1,2", "line 1: '1,2' must be a number"),
        ("solomon.txt", "Route #1: 1\n2 3", "line 2: is part of no route"),
        ("solomon.txt", "Route #1: 1\nRoute #2 3", "line 2: is part of no route"),
        ("request.json", "Route #1: 1", "only a benchmark file"),
    ],
)
def test_a_malformed_solution_is_refused(tmp_path, sample, text, words):
    with pytest.raises(InputError, match=words):
        solution(tmp_path, sample, text)


@needs_shared
@pytest.mark.parametrize(("name", "cost"), [("C101", 827.3), ("R101", 1637.7), ("R201", 1143.2)])
def test_published_solutions(name, cost):
    folder = SHARED / "benchmarks" / "solomon"
    problem = read(folder / f"{name}.txt")
    verdict = check_plan(problem, read_plan(folder / f"{name}.sol", problem)[0])
    assert (verdict.feasible, verdict.skipped, verdict.cost) == (True, (), pytest.approx(cost))
