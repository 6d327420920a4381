"""OptimizeTours, through Google's client."""

import gzip
import json
import re
import signal
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
import requests
from google.api_core import exceptions
from grpc_health.v1 import health_pb2, health_pb2_grpc

import tourproof
from benchmarks.service_load import run_load
from tests.service.inputs import CASE, ENDLESS, HARD, INVALID, TINY
from tests.service.servers import PARENT, is_gone, message, wait_for
from tests.support.data import FAULTS

OPTIMUM = pytest.approx(CASE["cost"])


def post(server, body, path=f"/v1/{PARENT}:optimizeTours", **options):
    data = body if isinstance(body, bytes) else json.dumps(body)
    return requests.post(server.url + path, data=data, **{"timeout": 300} | options)


def violations(error):
    """The clients give the details as messages over gRPC, and as JSON over REST."""
    [details] = error.details
    if isinstance(details, dict):
        assert details["@type"] == "type.googleapis.com/google.rpc.BadRequest"
        return [(each["field"], each["reason"]) for each in details["fieldViolations"]]
    return [(each.field, each.reason) for each in details.field_violations]


@pytest.mark.parametrize("parent", [PARENT, f"{PARENT}/locations/europe-west1"])
def test_the_client_gets_the_optimum(client, parent):
    response = client.optimize_tours(message(TINY | {"label": "Montag ü"}, parent))
    assert response.metrics.total_cost == OPTIMUM
    assert response.request_label == "Montag ü"
    assert tourproof.check(TINY, response).feasible


def test_a_soft_load_limit_of_zero_has_one_answer(client, server):
    document = json.loads((FAULTS / "soft-load-zero.json").read_text())
    cost = client.optimize_tours(message(document)).metrics.total_cost
    assert post(server, document).json()["metrics"]["totalCost"] == cost == pytest.approx(8.2239, abs=1e-4)


def test_a_newer_clients_field_is_named_in_the_response(server):
    request = message(TINY)
    type(request).pb(request).model.vehicles[0].MergeFromString(b"\xe0\x12\x01")  # Field 300 is 1.
    warnings = server.client("grpc").optimize_tours(request).validation_errors
    assert any(each.error_message.startswith("model.vehicles[0].field_300 comes") for each in warnings)


def test_the_proof_travels_beside_the_response(server):
    _, call = server.client("grpc").transport.optimize_tours.with_call(message(TINY))
    for figures in (dict(call.trailing_metadata()), post(server, TINY).headers):
        assert (figures["tourproof-status"], figures["tourproof-stopped-by"]) == ("optimal", "proof")
        assert float(figures["tourproof-lower-bound"]) == OPTIMUM
        assert float(figures["tourproof-gap"]) <= 1e-6


def test_an_invalid_request_names_its_field(client):
    with pytest.raises(exceptions.BadRequest, match="global_duration_cost_per_hour") as refusal:
        client.optimize_tours(message(INVALID))
    [(field, reason)] = violations(refusal.value)
    assert field == "model.global_duration_cost_per_hour"
    assert reason.startswith("SHIPMENT_MODEL_")


def test_many_faults_still_fit_in_a_status(client):
    shipments = [TINY["model"]["shipments"][0] | {"penaltyCost": -1}] * 300
    request = TINY | {"model": TINY["model"] | {"shipments": shipments}, "maxValidationErrors": 200}
    with pytest.raises(exceptions.BadRequest, match="and 199 more") as refusal:
        client.optimize_tours(message(request))
    assert len(violations(refusal.value)) >= (200 if client.transport.kind == "rest" else 10)


def test_validate_only_answers_with_the_faults(client):
    response = client.optimize_tours(message(INVALID | {"solvingMode": "VALIDATE_ONLY"}))
    assert response.validation_errors and not response.routes


def test_a_model_without_any_plan_is_invalid(server):
    far = {"startLocation": {"latitude": 1}, "endLocation": {"latitude": 2}, "usedIfRouteIsEmpty": True}
    vehicles = [far | {"routeDurationLimit": {"maxDuration": "1s"}}]
    reply = post(
        server, HARD | {"model": {"vehicles": vehicles, "shipments": HARD["model"]["shipments"][:1]}}
    )
    assert (reply.status_code, reply.headers["tourproof-status"]) == (400, "infeasible")


@pytest.mark.parametrize("parent", ["", "test", "projects/a/b", "projects/a\nb"])
def test_a_parent_has_one_of_two_forms(server, parent):
    with pytest.raises(exceptions.InvalidArgument, match="parent"):
        server.client("grpc").optimize_tours(message(TINY, parent))


@pytest.mark.parametrize(
    "body", [b"", b"{", b"[]", b"\xff\x00", b'{"\\ud800": 1}', b"[" * 10**5, b'{"modl": {}}']
)
def test_a_malformed_body_is_invalid(server, body):
    reply = post(server, body)
    assert (reply.status_code, reply.json()["error"]["status"]) == (400, "INVALID_ARGUMENT")


def test_a_field_in_the_query_is_refused_and_not_ignored(server):
    assert post(server, TINY, params={"$alt": "json", "key": "any"}).status_code == 200
    reply = post(server, TINY, params={"timeout": "1s"})
    assert reply.status_code == 400
    assert reply.json()["error"]["details"][0]["fieldViolations"][0]["field"] == "timeout"


def test_a_body_in_a_code_page_is_told_to_be_utf8(server):
    reply = post(server, '{"label": "Montag ü"}'.encode("cp1252"))
    assert reply.json()["error"]["message"].endswith("Save it as UTF-8.")


def test_a_body_cannot_name_a_file(server, folder):
    (folder / "secret.json").write_text(json.dumps(TINY))
    for body in (str(folder / "secret.json"), {"request": str(folder / "secret.json")}):
        assert post(server, body).status_code == 400


