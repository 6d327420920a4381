"""Tables of shipments and vehicles, as files and as DataFrames."""

import csv
from datetime import UTC, datetime, time

import pandas as pd
import pytest

from tests.formats.samples import TABLES, contents, point, rows_of, workbook
from tests.support.data import SHARED, needs_shared
from tourproof.formats import read
from tourproof.model import InputError

SHIPMENTS, VEHICLES = TABLES / "shipments.csv", TABLES / "vehicles.csv"
HERE = "53.3, -6.2"
VAN = pd.DataFrame({"startWaypoint": [HERE]})


def clean():
    return contents(read(SHIPMENTS, vehicles=VEHICLES))


def read_column(tmp_path, name, *cells, delimiter=";", **options):
    lines = [["pickupArrivalWaypoint", name], *([HERE, cell] for cell in cells)]
    with (tmp_path / "shipments.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(lines)
    return read(tmp_path / "shipments.csv", vehicles=VAN, **options)


def test_the_tables_mean_this_request():
    def at(clock):
        return f"2026-03-17T{clock}:00Z"

    def visit(latitude, longitude, seconds, **more):
        return [{"arrivalLocation": point(latitude, longitude), "duration": f"{seconds}s", **more}]

    depot = point(53.344, -6.294)
    shift = {
        "startLocation": depot,
        "startTimeWindows": [{"startTime": at("07:30")}],
        "endTimeWindows": [{"endTime": at("17:00")}],
    }
    late = {"softEndTime": at("08:10"), "costPerHourAfterSoftEndTime": 12.75}
    chairs = {
        "pickups": visit(
            53.3498, -6.2603, 600, timeWindows=[{"startTime": at("08:00"), "endTime": at("10:00")}]
        ),
        "deliveries": visit(53.3331, -6.2489, 300, cost=2.5, timeWindows=[late]),
        "allowedVehicleIndices": [0, 1],
    }
    flour = {"penaltyCost": 1500.5, "deliveries": visit(53.3607, -6.2511, 120), "allowedVehicleIndices": [1]}
    piano = {
        "penaltyCost": 40,
        "pickups": visit(53.2941, -6.1339, 900),
        "deliveries": visit(53.3441, -6.2675, 900),
    }
    lorry = {"endLocation": depot, "costPerHour": 30, "costPerKilometer": 1.25, "fixedCost": 20}
    van = {"costPerHour": 22.5, "costPerKilometer": 0.5, "fixedCost": 10}
    model = {
        "globalStartTime": at("00:00"),
        "globalEndTime": "2026-03-19T00:00:00Z",
        "shipments": [
            {"label": label, "loadDemands": {"kg": {"amount": kg}}, **fields}
            for label, kg, fields in (
                ("Café chairs", 1200, chairs),
                ("Flour", 250, flour),
                ("Piano", 300, piano),
            )
        ],
        "vehicles": [
            {"label": label, "loadLimits": {"kg": {"maxLoad": kg}}, **shift, **fields}
            for label, kg, fields in (("Lorry", 2000, lorry), ("Van", 800, van))
        ],
    }
    assert clean() == contents(read(model))


def test_data_frames():
    shipments, vehicles = pd.read_csv(SHIPMENTS), pd.read_csv(VEHICLES, index_col="label")
    assert contents(read(shipments, vehicles=vehicles)) == clean()
    shipments["pickupStartTime"] = pd.to_datetime(shipments["pickupStartTime"]).dt.tz_convert("Asia/Tokyo")
    shipments["pickupDuration"] = pd.to_timedelta(shipments["pickupDuration"], unit="s")
    shipments["allowedVehicleIndices"] = [[0, 1], [1], None]
    vehicles["startWaypoint"] = [(53.344, -6.294)] * 2
    assert contents(read(shipments.convert_dtypes(), vehicles=vehicles)) == clean()


def test_a_german_export_with_a_title_and_empty_rows(tmp_path):
    def german(cell):
        if cell.startswith("2026"):
            return f"17.03.2026 {int(cell[11:13]) + 1}:{cell[14:16]}"
        spelled = {"1500.5": "1.500,5", "1200": "1.200", "2000": "2 000", "FALSE": "FALSCH"}
        return spelled.get(cell, cell.replace(".", ","))

    for path in (SHIPMENTS, VEHICLES):
        header, *body = rows_of(path)
        lines = [["Tourenplan, März"], [], [name.upper() for name in header]]
        for row in body:
            lines += [list(map(german, row)), [""] * len(row)]
        with (tmp_path / path.name).open("w", encoding="cp1252", newline="") as file:
            csv.writer(file, delimiter=";").writerows(lines)
    problem = read(
        tmp_path / SHIPMENTS.name,
        vehicles=tmp_path / VEHICLES.name,
        encoding="cp1252",
        timezone="Europe/Berlin",
    )
    assert problem.start_time == clean()[0].start_time - 3600
    assert problem.shipments[1:] == clean()[0].shipments[1:]
    assert problem.shipments[0].pickups == clean()[0].shipments[0].pickups
    assert [each.demands["kg"] for each in problem.shipments] == [1200, 250, 300]
    assert [(each.cost_per_hour, each.load_limits["kg"].maximum) for each in problem.vehicles] == [
        (30, 2000),
        (22.5, 800),
    ]


def test_a_workbook(tmp_path):
    workbook().save(tmp_path / "day.xlsx")
    assert contents(read(tmp_path / "day.xlsx", timezone="UTC")) == clean()
    assert contents(read(SHIPMENTS, vehicles=tmp_path / "day.xlsx", timezone="UTC")) == clean()
    assert "taken as UTC" in read(tmp_path / "day.xlsx").warnings[0]


def test_a_formula_without_its_result_is_not_taken_for_an_empty_cell(tmp_path):
    book = workbook()
    book["Shipments"]["C4"] = "=2*25"
    book.save(tmp_path / "day.xlsx")
    with pytest.raises(InputError, match=r"sheet Shipments, row 4, penaltyCost: holds the formula '=2\*25'"):
        read(tmp_path / "day.xlsx")


@pytest.mark.parametrize(
    ("delimiter", "cells", "expected"),
    [
        (";", ["1,5", "1.234", "1,234", "1.234,5"], [1.5, 1234, 1.234, 1234.5]),
        (";", ["1.5", "1.234", "1,234", "1,234,567"], [1.5, 1.234, 1234, 1234567]),
        (",", ["1.234", "1e3", "1'000"], [1.234, 1000, 1000]),
        ("\t", ["0,125", "12 345,5"], [0.125, 12345.5]),
        (";", ["1.234", "7"], "'1.234' is ambiguous"),
        (",", ["1,234"], "'1,234' is ambiguous"),
        (";", ["1,5", "2.5", "1.234"], "row 4, penaltyCost: '1.234' is ambiguous"),
        (";", ["1,2,3"], "not a number"),
        (";", ["1e999"], "too large"),
    ],
)
def test_numbers(delimiter, cells, expected, tmp_path):
    if isinstance(expected, str):
        with pytest.raises(InputError, match=expected):
            read_column(tmp_path, "penaltyCost", *cells, delimiter=delimiter)
    else:
        problem = read_column(tmp_path, "penaltyCost", *cells, delimiter=delimiter)
        assert [each.penalty for each in problem.shipments] == expected


@pytest.mark.parametrize("place", [(51.48, -0.00005), "51.48, -5e-05", "51.48; -5.0E-05"])
def test_a_place_so_near_the_meridian_that_it_is_written_with_an_exponent(place):
    problem = read(pd.DataFrame({"pickupArrivalWaypoint": [place]}), vehicles=VAN)
    assert problem.travel.coordinates[0] == (51.48, -0.00005)


def test_durations(tmp_path):
    problem = read_column(tmp_path, "pickupDuration", "90", "90s", "1,5 min", "0:01:30", "0,025h")
    assert {each.pickups[0].duration for each in problem.shipments} == {90}
    with pytest.raises(InputError, match="hours or minutes"):
        read_column(tmp_path, "pickupDuration", "1:30")


@pytest.mark.parametrize(
    ("cells", "zone", "expected"),
    [
        (["2026-02-01T14:30:00.000Z"], None, "2026-02-01 14:30"),
        (["2026-02-01 20:00+05:30"], "Asia/Tokyo", "2026-02-01 14:30"),
        (["2026/7/1 14:30"], "Europe/Dublin", "2026-07-01 13:30"),
        (["01/02/2026 14:30", "13/02/2026 08:00"], None, "2026-02-01 14:30"),
        (["01/02/2026 2:30 PM", "01/13/2026 08:00"], None, "2026-01-02 14:30"),
        (["02/02/2026 12:05 am"], None, "2026-02-02 00:05"),
        (["01.02.2026 24:00"], None, "2026-02-02 00:00"),
        (["Sun, 1 Feb 2026 14:30 GMT"], None, "2026-02-01 14:30"),
        (["8:15"], None, "1970-01-01 08:15"),
    ],
)
def test_times(cells, zone, expected, tmp_path):
    problem = read_column(tmp_path, "pickupStartTime", *cells, timezone=zone)
    start = problem.shipments[0].pickups[0].windows[0].start
    assert f"{datetime.fromtimestamp(start, UTC):%Y-%m-%d %H:%M}" == expected


@pytest.mark.parametrize(
    ("cells", "zone", "words"),
    [
        (["01/02/2026 14:30"], None, "row 2, pickupStartTime: '01/02/2026 14:30' is an ambiguous date"),
        (["01/02/2026 14:30", "13/02/2026 8:00", "02/13/2026 8:00"], None, "ambiguous date"),
        (["13/02/26 14:30"], None, "ambiguous"),
        (["2026-10-25 01:30"], "Europe/Dublin", "the clocks change"),
        (["2026-03-29 01:30"], "Europe/Dublin", "the clocks change"),
        (["2026-02-01 14:30", "2026-02-01 14:30Z"], None, "--timezone"),
        (["2026-02-01 14:30", "14:30"], None, "Give each a date"),
        (["2026-02-30 14:30"], None, "not in the calendar"),
        (["2026-02-01 13:30 pm"], None, "no such time"),
        (["2026-02-01"], None, "time of day"),
        (["46054.5"], None, "time of day"),
        (["8:00"], "Dublin", "no known time zone"),
    ],
)
def test_a_doubtful_time_is_refused(cells, zone, words, tmp_path):
    with pytest.raises(InputError, match=words):
        read_column(tmp_path, "pickupStartTime", *cells, timezone=zone)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"53.3607, -6.2511"', '"7 Mill Lane, Dublin"', "row 3, deliveryArrivalWaypoint: .* street address"),
        ('"53.3607, -6.2511"', '"53,36"', "is not a place"),
        ('"53.3607, -6.2511"', '"153.3, -6.2"', "shipments.csv, row 3, deliveries.*latitude"),
        ('"53.3607, -6.2511"', "53.3607, -6.2511", "row 3: has 15 cells"),
        ('"53.3441, -6.2675"', '"53.3441, -6.2675', "never closed"),
        ("penaltyCost", "penalyCost", 'Did you mean "penaltyCost"'),
        ("deliveryCost,", "Penalty Cost,", "penaltyCost twice"),
        ("kg,250", ",250", "row 3, loadDemand1Value: has no loadDemand1Type"),
        ("kg,250", "Kg,250", "Spell them alike"),
        ("kg,250", "kg,2.5", "not a whole number"),
        ("250,1", "250,2", "shipments.csv, row 3, allowed_vehicle_indices"),
        ("250,1", "250,Van", "no list of vehicles"),
    ],
)
def test_a_fault_names_its_row(old, new, words, tmp_path):
    (tmp_path / "shipments.csv").write_text(SHIPMENTS.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(InputError, match=words):
        read(tmp_path / "shipments.csv", vehicles=VEHICLES)


def test_what_is_no_vehicle_does_not_become_one():
    vehicles = pd.read_csv(VEHICLES).assign(Driver="Ann")
    total = pd.DataFrame({"label": ["Total"], "fixedCost": [30]})
    problem = read(SHIPMENTS, vehicles=pd.concat([vehicles, total], ignore_index=True))
    assert problem.vehicles == clean()[0].vehicles
    assert "row of totals" in problem.warnings[0] and "not applied: Driver" in problem.warnings[1]
    with pytest.raises(InputError, match="looks like a note"):
        read(SHIPMENTS, vehicles=pd.concat([vehicles, pd.DataFrame({"label": ["Printed on Monday"]})]))
    with pytest.raises(InputError, match="has the columns of vehicles, where shipments are due"):
        read(VEHICLES, vehicles=SHIPMENTS)


def test_a_matrix_names_the_places(tmp_path):
    shipments = pd.DataFrame({"pickupArrivalWaypoint": ["7 Mill Lane"], "deliveryArrivalWaypoint": [12]})
    vehicles = pd.DataFrame({"startWaypoint": ["Depot"], "costPerKilometer": [1]})
    (tmp_path / "seconds.csv").write_text(
        "Seconds\n;Depot;7 Mill Lane;12\nDepot;;60,5;9\n7 Mill Lane;1;0;30\n12;2;3;\n"
    )
    names = [12, "Depot", "7 Mill Lane"]
    meters = pd.DataFrame([[0, 20, 30], [90, 0, 605.5], [300, 10, 0]], index=names, columns=names)
    for distances in (meters, meters.reset_index()):
        problem = read(shipments, vehicles=vehicles, durations=tmp_path / "seconds.csv", distances=distances)
        assert contents(problem)[1] == [
            ([[0, 61, 9], [1, 0, 30], [2, 3, 0]], [[0, 605.5, 90], [10, 0, 300], [20, 30, 0]])
        ]
        [shipment] = problem.shipments
        assert (problem.vehicles[0].start, shipment.pickups[0].arrival, shipment.deliveries[0].arrival) == (
            0,
            1,
            2,
        )
    for options, words in (
        ({"durations": meters.replace(90, None)}, "index Depot, column 12: is empty"),
        ({"durations": meters, "distances": meters.iloc[:2, :2]}, "differ on '7 Mill Lane'"),
        ({"durations": meters}, "meters: is missing"),
        ({"distances": meters}, "needs one of durations"),
    ):
        with pytest.raises(InputError, match=words):
            read(shipments, vehicles=vehicles, **options)


def test_a_time_of_day_in_a_cell_of_its_own_type():
    shipments = pd.DataFrame({"pickupArrivalWaypoint": [HERE], "pickupEndTime": [time(9, 30)]})
    assert read(shipments, vehicles=VAN).shipments[0].pickups[0].windows[0].end == 34_200


@needs_shared
def test_the_samples_of_googles_application():
    shipments, vehicles = (SHARED / "requests" / f"{part}Sample.csv" for part in ("shipments", "vehicles"))
    with pytest.raises(InputError, match=r"row 2, pickupArrivalWaypoint: '1250 1st Ave S.*street address"):
        read(shipments, vehicles=vehicles)
    frames = [
        pd.read_csv(path, usecols=rows_of(path)[0]).replace(r".*, WA \d+", "47.6, -122.3", regex=True)
        for path in (shipments, vehicles)
    ]
    problem = read(frames[0], vehicles=frames[1])
    assert (len(problem.shipments), len(problem.vehicles), len(problem.warnings)) == (len(frames[0]), 3, 1)
    assert problem.shipments[1].demands == {"weight_lbs": 500, "pallets": 1, "oversized": 1, "parcels": 100}
    assert problem.vehicles[0].start_windows[0].cost_per_hour_early == 50
