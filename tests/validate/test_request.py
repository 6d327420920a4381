import math

import pytest

from tests.formats.samples import map_request, point, request
from tourproof.model import InputError
from tourproof.validate.request import validate_request

ROWS = "model__durationDistanceMatrices__0__rows"
MATRIX = request()["model"]["durationDistanceMatrices"][0]


def faults(document):
    with pytest.raises(InputError) as caught:
        validate_request(document)
    return caught.value.faults


def codes(document):
    return [fault.code for fault in faults(document)]


def test_several_faults_come_at_once_with_field_code_and_name():
    found = faults(request(model__shipments__1__penaltyCost=-1, model__vehicles__1__fixedCost=math.inf))
    assert [(fault.field, fault.code, fault.name) for fault in found] == [
        ("model.shipments[1].penalty_cost", 4006, "SHIPMENT_INVALID_PENALTY_COST"),
        ("model.vehicles[1].fixed_cost", 4220, "VEHICLE_INVALID_FIXED_COST"),
    ]


@pytest.mark.parametrize("shipment", [{}, {"label": 1}], ids=["rule", "schema"])
@pytest.mark.parametrize(
    ("given", "limit", "count"), [(150, None, 100), (150, "3", 3), (150, 500, 150), (10_050, 20_000, 10_000)]
)
def test_the_number_of_faults_is_capped(shipment, given, limit, count):
    assert len(faults(request(model__shipments=[shipment] * given, maxValidationErrors=limit))) == count


def test_a_fault_has_its_values_as_they_were_written_and_its_other_fields():
    window = {"start_time": "2026-01-05T11:00:00+01:00", "endTime": "2026-01-05T09:00:00Z"}
    [fault] = faults(request(model__vehicles__0__startTimeWindows=[window]))
    assert fault.value == "2026-01-05T11:00:00+01:00, 2026-01-05T09:00:00Z"
    assert fault.related == ("model.vehicles[0].start_time_windows[0].end_time",)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            {"model__vehicles__1__costPerKm": 1},
            r'vehicles\[1\].costPerKm: .* Did you mean "costPerKilometer"',
        ),
        ({"model__vehicles__1__fixed_cots": 1}, 'Did you mean "fixed_cost"'),
        ({"model__vehicles__0__cost_per_kilometer": 1}, "given twice"),
        ({"model__shipments__0__pickup": {}}, "before v1"),
        ({"model__shipments": {}}, "must be a list"),
        ({"model__shipments__0__ignore": "false"}, "true or false"),
        ({"model__shipments__0__loadDemands__kg": 5}, r"load_demands\['kg'\]: must be an object"),
        ({"model__shipments__0__loadDemands__kg__amount": 2.5}, "whole number"),
        ({"model__shipments__0__loadDemands__kg__amount": 10**16}, "from 0 to 1e15"),
        ({"model__shipments__0__pickups__0__duration": "0.5s"}, "fraction of a second"),
        ({"model__globalEndTime": "2026-01-05T16:00:00"}, "with its zone"),
        ({"model__globalEndTime": {"seconds": 1_767_600_000_000}}, "not milliseconds"),
        ({"model__vehicles__1__startTags": ["depto"]}, "Did you mean 'depot'"),
        ({"model__shipments__0__pickups__0__tags": ["shop", "home"]}, "Keep exactly one"),
        ({"model__vehicles__1__startLocation": point(0, 0)}, "cannot be combined with matrices"),
        ({"model__durationDistanceMatrixSrcTags": []}, "come together"),
        ({"model__durationDistanceMatrices": [MATRIX, MATRIX]}, "vehicle_start_tag of its own"),
        ({"model__durationDistanceMatrices__0__vehicleStartTag": "fast"}, "of 0 matrices"),
        ({ROWS: MATRIX["rows"][:2]}, "has 2 rows. Give 3"),
        ({f"{ROWS}__1__durations": ["1s"]}, r"rows\[1\].durations: has 1 values"),
        ({f"{ROWS}__1__durations__2": "1s 2s"}, r"durations\[2\]: must be a duration"),
        ({f"{ROWS}__1__meters__2": math.nan}, r"meters\[2\]: is nan"),
        ({f"{ROWS}__1__meters__2": True}, r"meters\[2\]: must be a number"),
        (
            {f"{ROWS}__1__meters": []},
            r"meters: is missing, but model.vehicles\[0\].cost_per_kilometer needs it",
        ),
    ],
)
def test_a_fault_says_where_and_what(change, words):
    with pytest.raises(InputError, match=words):
        validate_request(request(**change))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"model__vehicles__0__startLocation": point(91, 0)}, "latitude: is 91"),
        ({"model__vehicles__0__startLocation": point(0, math.nan)}, "longitude: is nan"),
        ({"model__vehicles__0__startWaypoint": {"placeId": "x"}}, "Keep one"),
        ({"model__vehicles__0__endWaypoint": {}}, "exactly one of location"),
        (
            {"model__vehicles__0__endWaypoint": {"location": {"latLng": point(0, 2), "heading": 361}}},
            "0 to 360",
        ),
    ],
)
def test_a_location_is_checked(change, words):
    with pytest.raises(InputError, match=words):
        validate_request(map_request(**change))


def test_an_open_route_may_have_tags_that_serve_transition_attributes():
    rule = [{"srcTag": "shop", "dstTag": "anywhere", "cost": 1}]
    document = request(model__vehicles__1__endTags=["anywhere"])
    assert codes(document) == [26]
    document["model"]["transitionAttributes"] = rule
    assert validate_request(document).model.vehicles[1].end_tags == ["anywhere"]


def test_meters_may_be_missing_where_nothing_needs_them():
    document = request(model__vehicles=[{}], **{f"{ROWS}__1__meters": []})
    assert not len(validate_request(document).model.duration_distance_matrices[0].rows[1].meters)
