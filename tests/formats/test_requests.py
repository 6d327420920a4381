import json
import math
import re
import subprocess
import sys

import numpy as np
import pytest
from google.maps.routeoptimization_v1.types import OptimizeToursRequest

from tests.formats.samples import DATA, EIGHT, contents, map_request, point, request
from tests.support.data import SHARED, every_case, load_case, needs_shared
from tourproof.formats import parse_plan, read
from tourproof.formats.request import parse_request
from tourproof.model import BreakRequest, InputError, TagFilter, TimeWindow, UnloadingPolicy
from tourproof.model.errors import Hint
from tourproof.validate import check_plan
from tourproof.validate.acceptance import rejections


def test_fields_reach_the_model():
    problem = read(DATA / "request.json")
    (piano, stool), (van, bike) = problem.shipments, problem.vehicles
    assert (problem.label, problem.timeout, problem.start_time) == ("Zürich", 2.5, EIGHT)
    assert (piano.penalty, stool.penalty, piano.demands) == (None, 40, {"kg": 200})
    assert piano.deliveries[0].windows == (TimeWindow(EIGHT + 3600, EIGHT + 7200),)
    assert van.breaks == (BreakRequest(EIGHT, EIGHT + 4 * 3600, 900),)
    assert (van.unloading_policy, bike.unloading_policy) == (
        UnloadingPolicy.LAST_IN_FIRST_OUT,
        UnloadingPolicy.ANY,
    )
    assert problem.transition_attributes[0].destination == TagFilter("depot", excluded=True)
    assert problem.warnings == problem.refusals == ()


def test_rows_and_columns_have_their_own_tags():
    problem = parse_request(request())
    home, (van, bike) = problem.shipments[0].deliveries[0], problem.vehicles
    assert (home.arrival, home.departure, van.start, van.end, bike.end) == (0, 2, 0, 2, None)
    assert problem.travel.matrices[0].seconds[home.departure, van.end] == 300


@every_case
def test_a_known_plan_has_its_known_cost_and_a_message_reads_the_same(case):
    known, problem = load_case(case), read(case)
    verdict = check_plan(problem, parse_plan({"routes": known["routes"]}, problem))
    assert verdict.feasible
    assert verdict.cost == pytest.approx(known["cost"], abs=1e-5)
    assert all(isinstance(each, Hint) for each in problem.warnings)
    assert contents(read(OptimizeToursRequest.from_json(json.dumps(known["request"])))) == contents(problem)


@pytest.mark.parametrize(
    "change",
    [
        {"model__globalStartTime": {"seconds": EIGHT}},
        {"model__globalStartTime": {"seconds": str(EIGHT), "nanos": 0}},
        {"model__globalStartTime": "2026-01-05T09:30:00.000+01:30"},
        {"model__globalStartTime": "2026-01-05 09:00:00+0100"},
        {"model__durationDistanceMatrices__0__rows__0__durations": [{"seconds": s} for s in ("250", 100, 0)]},
        {"timeout": {"seconds": 2, "nanos": 500_000_000}},
        {"model__vehicles__0__unloadingPolicy": 1},
        {"model__vehicles__0__costPerKilometer": "1.5"},
        {"model__vehicles__0__loadLimits__kg__maxLoad": 800.0},
        {"model__vehicles__1__breakRule": None, "model__precedenceRules": None},
        {"model__durationDistanceMatrices__0__rows__0__durations": [{"seconds": 250}, "100.0s", {}]},
        {"model__durationDistanceMatrices__0__rows__0__meters": ["2500", 1000.0, 0]},
        {"parent": "projects/x", "searchMode": 2, "solvingMode": 0, "model__vehicles__0__displayName": "Van"},
        {"considerRoadTraffic": False, "model__vehicles__0__routeModifiers": {"avoidTolls": False}},
        {"model__vehicles__0__travelMode": "DRIVING", "injectedSolutionConstraint": {}},
    ],
    ids=str,
)
def test_other_spellings_and_defaults_change_nothing(change):
    assert contents(parse_request(request(**change))) == contents(parse_request(request()))


def test_snake_case_keys_a_bare_model_and_a_bare_protobuf_are_read():
    snake = re.sub(r'"\w+":', lambda key: re.sub("[A-Z]", r"_\g<0>", key[0]).lower(), json.dumps(request()))
    message = OptimizeToursRequest.pb(OptimizeToursRequest.from_json(snake))
    assert contents(read(json.loads(snake))) == contents(read(message)) == contents(read(request()))
    assert read(request()["model"]).shipments == read(request()).shipments


