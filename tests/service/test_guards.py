"""The token, TLS and the limits, on one small server. And the starts that are refused."""

import gzip
import json
import socket
import subprocess
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address

import grpc
import pytest
import requests
from click.testing import CliRunner
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from google.api_core import exceptions

from tests.service.inputs import CASE, ENDLESS, TINY, config
from tests.service.servers import COMMAND, PARENT, Server, message, wait_for
from tests.support.days import scattered
from tourproof import InputError, service
from tourproof.cli import app
from tourproof.service import server as serving
from tourproof.service.access import Access

TOKEN = [("authorization", "Bearer s3cret")]


@pytest.fixture(scope="module")
def secrets(tmp_path_factory):
    """A token, and a certificate for 127.0.0.1 with its key."""
    folder, key, now = (
        tmp_path_factory.mktemp("secrets"),
        ec.generate_private_key(ec.SECP256R1()),
        datetime.now(UTC),
    )
    name = x509.Name.from_rfc4514_string("CN=tourproof")
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1))
        .add_extension(x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem, layout = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8
    (folder / "cert").write_bytes(certificate.public_bytes(pem))
    (folder / "key").write_bytes(key.private_bytes(pem, layout, serialization.NoEncryption()))
    (folder / "token").write_text("s3cret\r\n")
    return folder


@pytest.fixture(scope="module")
def guarded(secrets):
    access = f"--token-file={secrets}/token", f"--tls-cert={secrets}/cert", f"--tls-key={secrets}/key"
    limits = "--workers=1", "--queue=1", "--memory=300", "--max-request-size=1"
    with pytest.MonkeyPatch.context() as patch, Server(secrets, *access, *limits) as running:
        patch.setenv("REQUESTS_CA_BUNDLE", str(secrets / "cert"))
        patch.setenv("GRPC_DEFAULT_SSL_ROOTS_FILE_PATH", str(secrets / "cert"))
        yield running
    assert "Traceback" not in running.log
    assert "s3cret" not in running.log


@pytest.fixture
def over_grpc(guarded):
    with guarded.client("grpc", tls=True) as opened:
        yield opened


@pytest.fixture(params=["grpc", "rest"])
def client(request, guarded):
    with guarded.client(request.param, tls=True) as opened:
        yield opened


def test_the_client_works_over_tls_with_the_token(client):
    response = client.optimize_tours(message(TINY), metadata=TOKEN)
    assert response.metrics.total_cost == pytest.approx(CASE["cost"])


@pytest.mark.parametrize(
    "wrong", [[], [("authorization", "Bearer s3cre")], [("authorization", "Basic s3cret")]]
)
def test_only_health_is_told_without_the_token(guarded, over_grpc, wrong):
    name = f"{PARENT}/locations/a/operations/b"
    with pytest.raises(exceptions.Unauthenticated):
        over_grpc.optimize_tours(message(TINY), metadata=wrong)
    with pytest.raises(exceptions.Unauthenticated):
        over_grpc.get_operation({"name": name}, metadata=wrong)
    calls = [("POST", f"v1/{PARENT}:optimizeTours"), ("GET", f"v1/{name}/models"), ("GET", "healthz")]
    replies = [
        requests.request(verb, f"{guarded.url}/{path}", headers=dict(wrong), timeout=60)
        for verb, path in calls
    ]
    assert [reply.status_code for reply in replies] == [401, 401, 200]


def test_without_a_root_no_batch_runs(client, tmp_path):
    batch = {"parent": PARENT, "model_configs": [config(tmp_path / "a", tmp_path / "b")]}
    with pytest.raises(exceptions.Forbidden, match=r"There are none.*--root"):
        client.batch_optimize_tours(batch, metadata=TOKEN)


def test_a_request_has_a_largest_size(client):
    with pytest.raises(exceptions.TooManyRequests, match="larger than"):
        client.optimize_tours(message(TINY | {"label": "x" * 10**6}), metadata=TOKEN)


def test_the_size_counts_however_the_body_is_sent(guarded):
    url, body = f"{guarded.url}/v1/{PARENT}:optimizeTours", json.dumps({"label": "x" * 10**6}).encode()
    for data, headers in [(iter([body]), {}), (gzip.compress(body), {"Content-Encoding": "gzip"})]:
        reply = requests.post(url, data=data, headers=dict(TOKEN) | headers, timeout=60)
        assert reply.json()["error"]["status"] == "RESOURCE_EXHAUSTED"


def test_a_solve_has_a_memory_cap(over_grpc):
    with pytest.raises(exceptions.ResourceExhausted, match="more than 300 MB"):
        over_grpc.optimize_tours(message(scattered(3000)), metadata=TOKEN)
    assert over_grpc.optimize_tours(message(TINY), metadata=TOKEN).routes


def test_the_queue_has_a_length_and_keeps_to_the_timeout(guarded, client, over_grpc):
    optimize = over_grpc.transport.optimize_tours
    running = optimize.future(message(ENDLESS), metadata=TOKEN)
    wait_for(guarded.solves)[0].suspend()
    with pytest.raises(exceptions.GatewayTimeout, match="in the queue"):
        client.optimize_tours(message(TINY | {"timeout": "0.2s"}), metadata=TOKEN)

    calls = [optimize.future(message(TINY), metadata=TOKEN) for _ in range(2)]
    [refused] = wait_for(lambda: [call for call in calls if call.done()])
    assert refused.code() == grpc.StatusCode.RESOURCE_EXHAUSTED
    with pytest.raises(exceptions.TooManyRequests, match="--queue"):
        client.optimize_tours(message(TINY), metadata=TOKEN)
    running.cancel()
    calls.remove(refused)
    assert calls[0].result().routes
    wait_for(lambda: not guarded.solves())


def test_unfinished_operations_have_a_limit(guarded, over_grpc):
    name = over_grpc.optimize_tours_long_running(message(ENDLESS), metadata=TOKEN).operation.name
    with pytest.raises(exceptions.ResourceExhausted, match="--queue"):
        over_grpc.optimize_tours_long_running(message(TINY), metadata=TOKEN)
    over_grpc.transport.operations_client.cancel_operation(name, metadata=TOKEN)
    wait_for(lambda: not guarded.solves())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--host=0.0.0.0"], "needs a bearer token"),
        (["--host=::"], "needs a bearer token"),
        (["--host=192.0.2.1"], "needs a bearer token"),
        (["--host="], "Give an IP address"),
        (["--host=depot.invalid"], "Give an IP address"),
        (["--tls-cert=cert"], "needs both"),
        (["--tls-cert=token", "--tls-key=key"], "PEM"),
        (["--token-file=cert"], "one token"),
        (["--token-file=absent"], "Cannot read"),
        (["--speed=0"], "The speed"),
    ],
)
def test_an_unsafe_start_is_refused(options, words, secrets, monkeypatch):
    monkeypatch.chdir(secrets)
    # So that not even a broken guard could bind that address.
    monkeypatch.setattr(serving, "serve", lambda *_: pytest.fail("it went on to listen"))
    result = CliRunner().invoke(app, ["serve", *options])
    assert (result.exit_code, words in result.stderr) == (2, True)


def test_a_token_permits_another_address_but_an_empty_one_does_not(monkeypatch):
    monkeypatch.setenv("TOURPROOF_TOKEN", "s3cret")
    assert Access.checked("::", None, None, None).endpoint(1) == "[::]:1"
    monkeypatch.setenv("TOURPROOF_TOKEN", "")
    with pytest.raises(InputError, match="one token"):
        Access.checked("::", None, None, None)


@pytest.mark.parametrize("flag", ["--port", "--grpc-port"])
def test_a_port_in_use_is_named(flag):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        command = [*COMMAND, "serve", "--port=0", "--grpc-port=0", f"{flag}={taken.getsockname()[1]}"]
        done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    [line] = done.stderr.splitlines()
    assert (done.returncode, f"Choose another {flag}" in line) == (2, True)


@pytest.mark.parametrize("command", [["serve"], ["batch", "a.json"]])
def test_a_missing_extra_is_named(command, monkeypatch):
    monkeypatch.setattr(service, "find_spec", lambda name: None)
    result = CliRunner().invoke(app, command)
    assert (result.exit_code, "pip install '.[service]'" in result.stderr) == (2, True)
