"""`tourproof batch`, here and on a dask cluster."""

import json
import shutil
import subprocess

import psutil
import pytest
from click.testing import CliRunner

from tests.service.inputs import CASE, ENDLESS, HARD, INVALID, TINY, configs, cost_in
from tests.service.servers import COMMAND, PARENT, Server, is_gone, solves_of, wait_for
from tourproof.cli import app

OPTIMUM = pytest.approx(CASE["cost"])


def batch(*arguments):
    return CliRunner().invoke(app, ["batch", "--threads=1", *map(str, arguments)])


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        host="127.0.0.1", n_workers=1, threads_per_worker=2, dashboard_address=None
    ) as local:
        yield local


def test_a_batch_request_is_carried_out(tmp_path):
    described = {"modelConfigs": configs(tmp_path, bad=INVALID, good=TINY)}
    (tmp_path / "batch.json").write_text(json.dumps(described), encoding="utf-16")
    result = batch(tmp_path / "batch.json", "--json")
    bad, good = json.loads(result.stdout)["models"]
    assert (result.exit_code, bad["error"]["status"], good["status"]) == (1, "INVALID_ARGUMENT", "optimal")
    assert "2/2" in result.stderr and "global_duration_cost_per_hour" in result.stderr
    assert cost_in(tmp_path / "out" / "good.json") == good["cost"] == OPTIMUM


def test_the_same_command_goes_on_after_a_kill(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    configs(tmp_path, kept=TINY, lost=TINY, endless=ENDLESS)
    arguments, out = ["kept.json", "lost.json", "endless.json", "--out=out", "--workers=1"], tmp_path / "out"
    with psutil.Popen([*COMMAND, "batch", "--threads=1", *arguments], stderr=subprocess.PIPE) as killed:
        assert any(line.startswith(b"2/3") for line in killed.stderr)
        [solve] = wait_for(lambda: solves_of(killed))
        killed.kill()
    wait_for(lambda: is_gone(solve))
    written = (out / "kept.json").stat().st_mtime_ns
    (out / "lost.json").unlink()
    shutil.copy("kept.json", "endless.json")

    result = batch(*arguments)
    assert (result.exit_code, result.stdout.count("optimal")) == (0, 3)
    assert [cost_in(path) for path in out.iterdir()] == [OPTIMUM] * 3
    assert (out / "kept.json").stat().st_mtime_ns == written
    assert not list((tmp_path / "tourproof").iterdir())


def test_after_a_failure_only_that_model_is_solved_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    configs(tmp_path, good=TINY)
    (tmp_path / "bad.json").write_text("shipment,kg\nbread,3\n")
    arguments, out = ["good.json", "bad.json", "--out=out"], tmp_path / "out"
    result = batch(*arguments)
    assert (result.exit_code, "tourproof convert" in result.stderr) == (1, True)
    written = (out / "good.json").stat().st_mtime_ns

    shutil.copy("good.json", "bad.json")
    assert batch(*arguments).exit_code == 0
    assert (cost_in(out / "bad.json"), (out / "good.json").stat().st_mtime_ns) == (OPTIMUM, written)
    assert not list((tmp_path / "tourproof").iterdir())


def test_a_changed_file_is_noticed_whatever_its_date(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    configs(tmp_path, replaced=TINY, overwritten=TINY, bad=INVALID)
    arguments = ["replaced.json", "overwritten.json", "bad.json", "--out=out", "--workers=1", "--json"]
    batch(*arguments)
    shutil.copy2("bad.json", "replaced.json")
    (tmp_path / "out" / "overwritten.json").write_text("{}")

    replaced, overwritten, _ = json.loads(batch(*arguments).stdout)["models"]
    assert replaced["error"]["status"] == "INVALID_ARGUMENT"
    assert cost_in(tmp_path / "out" / "overwritten.json") == overwritten["cost"] == OPTIMUM


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["a.json"], "name a folder for their responses"),
        (["a.json", "b.json"], "name a folder for their responses"),
        (["a.json", "--out=."], "also an input"),
        (["a.json", "b/a.json", "--out=out"], "also the output"),
        (["a.json", "--out=a.json"], "is a file"),
        ([".", "--out=out"], "is a folder"),
        (["a.json", "--out=..", "--root=."], "outside the storage roots"),
        (["a.json", "--out=out", "--scheduler=tcp://127.0.0.1:port"], "Cannot reach"),
    ],
)
def test_a_wrong_command_is_refused(arguments, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    configs(tmp_path, a=TINY)
    result = batch(*arguments)
    assert (result.exit_code, words in result.stderr) == (2, True)


def test_the_command_uses_a_cluster(cluster, tmp_path):
    configs(tmp_path, good=TINY, bad=INVALID)
    result = batch(
        *tmp_path.glob("*.json"), "--out", tmp_path / "out", "--scheduler", cluster.scheduler_address
    )
    assert (result.exit_code, "global_duration_cost_per_hour" in result.stderr) == (1, True)
    assert cost_in(tmp_path / "out" / "good.json") == OPTIMUM


def test_a_cluster_heeds_a_cancellation_and_survives_a_worker(cluster, tmp_path):
    worker = psutil.Process(cluster.workers[0].pid)
    with Server(tmp_path, "--root", tmp_path, "--scheduler", cluster.scheduler_address) as server:
        start = server.client("grpc").batch_optimize_tours
        operation = start({"parent": PARENT, "model_configs": configs(tmp_path, endless=ENDLESS)})
        [solve] = wait_for(lambda: solves_of(worker))
        operation.cancel()
        wait_for(lambda: is_gone(solve), 30)

        operation = start({"parent": PARENT, "model_configs": configs(tmp_path, hard=HARD)})
        [solve] = wait_for(lambda: solves_of(worker))
        worker.kill()
        wait_for(lambda: is_gone(solve), 30)
        operation.result(timeout=300)
    assert cost_in(tmp_path / "out" / "hard.json") > 0