def test_a_body_may_be_compressed(server):
    headers = {"Content-Encoding": "gzip"}
    reply = post(server, gzip.compress(json.dumps(TINY).encode()), headers=headers)
    assert reply.json()["metrics"]["totalCost"] == OPTIMUM
    assert post(server, TINY, headers=headers).status_code == 400


def test_what_is_not_offered_is_refused_in_the_protocols_way(server):
    assert post(server, TINY, "/v1/optimize").json()["error"]["status"] == "NOT_FOUND"
    with grpc.insecure_channel(server.endpoint) as channel:
        for method, code in [("Other", "UNIMPLEMENTED"), ("OptimizeTours", "INVALID_ARGUMENT")]:
            with pytest.raises(grpc.RpcError) as refusal:
                channel.unary_unary(f"/google.maps.routeoptimization.v1.RouteOptimization/{method}")(b"\xff")
            assert refusal.value.code().name == code


def test_a_web_page_cannot_call_a_server_without_a_token(server):
    assert post(server, TINY, headers={"Origin": "null"}).status_code == 403


def test_return_fast_stops_at_a_good_plan(server):
    reply = post(server, HARD)
    assert (reply.headers["tourproof-status"], reply.headers["tourproof-stopped-by"]) == (
        "feasible",
        "good_plan",
    )
    assert 0 < float(reply.headers["tourproof-lower-bound"]) < reply.json()["metrics"]["totalCost"]


@pytest.mark.parametrize("limit", ["timeout", "header", "deadline"])
def test_the_shortest_limit_ends_a_search_for_a_proof(server, limit):
    def stopped_by(seconds):
        if limit == "deadline":
            call = server.client("grpc").transport.optimize_tours.future(message(ENDLESS), timeout=seconds)
            return dict(call.trailing_metadata()).get("tourproof-stopped-by")
        if limit == "header":
            reply = post(server, ENDLESS, headers={"X-Server-Timeout": str(seconds)})
        else:
            reply = post(server, ENDLESS | {"timeout": f"{seconds}s"})
        return reply.headers.get("tourproof-stopped-by")

    # On a busy machine, the first may be too short for any answer.
    assert any(stopped_by(seconds) == "time_limit" for seconds in (2, 8, 30))
    assert float(re.findall(r"OptimizeTours .*took=(\S+)", server.log)[-1]) < 100, "it used the longer limit"


def test_a_stuck_solve_is_ended_after_its_limit(server):
    call = server.client("grpc").transport.optimize_tours.future(message(ENDLESS | {"timeout": "2s"}))
    [solve] = wait_for(server.solves)
    solve.suspend()
    assert call.exception(60).code() == grpc.StatusCode.DEADLINE_EXCEEDED
    wait_for(lambda: is_gone(solve))


def test_a_cancelled_call_frees_its_cores(server):
    call = server.client("grpc").transport.optimize_tours.future(message(ENDLESS))
    [solve] = wait_for(server.solves)
    call.cancel()
    wait_for(lambda: is_gone(solve), 30)


def test_a_client_that_hangs_up_frees_its_cores(server):
    with ThreadPoolExecutor() as threads:
        reply = threads.submit(post, server, ENDLESS, timeout=1)
        [solve] = wait_for(server.solves)
        assert isinstance(reply.exception(), requests.Timeout)
    wait_for(lambda: is_gone(solve), 30)


def test_a_crash_fails_only_its_request(server):
    optimize = server.client("grpc").transport.optimize_tours
    first = optimize.future(message(ENDLESS))
    [crashing] = wait_for(server.solves)
    second = optimize.future(message(ENDLESS))
    [other] = wait_for(lambda: set(server.solves()) - {crashing})
    crashing.send_signal(signal.SIGUSR2)
    assert first.exception().code() == grpc.StatusCode.INTERNAL
    assert optimize(message(TINY)).metrics.total_cost == OPTIMUM
    assert not second.done()
    other.parent().kill()
    assert second.exception().code() == grpc.StatusCode.UNAVAILABLE
    wait_for(lambda: is_gone(other))


def test_the_client_repeats_a_call_whose_solve_was_killed(server):
    with ThreadPoolExecutor() as threads:
        response = threads.submit(server.client("rest").optimize_tours, message(HARD))
        wait_for(server.solves)[0].kill()
        assert response.result().routes


def test_the_fork_server_is_started_again(server):
    [forks] = server.process.children()
    forks.kill()
    wait_for(lambda: is_gone(forks))
    assert post(server, TINY).json()["metrics"]["totalCost"] == OPTIMUM


def test_both_transports_tell_their_health(server):
    assert requests.get(f"{server.url}/healthz", timeout=60).json() == {"status": "SERVING"}
    with grpc.insecure_channel(server.endpoint) as channel:
        for name in ("", "google.maps.routeoptimization.v1.RouteOptimization"):
            reply = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest(service=name))
            assert reply.status == reply.SERVING


def test_each_request_is_one_line_of_the_log(server):
    post(server, TINY, "/v1/projects/logged:optimizeTours")
    post(server, TINY, "/v1/projects/logged%0Aforged:optimizeTours")
    good, bad = (line for line in server.log.splitlines() if "logged" in line or "forged" in line)
    assert "OptimizeTours code=OK" in good and "status=optimal" in good
    assert "code=INVALID_ARGUMENT" in bad


def test_concurrent_clients_each_get_their_own_answer(server):
    outcomes = run_load(server, requests=30, clients=10)
    assert [each.verdict for each in outcomes] == (["optimal"] * 9 + ["refused"]) * 3
    wait_for(lambda: not server.solves())
