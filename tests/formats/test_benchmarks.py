import csv
import math

import pytest

from tests.formats.samples import DATA, contents
from tests.support.data import SHARED, needs_shared
from tourproof.formats import read
from tourproof.model import InputError, Plan, Route, Stop, TimeWindow
from tourproof.validate import check_plan

FILES = sorted(path.name for path in DATA.iterdir() if path.suffix != ".json")


@pytest.fixture
def edited(tmp_path):
    """Reads a sample with some of its text replaced."""

    def read_edited(name, *replacements, **options):
        text = (DATA / name).read_text()
        for old, new in zip(replacements[::2], replacements[1::2], strict=True):
            assert old in text
            text = text.replace(old, new)
        (tmp_path / name).write_text(text)
        return read(tmp_path / name, **options)

    return read_edited


def earliest_plan(problem, tours):
    """Each tour lists the places of delivery-only shipments, and is driven without needless waiting."""
    routes, seconds = [], problem.travel.matrices[0].seconds
    for vehicle, tour in enumerate(tours):
        stops, place, time = [], 0, 0
        for customer in tour:
            [visit] = problem.shipments[customer - 1].deliveries
            time = max([time + int(seconds[place, customer])] + [window.start for window in visit.windows])
            stops.append(Stop(customer - 1, False, 0, time))
            place, time = customer, time + visit.duration
        routes.append(Route(vehicle, 0, time + int(seconds[place, 0]), tuple(stops)))
    return Plan(tuple(routes))


def test_solomon_arcs_are_truncated_and_windows_cut_to_the_depots():
    problem = read(DATA / "solomon.txt")
    [matrix] = problem.travel.matrices
    assert (problem.label, problem.end_time, len(problem.vehicles)) == ("TINY3", 2000, 2)
    assert (matrix.seconds[0].tolist(), matrix.meters[0].tolist()) == ([0, 50, 28, 70], [0, 5, 2.8, 7])
    windows = [shipment.deliveries[0].windows for shipment in problem.shipments]
    assert windows == [(TimeWindow(200, 600),), (), (TimeWindow(1000, 2000),)]
    assert check_plan(problem, earliest_plan(problem, [[2, 1], [3]])).cost == pytest.approx(
        2.8 + 2.2 + 5 + 14
    )


def test_truncation_is_not_misled_by_float_error(edited):
    problem = edited("solomon.txt", "12         12", "10.1 10")
    assert problem.travel.matrices[0].seconds[0, 2] == 1


def test_solomon_fleet_may_stand_beside_its_headings(edited):
    problem = edited(
        "solomon.txt", "VEHICLE\nNUMBER     CAPACITY\n  2          30", "VEHICLE NUMBER 2\nCAPACITY 30"
    )
    assert contents(problem) == contents(read(DATA / "solomon.txt"))


def test_vrplib_arcs_are_rounded_half_up_and_take_no_time():
    problem = read(DATA / "plane.vrp")
    [matrix] = problem.travel.matrices
    assert matrix.meters[0].tolist() == [0, 5, 3, 3, 6]
    assert not matrix.seconds.any()
    assert [shipment.label for shipment in problem.shipments] == ["2", "3", "4", "5"]


@pytest.mark.parametrize(
    ("name", "customers", "least", "most"),
    [
        ("T-n5-k2", None, 2, 2),
        ("T-n5-k2", 4, 2, 2),
        ("T-n5-k2", 3, 0, 2),
        ("X-n5-k2", None, 0, 4),
        ("plain", None, 0, 4),
        ("plain\nVEHICLES : 3", None, 0, 3),
    ],
)
def test_the_vrplib_fleet_follows_the_name(edited, name, customers, least, most):
    problem = edited("plane.vrp", "T-n5-k2", name, customers=customers)
    assert (problem.min_active_vehicles, len(problem.vehicles)) == (least, most)


