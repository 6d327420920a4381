"""A converted request is parsed by Google's client library, and has the input's optimum."""

import json
import warnings
from dataclasses import replace

import pytest
from google.maps.routeoptimization_v1.types import OptimizeToursRequest

import tourproof
from tests.formats.samples import DATA, TABLES, contents, map_request, point, request
from tests.support.data import CASES, SHARED, load_case, needs_shared
from tourproof.formats import read
from tourproof.formats.conversion import request_json
from tourproof.validate import check_plan

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def converted(source, **options):
    """As Google's client library reads it."""
    return OptimizeToursRequest.from_json(request_json(tourproof.convert(source, **options)))


def assert_same_optimum(source, *, freeze=False, **options):
    problem, request = read(source, **options), converted(source, freeze=freeze, **options)
    before, after = (tourproof.solve(each, "cpsat", time_limit=60, threads=1) for each in (problem, request))
    assert (after.status, after.skipped_mandatory) == ("optimal", before.skipped_mandatory)
    assert after.cost == pytest.approx(before.cost)
    assert check_plan(problem, after.plan).feasible
    return after


def test_a_request_stays_what_it_is():
    for document in (load_case(case)["request"] for case in CASES[::2]):
        assert converted(document) == OptimizeToursRequest.from_json(json.dumps(document))


def test_other_spellings_become_the_apis():
    typed = {
        "global_end_time": "1970-01-02T02:00:00+02:00",
        "vehicles": [
            {"unloading_policy": 1, "label": None, "load_limits": {"kg": {"start_load_interval": {"min": 2}}}}
        ],
        "shipments": [
            {"pickups": [{"duration": {"seconds": "60"}, "arrival_waypoint": {"place_id": "ChIJ1"}}]}
        ],
    }
    limits = {"kg": {"startLoadInterval": {"min": "2"}}}
    assert tourproof.convert(typed)["model"] == {
        "globalEndTime": "1970-01-02T00:00:00Z",
        "vehicles": [{"unloadingPolicy": "LAST_IN_FIRST_OUT", "loadLimits": limits}],
        "shipments": [{"pickups": [{"duration": "60s", "arrivalWaypoint": {"placeId": "ChIJ1"}}]}],
    }


def test_retired_fields_are_rewritten_or_dropped_with_a_warning():
    old = map_request(
        model__vehicles__0__capacities=[{"type": "kg", "value": 5}], populateTravelStepPolylines=True
    )
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert converted(old).model.vehicles[0].load_limits["kg"].max_load == 5
    said = " ".join(str(each.message) for each in caught)
    assert "capacities" in said and "populate_travel_step_polylines" in said


@pytest.mark.parametrize("path", sorted(DATA.iterdir()), ids=lambda path: path.name)
def test_each_kind_of_file(path):
    assert_same_optimum(path)


def test_tables():
    assert_same_optimum(TABLES / "shipments.csv", vehicles=TABLES / "vehicles.csv", speed=4)


@pytest.mark.parametrize(("demands", "cost", "is_forced"), [((1, 0, 1), 44, True), ((6, 5, 0), 44, False)])
def test_exactly_k_vehicles(demands, cost, is_forced, tmp_path):
    """One vehicle could serve all three customers for 24, if they fit."""
    lines = [
        "NAME: T-n4-k2",
        "DIMENSION: 4",
        "CAPACITY: 10",
        "EDGE_WEIGHT_TYPE: EUC_2D",
        "NODE_COORD_SECTION",
    ]
    lines += ["1 0 0", "2 10 0", "3 11 0", "4 12 0", "DEMAND_SECTION", "1 0"]
    lines += [
        *(f"{node} {demand}" for node, demand in enumerate(demands, start=2)),
        "DEPOT_SECTION",
        "1",
        "-1",
    ]
    (tmp_path / "input").write_text("\n".join(lines))
    result = assert_same_optimum(tmp_path / "input")
    assert (result.cost, len(result.plan.routes)) == (pytest.approx(cost), 2)
    assert result.problem.vehicles[0].used_if_empty == is_forced


@pytest.mark.parametrize("speed", [0.5, 15])
def test_the_speed_goes_into_the_request(speed):
    assert_same_optimum(
        map_request(useGeodesicDistances=False, model__vehicles__0__costPerHour=1), speed=speed
    )


def test_freezing_keeps_tags_open_ends_and_departures():
    there = {"arrivalLocation": point(0, 1), "departureLocation": point(1, 1), "tags": ["from-0", "gate"]}
    vehicles = [
        {"startLocation": point(0, 2), "endTags": ["idle"], "costPerHour": 9, "travelDurationMultiple": 0.7},
        {
            "endWaypoint": {"location": {"latLng": point(2, 0)}},
            "startTags": ["roams", "idle"],
            "costPerHour": 1,
        },
    ]
    document = map_request(
        model__shipments=[{"pickups": [there], "deliveries": [{"arrivalLocation": point(1, 2)}]}],
        model__vehicles=vehicles,
        model__transitionAttributes=[{"srcTag": "roams", "dstTag": "from-0", "cost": 0.25}],
    )
    frozen = assert_same_optimum(document, freeze=True)
    assert contents(frozen.problem)[1] == contents(read(document))[1]
    assert frozen.costs["model.transition_attributes"] == 0.25
    assert converted(request(), freeze=True) == converted(request())


@pytest.mark.parametrize(("multiple", "duration", "skips"), [(1, 0, 1), (1, 1, 1), (0.9, 0, 1), (0.5, 9, 0)])
def test_a_trip_longer_than_the_horizon_is_as_possible_as_it_was(multiple, duration, skips):
    document = map_request(
        model__globalEndTime="1970-01-01T01:00:00Z",  # The trip takes 5,560 s.
        model__vehicles__0__travelDurationMultiple=multiple,
        model__vehicles__0__costPerHour=1,
        model__shipments__0__deliveries__0__duration=f"{duration}s",
    )
    assert assert_same_optimum(document, freeze=True).skipped_mandatory == skips


@needs_shared
@pytest.mark.parametrize("family", ["solomon", "cvrp", "darp", "ropke", "lilim"])
def test_a_published_benchmark_becomes_the_same_problem(family):
    path = min(
        each for each in (SHARED / "benchmarks" / family).iterdir() if each.suffix not in (".csv", ".sol")
    )
    before, after = read(path), read(tourproof.convert(path))

    def untagged(visits):
        return tuple(replace(visit, tags=frozenset()) for visit in visits)

    assert before.shipments == tuple(
        replace(each, pickups=untagged(each.pickups), deliveries=untagged(each.deliveries))
        for each in after.shipments
    )
    assert before.vehicles == tuple(
        replace(each, start_tags=frozenset(), end_tags=frozenset()) for each in after.vehicles
    )
    assert contents(before)[1] == contents(after)[1]


@needs_shared
def test_googles_sample_requests():
    paths = [*(SHARED / "requests").glob("*.json"), SHARED / "requests/retired/fleet-routing-fields.json"]
    for path in (each for each in paths if each.stat().st_size < 40_000 and each.stem != "place_id"):
        before, after = read(path), read(converted(path))
        assert contents(replace(after, warnings=())) == contents(replace(before, warnings=())), path.name
