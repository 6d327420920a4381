"""Batches and the other long-running operations, through Google's client."""

import json
import shutil
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests
from google.api_core import exceptions
from google.api_core.future.polling import DEFAULT_POLLING
from google.longrunning import operations_pb2, operations_pb2_grpc
from google.maps.routeoptimization_v1 import BatchOptimizeToursResponse, OptimizeToursResponse
from google.protobuf import text_format

from tests.service.inputs import CASE, ENDLESS, HARD, INVALID, TINY, config, configs, cost_in
from tests.service.servers import PARENT, Server, is_gone, message, wait_for

OPTIMUM = pytest.approx(CASE["cost"])
OFTEN = {"polling": DEFAULT_POLLING.with_delay(0.1, 0.2), "timeout": 300}


def start(client, model_configs, parent=PARENT):
    return client.batch_optimize_tours({"parent": parent, "model_configs": model_configs})


def models_of(server, name):
    return requests.get(f"{server.url}/v1/{name}/models", timeout=60).json()["models"]


@pytest.mark.parametrize("parent", [PARENT, f"{PARENT}/locations/us-east1"])
def test_a_batch_reads_and_writes_both_formats(server, client, folder, parent):
    request = message(TINY)
    (folder / "a b.txtpb").write_text(text_format.MessageToString(type(request).pb(request)))
    (folder / "b.json").write_text(json.dumps(TINY))
    from_text = config((folder / "a b.txtpb").as_uri(), folder / "a.out", "PROTO_TEXT", "JSON")
    to_text = config(folder / "b.json", folder / "b.out", "JSON", "PROTO_TEXT")
    operation = start(client, [from_text, to_text], parent)
    assert isinstance(operation.result(**OFTEN), BatchOptimizeToursResponse)
    assert operation.operation.name.startswith(f"{parent}/")
    assert cost_in(folder / "a.out") == OPTIMUM
    written = text_format.Parse((folder / "b.out").read_text(), OptimizeToursResponse.pb()())
    assert written.metrics.total_cost == OPTIMUM
    assert [each["lower_bound"] for each in models_of(server, operation.operation.name)] == [OPTIMUM] * 2


def test_a_batch_uses_cloud_storage(client, emulator):
    name = f"plans/{client.transport.kind}"
    upload = f"{emulator}/upload/storage/v1/b/fleet/o"
    requests.post(
        upload, json.dumps(TINY), params={"uploadType": "media", "name": f"{name}.json"}, timeout=60
    )
    start(client, [config(f"gs://fleet/{name}.json", f"gs://fleet/{name}.out")]).result(**OFTEN)
    written = requests.get(f"{emulator}/download/storage/v1/b/fleet/o/{name}.out?alt=media", timeout=60)
    assert written.json()["metrics"]["totalCost"] == OPTIMUM
    with pytest.raises(exceptions.NotFound, match="absent"):
        start(client, [config("gs://fleet/plans/absent", "gs://fleet/plans/none")]).result(**OFTEN)


def test_one_bad_model_does_not_fail_the_others(server, client, folder):
    model_configs = configs(folder, bad=INVALID, absent=TINY, good=TINY)
    (folder / "absent.json").unlink()
    operation = start(client, model_configs)
    with pytest.raises(exceptions.InvalidArgument, match=r"2 of 3 models .* model_configs\[0\].*bad.json"):
        operation.result(**OFTEN)
    assert [path.name for path in (folder / "out").iterdir()] == ["good.json"]
    errors = [
        each["error"] and each["error"]["status"] for each in models_of(server, operation.operation.name)
    ]
    assert errors == ["INVALID_ARGUMENT", "NOT_FOUND", None]


def test_a_wrong_batch_is_refused_at_once(server, client, folder, tmp_path):
    [good] = configs(folder, good=TINY)
    source = folder / "good.json"
    for model_configs, error, words in [
        ([], exceptions.BadRequest, "at least one"),
        ([config(source, folder / "a", "DATA_FORMAT_UNSPECIFIED")], exceptions.BadRequest, "data_format"),
        ([good, good], exceptions.BadRequest, "also the output"),
        ([config(source, source)], exceptions.BadRequest, "also an input"),
        ([good, config(source, tmp_path / "a")], exceptions.Forbidden, "outside the storage roots"),
        ([config("gs://fleet/plans-2/a", folder / "a")], exceptions.Forbidden, "outside the storage roots"),
        ([config(source, server.state)], exceptions.Forbidden, "outside the storage roots"),
        ([config(source, folder / str(n)) for n in range(1001)], exceptions.TooManyRequests, "at most 1000"),
    ]:
        with pytest.raises(error, match=words):
            start(client, model_configs)
    assert list(folder.iterdir()) == [source]