def test_explicit_matrices_are_read_with_the_depot_first(edited):
    lower = read(DATA / "matrix.vrp")
    assert lower.travel.matrices[0].meters.tolist() == [
        [0, 1, 3, 5],
        [1, 0, 2, 4],
        [3, 2, 0, 6],
        [5, 4, 6, 0],
    ]
    assert [shipment.label for shipment in lower.shipments] == ["1", "3", "4"]
    full = edited(
        "matrix.vrp", "LOWER_ROW", "FULL_MATRIX", "1 2 3 4\n5 6", "999 1 2 4 1\n0 3 5 2 3 0 6\n4 5 6 0"
    )
    assert contents(full) == contents(lower)


def test_li_lim_pairs_follow_their_links_and_times_are_rounded_down():
    problem = read(DATA / "li_lim.txt")
    [matrix] = problem.travel.matrices
    assert [(each.label, each.deliveries[0].label) for each in problem.shipments] == [("2", "4"), ("3", "1")]
    assert problem.convention.seconds_per_unit == 5000  # At 10,000 the horizon would pass a year.
    assert (matrix.seconds[0, 4], matrix.meters[0, 4]) == (14_142, math.sqrt(8))
    assert problem.vehicles[0].fixed_cost == 10_000


def test_dial_a_ride_limits_count_the_pickups_service_and_are_dropped_where_idle():
    problem = read(DATA / "dial_a_ride.txt")
    assert [shipment.ride_time_limit for shipment in problem.shipments] == [330_000, None]
    assert (problem.vehicles[0].route_duration_limit.maximum, problem.vehicles[0].fixed_cost) == (
        3_000_000,
        0,
    )


def test_ropke_files_are_known_by_their_content():
    problem = read(DATA / "ropke.txt")
    assert problem.vehicles[0].fixed_cost == 10_000
    assert not problem.vehicles[0].route_duration_limit
    assert not any(shipment.has_ride_limit for shipment in problem.shipments)


def test_both_cordeau_layouts_agree(edited):
    other = edited("dial_a_ride.txt", "2 2 300", "2 4 300", "5  0.000  0.000 0  0   0  480\n", "")
    assert contents(other) == contents(read(DATA / "dial_a_ride.txt"))


def test_a_closing_depot_keeps_its_own_place_and_hours(edited):
    problem = edited("dial_a_ride.txt", "5  0.000  0.000 0  0   0  480", "5 3 4 0 0 100 500")
    vehicle = problem.vehicles[0]
    assert (problem.end_time, problem.travel.matrices[0].meters[vehicle.start, vehicle.end]) == (5_000_000, 5)
    assert vehicle.start_windows == (TimeWindow(0, 4_800_000),)
    assert vehicle.end_windows == (TimeWindow(1_000_000, 5_000_000),)


@pytest.mark.parametrize("name", FILES)
def test_customers_keeps_the_first(name):
    whole, cut = read(DATA / name), read(DATA / name, customers=1)
    [shipment] = cut.shipments
    assert (shipment.label, shipment.demands) == (whole.shipments[0].label, whole.shipments[0].demands)
    way_out = [
        each.travel.matrices[0].meters[0, each.shipments[0].deliveries[0].arrival] for each in (whole, cut)
    ]
    assert way_out[0] == way_out[1]
    for customers in (0, -1, 99):
        with pytest.raises(InputError, match="Cannot keep"):
            read(DATA / name, customers=customers)


