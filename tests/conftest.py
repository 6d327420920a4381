import signal

import pytest
from hypothesis import HealthCheck, settings

from tourproof.api import engines
from tourproof.formulations import registry
from tourproof.model import SolverError

pytest.register_assert_rewrite("tests.support.optima")

settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
settings.load_profile("seeded")


# A run survives any error of an engine, which would hide a fault of ours from the tests.
engines._CRASHES = SolverError


@pytest.fixture
def own_plugins(monkeypatch):
    """What a test registers is forgotten after it."""
    monkeypatch.setattr(registry, "_families", {})
    monkeypatch.setattr(registry, "_components", {})


@pytest.fixture(autouse=True, scope="module")
def ctrl_c_is_heard():
    """A shell starts a background job with Ctrl-C ignored, and a library may leave its own handler."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