def test_geodesic_travel_is_rounded_to_the_nearest_second():
    problem = parse_request(map_request(), speed=3)
    [matrix], degree = problem.travel.matrices, 6_371_010 * math.pi / 180
    assert matrix.meters == pytest.approx(np.array([[0, degree], [degree, 0]]))
    assert matrix.seconds.tolist() == [[0, 5560], [5560, 0]]  # From 5559.76.
    assert (problem.travel.source, problem.warnings) == ("geodesic at 20 m/s", ())


def test_without_a_source_of_travel_the_given_speed_applies_with_a_warning():
    problem = parse_request(map_request(useGeodesicDistances=None, geodesicMetersPerSecond=None), speed=5)
    assert problem.travel.matrices[0].seconds[0, 1] == 22_239
    [warning] = problem.warnings
    assert "geodesic at 5 m/s" in warning


def test_equal_coordinates_are_one_place_and_a_departure_can_be_another():
    departure = {"location": {"latLng": point(0, 2)}}
    problem = parse_request(map_request(model__shipments__0__deliveries__0__departureWaypoint=departure))
    visit = problem.shipments[0].deliveries[0]
    assert problem.travel.coordinates == ((0, 1), (0, 2))
    assert (visit.arrival, visit.departure, problem.vehicles[0].start) == (0, 1, 1)


@pytest.mark.parametrize(
    ("visit", "words"),
    [
        ({"arrivalWaypoint": {"placeId": "ChIJx"}}, r"deliveries\[0\].*'ChIJx'.*--travel recorded"),
        ({}, "has no place"),
    ],
)
def test_a_visit_without_coordinates_is_refused(visit, words):
    with pytest.raises(InputError, match=words):
        parse_request(map_request(model__shipments__0__deliveries__0=visit))


@pytest.mark.parametrize("speed", [0, -1, math.nan, math.inf, 1e-300])
def test_a_senseless_speed_is_refused(speed):
    with pytest.raises(InputError, match="speed"):
        parse_request(map_request(), speed=speed)


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"considerRoadTraffic": True, "model__globalStartTime": {"seconds": 1}}, "consider_road_traffic"),
        ({"model__vehicleOperators": [{"type": "a"}]}, "model.vehicle_operators"),
        ({"model__vehicles__0__travelMode": "WALKING"}, "model.vehicles[0].travel_mode"),
        ({"model__vehicles__0__routeModifiers": {"avoidTolls": True}}, "model.vehicles[0].route_modifiers"),
        (
            {"model__shipments__0__deliveries__0__avoidUTurns": True},
            "model.shipments[0].deliveries[0].avoid_u_turns",
        ),
        (
            {"model__vehicles__0__endWaypoint": {"location": {"latLng": point(0, 2), "heading": 0}}},
            "model.vehicles[0].end_waypoint.location.heading",
        ),
    ],
)
def test_what_is_not_applied_gives_a_warning(change, field):
    [warning] = parse_request(map_request(**change)).warnings
    assert warning.startswith(f"{field} is not applied: ")
    assert "does not know" not in warning


def test_a_field_gives_one_warning_however_often_it_is_set():
    [warning] = parse_request(map_request(model__vehicles=[{"travelMode": 2, "fixedCost": 1}] * 3)).warnings
    assert "(and 2 more)" in warning


def test_a_precedence_on_a_missing_visit_is_dropped_with_a_warning():
    problem = parse_request(request(model__precedenceRules=[{"firstIndex": 0, "secondIndex": 1}]))
    assert problem.precedences == ()
    assert problem.warnings == ("model.precedence_rules[0] is not applied: shipment 1 has no pickup.",)


def test_a_request_cannot_be_cut():
    with pytest.raises(InputError, match="Only a benchmark"):
        read(request(), customers=1)


def test_reading_a_benchmark_loads_neither_protobuf_nor_pandas():
    script = (
        "import sys; from tourproof.formats import read; read(sys.argv[1]);"
        "print([name for name in ('google.protobuf', 'pandas') if name in sys.modules])"
    )
    output = subprocess.check_output([sys.executable, "-c", script, DATA / "solomon.txt"], text=True)
    assert output.strip() == "[]"


@needs_shared
def test_real_requests_are_accepted_or_refused_for_a_true_reason():
    paths = [*(SHARED / "requests").rglob("*.json"), *(SHARED / "recorded").glob("*.request.json")]
    assert len(paths) > 40
    for path in paths:
        has_place_ids = '"placeId"' in path.read_text(encoding="utf-8")
        if has_place_ids or path.stem == "before-v1":
            with pytest.raises(InputError, match="no coordinates" if has_place_ids else "before v1"):
                read(path)
        else:
            problem = read(path)
            assert problem.shipments
            assert (problem.refusals, rejections(problem)) == ((), [])
            assert not any("does not know" in warning for warning in problem.warnings)
