"""Plans as CSV and GeoJSON, and straight polylines."""

import csv
import json

import polyline
import pytest

import tourproof
from tests.formats.samples import DATA, map_request, point


def solved(source):
    return tourproof.solve(source, "cpsat", threads=1)


@pytest.fixture(scope="module")
def result():
    stop = {"arrivalLocation": point(0.5, 1), "departureLocation": point(0.5, 1.25), "label": "@gate"}
    shipments = [
        {"label": "=1+1;=2", "deliveries": [stop], "loadDemands": {"kg": {"amount": 3}}},
        {"label": "Zürich", "penaltyCost": 0.5, "pickups": [{"arrivalLocation": point(40, 40)}]},
    ]
    vehicle = {
        "label": " -van",
        "startLocation": point(0, -1),
        "endLocation": point(0, 2),
        "costPerKilometer": 1,
    }
    flags = {"populatePolylines": True, "populateTransitionPolylines": True}
    return solved(
        map_request(model__shipments=shipments, model__vehicles=[vehicle, {"ignore": True}], **flags)
    )


def test_csv_keeps_labels_as_text(result, tmp_path):
    result.write(tmp_path / "visits.CSV")
    with (tmp_path / "visits.CSV").open(encoding="utf-8-sig", newline="") as file:
        [row] = csv.DictReader(file)
    assert (row["shipment_label"], row["visit_label"], row["vehicle_label"]) == (
        "'=1+1;=2",
        "'@gate",
        "' -van",
    )
    [visit] = result.visits.itertuples()
    assert row["start_time"] == f"{visit.start_time:%Y-%m-%dT%H:%M:%S}Z"
    assert (int(row["travel"]), float(row["distance"])) == (visit.travel.total_seconds(), visit.distance)
    assert (row["demand_kg"], row["latitude"], row["longitude"]) == ("-3", "0.5", "1.0")


def test_geojson_has_longitude_first(result, tmp_path):
    result.write(tmp_path / "plan.geojson")
    route, visit, skipped = json.loads((tmp_path / "plan.geojson").read_bytes())["features"]
    assert route["geometry"] == {
        "type": "LineString",
        "coordinates": [[-1, 0], [1, 0.5], [1.25, 0.5], [2, 0]],
    }
    assert route["properties"]["cost"] == pytest.approx(result.cost - 0.5)
    assert (visit["geometry"]["coordinates"], visit["properties"]["shipment_label"]) == ([1, 0.5], "=1+1;=2")
    assert (skipped["properties"]["kind"], skipped["properties"]["shipment_label"]) == ("skipped", "Zürich")


def test_geodesic_polylines_are_straight(result):
    route, unused = result.response.routes
    assert polyline.decode(route.route_polyline.points) == [(0, -1), (0.5, 1), (0.5, 1.25), (0, 2)]
    legs = [polyline.decode(each.route_polyline.points) for each in route.transitions]
    assert legs == [[(0, -1), (0.5, 1)], [(0.5, 1.25), (0, 2)]]
    assert not unused.route_polyline and not any("polyline" in each for each in result.warnings)
    assert not solved(map_request()).response.routes[0].route_polyline


def test_a_line_is_cut_at_the_date_line(tmp_path):
    across = map_request(
        model__vehicles__0__startLocation=point(-16, 179),
        model__shipments__0__deliveries__0__arrivalLocation=point(-18, -179),
    )
    solved(across).write(tmp_path / "plan.geojson")
    line = json.loads((tmp_path / "plan.geojson").read_bytes())["features"][0]["geometry"]
    assert line["coordinates"] == [[[179, -16], [180, -17]], [[-180, -17], [-179, -18]]]


def test_a_plan_without_routes(tmp_path):
    empty = solved(map_request(model__vehicles=[]))
    empty.write(tmp_path / "visits.csv")
    empty.write(tmp_path / "plan.geojson")
    assert len((tmp_path / "visits.csv").read_bytes().splitlines()) == 1
    assert len(json.loads((tmp_path / "plan.geojson").read_bytes())["features"]) == 1


def test_a_benchmark_has_a_table_and_no_map(tmp_path):
    result = solved(DATA / "solomon.txt")
    result.write(tmp_path / "visits.csv")
    assert len((tmp_path / "visits.csv").read_bytes().splitlines()) == 1 + len(result.problem.shipments)
    with pytest.raises(tourproof.InputError, match="needs latitudes"):
        result.write(tmp_path / "plan.geojson")
