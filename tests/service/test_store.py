import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from google.maps.routeoptimization_v1 import OptimizeToursResponse

from tourproof import InputError
from tourproof.service import store as stores
from tourproof.service.dispatcher import Dispatcher
from tourproof.service.operations import Operations
from tourproof.service.store import Order, Store

NAME = "projects/p/locations/global/operations/"
ORDER = Order("", "/in", "JSON", "/out", "JSON")


def executed(path, script):
    with closing(sqlite3.connect(path)) as db:
        db.executescript(script)
    return path


def test_a_store_of_version_1_is_read(tmp_path):
    script = (Path(__file__).with_name("data") / "operations-1.sql").read_text()
    with closing(Store(executed(tmp_path / "state", script))) as store:
        operations = Operations(Dispatcher(store, None, None), 1)
        good, bad, waiting = store.models(f"{NAME}batch")
        assert (good.figures["lower_bound"], bad.error.code, bad.error.message) == (12.5, 5, "gone")
        assert store.unfinished(10) == [waiting]
        assert waiting.order == Order("Wednesday", "gs://b/3.txtpb", "PROTO_TEXT", "/plans/3.json", "JSON")
        assert not operations.get(f"{NAME}batch")[0].done

        operation, figures = operations.get(f"{NAME}inline")
        assert OptimizeToursResponse.deserialize(operation.response.value).request_label == "Monday"
        assert figures["status"] == "optimal"

        store.finish(waiting, {})
        store.add(f"{NAME}new", "BatchOptimizeTours", [ORDER])
        assert operations.get(f"{NAME}batch")[0].error.code == 5


def test_only_our_file_of_our_version_is_used(tmp_path):
    Store(tmp_path / "later").close()
    (tmp_path / "text").write_text("not a database, and long enough to be looked at")
    for path, words in [
        (executed(tmp_path / "later", "PRAGMA user_version = 2"), "version 2"),
        (executed(tmp_path / "other", "CREATE TABLE t (a)"), "another program"),
        (tmp_path / "text", "not a database"),
    ]:
        before = path.read_bytes()
        with pytest.raises(InputError, match=words):
            Store(path)
        assert path.read_bytes() == before


def test_two_servers_cannot_share_a_store(tmp_path):
    Store(tmp_path / "state").close()
    with closing(Store(tmp_path / "state")), pytest.raises(InputError, match="another tourproof"):
        Store(tmp_path / "state")


def test_only_finished_operations_expire(tmp_path, monkeypatch):
    monkeypatch.setattr(stores, "_KEPT_SECONDS", -1)
    with closing(Store(tmp_path / "state")) as store:
        for name, count in [("finished", 1), ("half", 2)]:
            store.add(name, "BatchOptimizeTours", [ORDER] * count)
            store.finish(store.models(name)[0], {})
        store.add("new", "BatchOptimizeTours", [ORDER])
        assert [len(store.models(name)) for name in ("finished", "half", "new")] == [0, 2, 1]
