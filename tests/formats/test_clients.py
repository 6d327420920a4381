"""What newer clients send, and what Google's client leaves out."""

import json
from dataclasses import replace

import pytest
from google.maps.routeoptimization_v1.types import OptimizeToursRequest

import tourproof
from tests.formats.samples import at, changed, contents, map_request, request
from tests.support.data import FAULTS
from tourproof.analysis.fingerprint import fingerprint
from tourproof.formats import read
from tourproof.model import InputError

FIELD_300 = b"\xe0\x12\x01"


def as_message(document):
    return OptimizeToursRequest.pb(OptimizeToursRequest.from_json(json.dumps(document)))


@pytest.mark.parametrize(
    ("path", "part"),
    [
        ("field_300", lambda m: m),
        ("model.shipments[0].deliveries[0].field_300", lambda m: m.model.shipments[0].deliveries[0]),
        ("model.vehicles[0].load_limits['kg'].field_300", lambda m: m.model.vehicles[0].load_limits["kg"]),
        (
            "model.duration_distance_matrices[0].rows[1].field_300",
            lambda m: m.model.duration_distance_matrices[0].rows[1],
        ),
        ("injected_solution_constraint.field_300", lambda m: m.injected_solution_constraint),
    ],
)
def test_an_unknown_field_gives_a_warning_at_any_depth(path, part):
    message = as_message(request())
    part(message).MergeFromString(FIELD_300)
    [warning] = read(message).warnings
    assert warning.startswith(f"{path} comes from a newer client, and is not applied")
    with pytest.warns(UserWarning, match="field_300 is left out"):
        tourproof.convert(message)


@pytest.mark.parametrize(
    ("mode", "name"), [("TWO_WHEELER",) * 2, ("TRUCK",) * 2, (5, "TWO_WHEELER"), (9, "9")]
)
def test_a_newer_travel_mode_drives_with_a_warning(mode, name):
    document = json.loads((FAULTS / "two-wheeler.json").read_text())
    problem = read(changed(document, model__vehicles__0__travelMode=mode))
    [warning] = problem.warnings
    assert warning.startswith(f"model.vehicles[0].travel_mode is {name}, which travels as DRIVING does")
    driving = read(changed(document, model__vehicles__0__travelMode="DRIVING"))
    assert contents(replace(problem, warnings=())) == contents(driving)


def test_a_two_wheeler_is_converted_for_a_client_that_lacks_its_name():
    assert "is TWO_WHEELER" in read(as_message(tourproof.convert(FAULTS / "two-wheeler.json"))).warnings[0]
    with pytest.raises(InputError, match="one of DRIVING, WALKING, TWO_WHEELER, TRUCK, not 'BOAT'"):
        read(map_request(model__vehicles__0__travelMode="BOAT"))


def test_a_soft_load_limit_of_zero_reads_alike_as_json_and_as_a_message():
    document = json.loads((FAULTS / "soft-load-zero.json").read_text())
    assert contents(problem := read(document)) == contents(read(as_message(document)))
    assert tourproof.solve(problem, threads=1).cost == pytest.approx(8.2239, abs=1e-4)
    assert [each.code for each in tourproof.check(document).errors] == [3305]
    assert fingerprint(problem) == fingerprint(replace(problem, warnings=()))


@pytest.mark.parametrize("is_asked", [True, False])
def test_traffic_is_unavailable_where_it_was_asked_for(is_asked):
    times = {"model__globalStartTime": at("08:00"), "model__globalEndTime": at("18:00")}
    result = tourproof.solve(map_request(considerRoadTraffic=is_asked, **times), threads=1)
    assert [each.traffic_info_unavailable for each in result.response.routes[0].transitions] == [is_asked] * 2
