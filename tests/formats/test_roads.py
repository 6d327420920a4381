"""Road travel, from a stand-in for OSRM and from the real one."""

import json
import os
import pickle
import shutil

import polyline
import pytest

import tourproof
from tests.formats.osrm import CORNERS, StandIn, coast, grid_meters, real_server
from tests.formats.samples import TABLES, contents, map_request, point
from tests.support.data import FAULTS
from tourproof.formats import read
from tourproof.formats.roads import OutageError, RoadError, cache, server
from tourproof.model import InputError
from tourproof.validate import check_plan


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("TOURPROOF_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(server, "FIRST_PAUSE", 0)
    server._session.cache_clear()


@pytest.fixture
def roads():
    stand_in = StandIn()
    yield stand_in
    stand_in.close()


def day(depot, *stops, vehicles=({},), **fields):
    """A stop is a point or a waypoint."""
    depot = depot if any(depot) else (0, 1e-12)  # The grid's origin, which no request may name exactly.
    waypoints = [each if isinstance(each, dict) else waypoint(each) for each in stops]
    base = {"startLocation": point(*depot), "endLocation": point(*depot), "costPerKilometer": 1}
    model = {
        "shipments": [{"deliveries": [{"arrivalWaypoint": each}]} for each in waypoints],
        "vehicles": [base | each for each in vehicles],
    }
    return {"model": model, **fields}


def waypoint(place, heading=None, at_curb=False):
    return {"location": {"latLng": point(*place), "heading": heading}, "sideOfRoad": at_curb}


SMALL = day((0, 0), (0.01, 0.02), (0.03, 0.01))


@pytest.mark.parametrize(("count", "limit"), [(0, 100), (6, 1), (20, 7), (100, 100), (120, 60)])
def test_blocks_make_up_the_whole_table(count, limit, roads):
    roads.limit = limit
    travel = read(
        day((0, 0), *((k / 1000, k * 7 % 11 / 100) for k in range(1, count + 1))), osrm=roads.url
    ).travel
    expected = [[grid_meters(a, b) for b in travel.coordinates] for a in travel.coordinates]
    assert travel.matrices[0].meters.tolist() == expected
    assert (travel.matrices[0].seconds * 10).tolist() == expected


def test_the_cache_answers_until_it_expires(roads, tmp_path, monkeypatch):
    first = contents(read(SMALL, osrm=roads.url))
    assert (contents(read(SMALL, osrm=roads.url)), len(roads.asked)) == (first, 1)
    [entry] = (tmp_path / "cache").rglob("*.json")
    for spoil in (
        lambda: entry.write_text('{"durations": [[1]], "distances": [[1]]}'),
        lambda: entry.write_text("{"),
        lambda: os.utime(entry, (0, entry.stat().st_mtime - cache.LIFETIME - 1)),
        lambda: monkeypatch.setenv("TOURPROOF_CACHE", "off"),
        lambda: monkeypatch.setenv("TOURPROOF_CACHE", str(entry / "no folder")),
    ):
        roads.asked.clear()
        spoil()
        assert (contents(read(SMALL, osrm=roads.url)), len(roads.asked)) == (first, 1)


def test_a_cache_of_version_1_is_still_read(tmp_path, monkeypatch):
    shutil.copytree(TABLES.parent / "cache", tmp_path / "cache", copy_function=shutil.copyfile)
    monkeypatch.setattr(server.Server, "get", lambda *_: pytest.fail("The server is asked."))
    matrix = read(SMALL, osrm="http://127.0.0.1:5000").travel.matrices[0]
    assert matrix.seconds.tolist() == [[0, 300, 300], [400, 0, 400], [500, 500, 0]]


def test_a_hiccup_is_retried(roads):
    roads.mishaps = [(503, b"busy"), None, (429, b"slow down")]
    assert read(SMALL, osrm=roads.url).travel.matrices[0].seconds.max() == 500
    assert len(roads.asked) == 4


@pytest.mark.parametrize(
    ("mishaps", "words"),
    [
        ([None] * 4, "does not answer"),
        ([(500, b"")] * 4, "HTTP 500"),
        ([(200, b"<html>")], "not as OSRM does"),
        ([(400, {"code": "NoSegment", "message": "No road near 1"})], "NoSegment: No road near 1"),
        ([(400, {"code": "TooBig"})] * 2, "--max-table-size"),
        ([(200, {"code": "Ok", "durations": [[0] * 3] * 3})], "no whole table"),
        ([(200, {"code": "Ok", "durations": [[0]], "distances": [[0]]})], "no whole table"),
    ],
)
def test_a_failure_is_named_without_the_key_and_is_not_cached(mishaps, words, roads):
    url, roads.mishaps = roads.url.replace("//", "//me:secret@") + "/maps/?key=secret", list(mishaps)
    with pytest.raises(RoadError, match=words) as caught:
        read(SMALL, osrm=url)
    assert isinstance(caught.value, OutageError) == (len(mishaps) == 4)
    assert "secret" not in str(caught.value) + read(SMALL, osrm=url).travel.source
    assert roads.asked[-1].startswith("/maps/table/v1/driving/") and "key=secret" in roads.asked[-1]


def test_a_place_without_a_road_is_the_requests_fault(roads):
    with pytest.raises(InputError, match="no road for driving near its arrival, at latitude 85") as caught:
        read(day((0, 1), (85, 0), (0.01, 0), (86, 0)), osrm=roads.url)
    assert not isinstance(caught.value, RoadError)
    assert [each.field for each in caught.value.faults] == [
        f"model.shipments[{k}].deliveries[0]" for k in (0, 2)
    ]


def test_a_table_serves_where_the_nearest_road_cannot_be_asked(roads):
    cells = [[0, 1], [1, 0]]
    table = {"code": "Ok", "durations": cells, "distances": cells, "sources": [{"distance": 600}, {}]}
    roads.mishaps = [(200, table), (404, b"")]
    [warning] = read(day((0, 1), (0.01, 1)), osrm=roads.url).warnings
    assert "may have been moved from an island" in warning


@pytest.mark.parametrize("osrm", ["localhost:5000", "ftp://127.0.0.1", "http://", "cycling=http://127.0.0.1"])
def test_a_bad_address_is_refused(osrm):
    with pytest.raises(InputError, match="URL"):
        read(SMALL, osrm=osrm)


def test_each_mode_has_its_profile(roads):
    both = day((0, 0), waypoint((0.01, 0), 360, True), vehicles=[{"travelMode": "WALKING"}, {}])
    problem = read(both, osrm={"driving": roads.url, "walking": roads.url})
    assert [problem.travel.matrices[each.matrix].seconds[0, 1] for each in problem.vehicles] == [1000, 100]
    assert problem.warnings == ()
    assert (
        "bearings" not in roads.asked[0] and "bearings=0,90;&approaches=curb;unrestricted" in roads.asked[1]
    )
    assert "--osrm walking=URL" in read(both, osrm=roads.url).warnings[0]
    with pytest.raises(InputError, match="no OSRM server for walking"):
        read(both, osrm=f"driving={roads.url}")


def test_the_requests_own_travel_comes_first(roads):
    assert "is not used" in read(map_request(), osrm=roads.url).warnings[0]
    assert roads.asked == []


@pytest.mark.filterwarnings("ignore:There is no road")
@pytest.mark.parametrize("formulation", ["cpsat", "mip", "decompose", "cpsat:preprocess=off"])
@pytest.mark.parametrize("vehicle", [{}, {"endLocation": None, "travelDurationMultiple": 0.5}])
def test_no_plan_takes_a_trip_without_a_road(formulation, vehicle, roads):
    request = day((0, 0), (0.01, 0), (2, 0), vehicles=[vehicle])
    problem = pickle.loads(pickle.dumps(read(request, osrm=roads.url)))
    assert "no road for driving from the arrival of model.shipments[0]" in problem.warnings[0]
    frozen = tourproof.convert(request, osrm=roads.url)
    for result in (tourproof.solve(problem, formulation, threads=1), tourproof.solve(frozen, threads=1)):
        assert (result.status, result.skipped) == ("optimal", (1,))
        assert result.cost == pytest.approx(1 if vehicle else 2)


def test_a_plan_outlives_its_server(roads):
    result = tourproof.solve(read(SMALL | {"populatePolylines": True}, osrm=roads.url), threads=1)
    roads.mishaps = [None] * 4
    with pytest.warns(UserWarning, match="straight lines"):
        response = result.response
    assert len(polyline.decode(response.routes[0].route_polyline.points)) == 4
    assert any("straight lines" in each.error_message for each in response.validation_errors)


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    with (
        real_server(tmp_path_factory.mktemp("car"), "car") as driving,
        real_server(tmp_path_factory.mktemp("foot"), "foot") as walking,
    ):
        yield {"driving": driving, "walking": walking}


SOUTH, EAST, NORTH, WEST = (53.0, 7.005), (53.005, 7.01), (53.01, 7.005), (53.005, 7.0)
ROUND_THE_BLOCK = 2 * 1113 + 2 * 671


def test_real_roads_are_followed(real, tmp_path):
    request = day(SOUTH, WEST, EAST, NORTH, populatePolylines=True, populateTransitionPolylines=True)
    problem = read(request, osrm=real)
    result = tourproof.solve(problem, threads=1)
    assert [stop.shipment for stop in result.plan.routes[0].stops] == [1, 2, 0]
    assert result.cost == pytest.approx(ROUND_THE_BLOCK / 1000, rel=0.005)
    way = [SOUTH, CORNERS[2], EAST, CORNERS[3], NORTH, CORNERS[4], WEST, CORNERS[1], SOUTH]
    [route] = result.response.routes
    assert polyline.decode(route.route_polyline.points) == way
    assert [polyline.decode(each.route_polyline.points) for each in route.transitions] == [
        way[k : k + 3] for k in (0, 2, 4, 6)
    ]
    result.write(tmp_path / "plan.geojson")
    line = json.loads((tmp_path / "plan.geojson").read_bytes())["features"][0]["geometry"]
    assert line["coordinates"] == [[longitude, latitude] for latitude, longitude in way]

    again = tourproof.solve(tourproof.convert(request | {"populatePolylines": None}, osrm=real), threads=1)
    assert again.cost == pytest.approx(result.cost)
    assert check_plan(problem, again.plan).feasible


def test_real_walkers_take_the_footpath(real):
    request = day(CORNERS[1], CORNERS[3], vehicles=[{}, {"travelMode": "WALKING"}])
    driving, walking = read(request, osrm=real).travel.matrices
    assert (driving.meters[1, 0], walking.meters[1, 0]) == pytest.approx((1784, 1299), rel=0.005)
    assert walking.seconds[1, 0] > 2 * driving.seconds[1, 0]
    frozen = read(tourproof.convert(request, osrm=real))
    assert [frozen.travel.matrices[each.matrix].meters[1, 0] for each in frozen.vehicles] == [
        driving.meters[1, 0],
        walking.meters[1, 0],
    ]


def test_real_headings_and_sides_of_the_road(real):
    just_south, just_north = (52.99995, 7.005), (53.00005, 7.005)
    ends = [
        waypoint(SOUTH, 90),
        waypoint(just_south, at_curb=True),
        waypoint(SOUTH, 270),
        waypoint(just_north, at_curb=True),
    ]
    meters = read(day((53.0, 7.001), *ends), osrm=real).travel.matrices[0].meters[-1, :-1]
    assert meters[:2] == pytest.approx([268, 268], abs=2)
    assert meters[2] == pytest.approx(meters[3], abs=2) and meters[2] > 600


def test_real_islands_and_places_off_the_map(real):
    result = tourproof.solve(read(day(SOUTH, WEST, CORNERS[6], (52.9, 7.005)), osrm=real), threads=1)
    assert (result.status, result.skipped) == ("optimal", (1,))
    assert "shipments[2].deliveries[0] is 11.1 km from the nearest road" in result.warnings[0]
    assert "no road for driving" in result.warnings[1]


@pytest.fixture(scope="module")
def shore(tmp_path_factory):
    with real_server(tmp_path_factory.mktemp("coast"), "car", coast(), small=5) as url:
        yield url


HOME, ACROSS, PAST_THE_TOLL = (-33.1, -170.1), (-33.062, -170.062), (-33.12, -170.1)


def test_a_real_island_is_not_served_from_the_mainland(shore):
    result = tourproof.solve(read(FAULTS / "osrm-island.json", osrm=shore), threads=1)
    assert (result.status, result.cost, result.skipped) == ("optimal", 1000, (0,))
    assert "model.shipments[0].deliveries[0] is by a road that is cut off" in result.warnings[0]
    assert "654 m away" in result.warnings[0]


def test_a_real_yard_is_served_from_the_street(shore):
    problem = read(day(HOME, (-33.068, -170.1015), (-33.09, -170.102)), osrm=shore)
    [warning] = problem.warnings
    assert "shipments[0].deliveries[0] is by" in warning and "counted from there" in warning
    assert problem.travel.matrices[0].seconds.max() < 3600


def test_real_tolls_are_avoided_where_they_can_be(shore, monkeypatch):
    modifiers = [{}, {"avoidTolls": True}, {"avoidTolls": True, "avoidFerries": True}]
    request = day(HOME, ACROSS, PAST_THE_TOLL, vehicles=[{"routeModifiers": each} for each in modifiers])
    problem = read(request, osrm=shore)
    usual, free, both = (problem.travel.matrices[each.matrix].meters for each in problem.vehicles)
    assert (usual[2, 0], free[2, 0]) == pytest.approx((5509, 7762), rel=0.005)
    assert free[2, 1] == usual[2, 1] and (both == free).all()
    assert "no way without toll roads" in problem.warnings[0]
    assert "avoid_ferries is not applied" in problem.warnings[1] and len(problem.warnings) == 2
    assert len(problem.travel.path(0, 2, 0)) == 2 < len(problem.travel.path(1, 2, 0))
    assert problem.travel.path(1, 2, 1) == [HOME, PAST_THE_TOLL]

    monkeypatch.setattr(server.Server, "get", lambda *_: pytest.fail("The server is asked again."))
    with pytest.warns(UserWarning):
        frozen = read(tourproof.convert(request, osrm=shore))
    assert (frozen.warnings, frozen.travel.matrices[1].meters.tolist()) == ((), free.tolist())