def test_cancelling_frees_the_cores_and_keeps_what_is_finished(server, client, folder):
    operation = start(client, configs(folder, quick=TINY, a=ENDLESS, b=ENDLESS, waiting=TINY))
    wait_for(lambda: models_of(server, operation.operation.name)[0]["done"] and len(server.solves()) == 2)
    assert operation.cancel()
    assert operation.cancelled()
    wait_for(lambda: not server.solves(), 30)
    assert [path.name for path in (folder / "out").iterdir()] == ["quick.json"]


def test_waiting_ends_with_its_timeout_or_with_the_operation(server, folder):
    client = server.client("grpc")
    operation = start(client, configs(folder, endless=ENDLESS))
    name, stub = operation.operation.name, operations_pb2_grpc.OperationsStub(client.transport.grpc_channel)
    assert not stub.WaitOperation(
        operations_pb2.WaitOperationRequest(name=name, timeout={"nanos": 10**7})
    ).done
    reply = requests.post(f"{server.url}/v1/{name}:wait", json={"timeout": "0.01s"}, timeout=60)
    assert "done" not in reply.json()
    assert reply.headers["tourproof-models-finished"] == "0"
    waiting = stub.WaitOperation.future(operations_pb2.WaitOperationRequest(name=name))
    operation.cancel()
    assert waiting.result(60).done
    wait_for(lambda: not server.solves())


def test_an_unknown_operation_is_not_found(client):
    with pytest.raises(exceptions.NotFound, match="no operation"):
        client.get_operation({"name": f"{PARENT}/locations/global/operations/none"})


def test_one_request_can_run_as_an_operation(client, folder):
    assert client.optimize_tours_long_running(message(TINY)).result(**OFTEN).metrics.total_cost == OPTIMUM
    configs(folder, a=TINY)
    places = {"input": {"uri": str(folder / "a.json")}, "output": {"uri": str(folder / "b.json")}}
    response = client.optimize_tours_uri({"parent": PARENT, **places}).result(**OFTEN)
    assert response.output.uri == str(folder / "b.json")
    assert cost_in(folder / "b.json") == OPTIMUM


def test_a_killed_solve_starts_again(server, folder):
    operation = start(server.client("grpc"), configs(folder, hard=HARD))
    wait_for(server.solves)[0].kill()
    operation.result(**OFTEN)
    assert cost_in(folder / "out" / "hard.json") > 0


def test_neither_a_kill_nor_a_shutdown_loses_work(tmp_path):
    model_configs, out = configs(tmp_path, first=TINY, second=ENDLESS, third=TINY), tmp_path / "out"
    options = "--workers=1", "--root", tmp_path

    with Server(tmp_path, *options) as killed:
        name = start(killed.client("grpc"), model_configs).operation.name
        wait_for(lambda: models_of(killed, name)[0]["done"] and killed.solves())
        family = killed.process.children(recursive=True)
        killed.process.kill()
        killed.process.wait()
        wait_for(lambda: all(map(is_gone, family)), 30)
    written = (out / "first.json").stat()

    with Server(tmp_path, *options) as stopped, ThreadPoolExecutor() as threads:
        [resumed] = wait_for(stopped.solves)
        resumed.suspend()
        url = f"{stopped.url}/v1/{PARENT}:optimizeTours"
        call = threads.submit(requests.post, url, json=ENDLESS, timeout=300)
        [solve] = wait_for(lambda: set(stopped.solves()) - {resumed})
        wait_for(lambda: solve.cpu_times().user > 1.5)
        family = stopped.process.children(recursive=True)
        stopped.process.send_signal(signal.SIGTERM)
        assert call.result().headers["tourproof-stopped-by"] == "shutdown"
        assert call.result().json()["routes"]
        assert stopped.process.wait(60) == 0
        assert "Traceback" not in stopped.log
        wait_for(lambda: all(map(is_gone, family)), 30)

    shutil.copy(tmp_path / "first.json", tmp_path / "second.json")
    with Server(tmp_path, *options) as last:
        reply = requests.post(f"{last.url}/v1/{name}:wait", timeout=300).json()
    assert reply["done"] and "error" not in reply
    assert [cost_in(path) for path in out.iterdir()] == [OPTIMUM] * 3
    assert (out / "first.json").stat().st_mtime_ns == written.st_mtime_ns