@pytest.mark.parametrize("name", FILES)
def test_spacing_case_and_blank_lines_do_not_matter(name, tmp_path):
    (tmp_path / name).write_text(
        "\n" + (DATA / name).read_text().lower().replace(" ", " \t").replace("\n", " \n\n ")
    )
    messy, clean = read(tmp_path / name), read(DATA / name)
    assert (messy.shipments, messy.vehicles, contents(messy)[1]) == (
        clean.shipments,
        clean.vehicles,
        contents(clean)[1],
    )


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("solomon.txt", "20         60", "70 60", "line 11: the window opens"),
        ("solomon.txt", "100        250", "201 250", "line 13: .* outside the depot's hours"),
        ("solomon.txt", "13         14", "13,5 14", "line 11: '13,5' must be a number"),
        ("solomon.txt", "    2      12", "7 12", "line 12: is node 7"),
        ("solomon.txt", "250         10", "250", "line 13: has 6 values"),
        ("solomon.txt", "60          5", "60 5.00005", "not a multiple of 0.0001"),
        ("li_lim.txt", "10\t2\t0", "10\t3\t0", "does not name it back"),
        ("li_lim.txt", "-7", "-6", "its load must be -7"),
        ("dial_a_ride.txt", "5  0.000  0.000 0  0   0  480\n", "", "cut off"),
        ("plane.vrp", ": CVRP", ": VRPTW", "has no TIME_WINDOW_SECTION"),
        ("plane.vrp", "EUC_2D", "SPECIAL", "EDGE_WEIGHT_TYPE SPECIAL is not supported"),
        ("plane.vrp", "DEPOT_", "TIME_WINDOW_SECTION\n1 0 9\nDEPOT_", "TIME_WINDOW_SECTION has 1 rows"),
        ("plane.vrp", "1\n-1", "1\n2\n-1", "Several depots"),
        ("plane.vrp", "5 3\n", "", "DEMAND_SECTION has 4 rows"),
        ("plane.vrp", "2 4\n3 5", "3 5\n2 4", "in order"),
        ("matrix.vrp", "5 6\n", "5\n", "has 5 values"),
        ("depots.txt", "6 1 3 2", "5 1 3 2", r"type 5 \(PVRPTW\) is not supported"),
        ("depots.txt", "3 1 2 1 2 50", "3 1 1 2 50", "line 6: only one visit from any depot"),
        ("depots.txt", "6 1 3 2", "2 1 3 2", "line 4: has 11 values. It needs 9"),
        ("mixed_fleet.txt", "1.1 0 1", "1.1 1 1", "line 8: a least number of vehicles"),
        ("mixed_fleet.txt", "12 25 1.1 0 1", "", "announces 2 vehicle types"),
        ("sartori.txt", "6 9 9 9 0\n", "", "EDGES has 20 values"),
    ],
)
def test_a_fault_is_named(edited, name, old, new, words):
    with pytest.raises(InputError, match=words):
        edited(name, old, new)


@needs_shared
@pytest.mark.parametrize(
    ("folder", "convention"),
    [
        ("solomon", "Solomon"),
        ("homberger", "Solomon"),
        ("cvrp", "CVRPLIB"),
        ("darp", "Cordeau dial-a-ride"),
        ("ropke", "Ropke"),
        ("lilim", "Li & Lim"),
        ("cvrp-x", "CVRPLIB"),
        ("hfvrp", "Heterogeneous"),
        ("sartori", "Sartori"),
    ],
)
def test_every_published_instance_is_read(folder, convention):
    folder = SHARED / "benchmarks" / folder
    rows = csv.DictReader((folder / "reference.csv").read_text().splitlines())
    sizes = {row["instance"]: int(row["customers"]) for row in rows}
    for path in [*folder.glob("*.txt"), *folder.glob("*.vrp")]:
        if path.stat().st_size > 500_000:
            continue
        problem = read(path)
        assert problem.convention.description.startswith(convention)
        assert len(problem.shipments) * (2 if folder.name in ("lilim", "sartori") else 1) >= sizes.get(
            path.stem, 1
        )
        assert problem.warnings == ()


@needs_shared
@pytest.mark.parametrize("name", ["C101", "R101", "R201", "RC101"])
def test_published_solomon_plans_are_feasible_at_their_cost(name):
    path = SHARED / "benchmarks" / "solomon" / f"{name}.txt"
    *tours, total = path.with_suffix(".sol").read_text().strip().splitlines()
    problem = read(path)
    verdict = check_plan(
        problem, earliest_plan(problem, [list(map(int, tour.split()[2:])) for tour in tours])
    )
    assert (verdict.feasible, verdict.skipped) == (True, ())
    assert verdict.cost == pytest.approx(float(total.split()[1]))


@needs_shared
def test_a_published_explicit_matrix_gives_its_optimum():
    problem = read(SHARED / "benchmarks" / "cvrp" / "E-n13-k4.vrp")
    verdict = check_plan(problem, earliest_plan(problem, [[1], [8, 5, 3], [9, 12, 10, 6], [11, 4, 7, 2]]))
    assert (verdict.feasible, verdict.cost) == (True, pytest.approx(247))
