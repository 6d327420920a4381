"""Google's clients repeat an UNAVAILABLE call for an hour, so only an outage may be one."""

import json

import pytest

from tests.formats.osrm import StandIn
from tests.formats.samples import point
from tourproof.formats.roads import server
from tourproof.service.jobs import Allowance, Job
from tourproof.service.solving import answer
from tourproof.service.status import Refusal


@pytest.mark.parametrize(
    ("latitude", "mishaps", "code", "words"),
    [
        (85, [], "INVALID_ARGUMENT", "model.shipments[0].deliveries[0]"),
        (1, [(403, b"")], "FAILED_PRECONDITION", "HTTP 403"),
        (1, [(503, b"")] * 4, "UNAVAILABLE", "HTTP 503"),
    ],
)
def test_the_status_tells_whether_to_ask_again(latitude, mishaps, code, words, monkeypatch, request):
    monkeypatch.setenv("TOURPROOF_CACHE", "off")
    monkeypatch.setattr(server, "FIRST_PAUSE", 0)
    server._session.cache_clear()
    roads = StandIn()
    request.addfinalizer(roads.close)
    roads.mishaps = list(mishaps)
    model = {
        "shipments": [{"deliveries": [{"arrivalLocation": point(latitude, 1)}]}],
        "vehicles": [{"startLocation": point(0, 1)}],
    }
    body = json.dumps({"model": model}).encode()
    job = Job(request=body, request_format="JSON", response_format="JSON", reading={"osrm": roads.url})
    with pytest.raises(Refusal) as caught:
        answer(job, Allowance(threads=1, memory=10**9), lambda: False, lambda _: None)
    assert caught.value.name == code and words in caught.value.message
