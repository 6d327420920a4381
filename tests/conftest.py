import signal

import pytest
from hypothesis import HealthCheck, settings

from tourproof.api import engines
from tourproof.formulations import registry
from tourproof.model import SolverError

pytest.register_assert_rewrite("tests.support.optima")

settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
settings.load_profile("seeded")

# A shell starts a background job with Ctrl-C ignored, and its children inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


# A run survives any error of an engine, which would hide a fault of ours from the tests.
engines._CRASHES = SolverError


@pytest.fixture
def own_plugins(monkeypatch):
    """What a test registers is forgotten after it."""
    monkeypatch.setattr(registry, "_families", {})
    monkeypatch.setattr(registry, "_components", {})
