import json
import tempfile
from importlib.util import find_spec
from pathlib import Path

import pytest

_NEEDED = ("gcp_storage_emulator", "gcsfs", "grpc_health", "psutil", "starlette", "uvicorn")
if not all(map(find_spec, _NEEDED)):
    collect_ignore_glob = ["test_*.py"]


@pytest.fixture(scope="session")
def emulator():
    """The address of a storage emulator on loopback, with the bucket `fleet`."""
    from gcp_storage_emulator.server import create_server

    with create_server("127.0.0.1", 0, in_memory=True, default_bucket="fleet") as server:
        yield f"http://127.0.0.1:{server._api._httpd.server_port}"


@pytest.fixture(scope="session", autouse=True)
def offline(emulator, tmp_path_factory):
    """In every test and every process that it starts, gs:// means the emulator, with no credentials."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("STORAGE_EMULATOR_HOST", emulator)
        patch.setenv("FSSPEC_GS", json.dumps({"token": "anon", "endpoint_url": emulator}))
        patch.setenv("GCSFS_EXPERIMENTAL_ZB_HNS_SUPPORT", "false")
        patch.setenv("NO_GCE_CHECK", "true")
        patch.setenv("no_proxy", "127.0.0.1")
        patch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
        patch.delenv("TOURPROOF_TOKEN", raising=False)
        yield


@pytest.fixture(scope="session")
def root(tmp_path_factory):
    return tmp_path_factory.mktemp("root")


@pytest.fixture
def folder(root):
    """An empty one, in the shared server's root."""
    return Path(tempfile.mkdtemp(dir=root))


@pytest.fixture(scope="session")
def server(offline, root):
    from tests.service.servers import Server

    with Server(root, "--workers=2", "--root", root, "--root", "gs://fleet/plans") as running:
        yield running
    assert "Traceback" not in running.log


@pytest.fixture(params=["grpc", "rest"])
def client(request, server):
    with server.client(request.param) as opened:
        yield opened
