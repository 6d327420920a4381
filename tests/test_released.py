"""Programs and files of the last release work unchanged: the public surface may only grow."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import tourproof
from tests.support.surface import broken, surface
from tourproof.formats.roads import server
from tourproof.service.store import Store

TESTS = Path(__file__).parent
RELEASED = TESTS / "data" / "released"


def test_the_released_surface_is_all_there():
    released, now = json.loads((RELEASED / "surface.json").read_text()), surface()
    assert {
        name: lost for name, facts in released.items() if (lost := broken(facts, now.get(name, [])))
    } == {}


@pytest.mark.parametrize(
    ("now", "lost"),
    [
        (["needs(a)", "0:a", "b=1", "c=2"], []),
        (["needs()", "0:a=None", "b=1"], []),
        (["needs(a, c)", "0:a", "b=1", "c"], ["needs(a)"]),
        (["needs(a)", "1:a", "b=2"], ["0:a", "b=1"]),
        ([], ["needs(a)", "0:a", "b=1"]),
    ],
)
def test_additions_pass_and_changes_do_not(now, lost):
    assert broken(["needs(a)", "0:a", "b=1"], now) == lost


def test_a_released_certificate_verifies():
    folder = TESTS / "certificate" / "data"
    found = tourproof.verify(folder / "request.json", folder / "version-1.json")
    assert (found.valid, found.optimal) == (True, True)


def test_a_released_journal_loads():
    study = tourproof.analysis.load_study(TESTS / "analysis" / "data" / "version-1.csv.runs.jsonl")
    assert (list(study.status), list(study.cost)) == (["optimal"] * 2, [12, 12])


def test_a_released_store_of_the_service_or_of_a_batch_opens(tmp_path):
    with closing(sqlite3.connect(tmp_path / "state")) as db:
        db.executescript((TESTS / "service" / "data" / "operations-1.sql").read_text())
    with closing(Store(tmp_path / "state")) as store:
        solved, _, waiting = store.models("projects/p/locations/global/operations/batch")
        assert (solved.figures["cost"], store.unfinished(10)) == (12.5, [waiting])


def test_a_released_cache_of_road_travel_answers(tmp_path, monkeypatch):
    # A fresh copy has not expired.
    shutil.copytree(RELEASED / "cache", tmp_path / "cache", copy_function=shutil.copyfile)
    monkeypatch.setenv("TOURPROOF_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(server.Server, "get", lambda *_, **__: pytest.fail("The server is asked."))
    matrix = tourproof.read(RELEASED / "roads.json", osrm="http://127.0.0.1:5000").travel.matrices[0]
    assert matrix.seconds.tolist() == [[0, 300, 100], [400, 0, 200], [200, 200, 0]]
