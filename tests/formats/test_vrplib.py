"""The types of VRPLIB and TSPLIB, the layouts for several depots and mixed fleets, and rounding."""

import json
import math

import numpy as np
import pytest
from click.testing import CliRunner

import tourproof
from tests.formats.samples import DATA
from tests.support.data import FAULTS
from tourproof.cli import app
from tourproof.formats import read
from tourproof.model import InputError

# A depot, and three customers on a line. One route through all of them is 60 long.
LINE = {
    "TYPE": "CVRP",
    "DIMENSION": 4,
    "CAPACITY": 10,
    "EDGE_WEIGHT_TYPE": "EUC_2D",
    "NODE_COORD": ["0 0", "10 0", "20 0", "30 0"],
    "DEMAND": [0, 3, 3, 3],
}
TOUR = {"TYPE": "TSP", "CAPACITY": None, "DEMAND": None}
OPEN = ["0 500"] * 4
TRIPS = {"TYPE": "MTVRPTWR", "VEHICLES": 1, "CAPACITY": 6, "TIME_WINDOW": OPEN, "VEHICLES_RELOAD_DEPOT": [1]}
GROUPS = {"TYPE": "GVRP", "MUTUALLY_EXCLUSIVE_GROUP": ["4 3"]}
FLEET = {
    "TYPE": "HFVRP",
    "VEHICLES": 2,
    "CAPACITY": [6, 3],
    "VEHICLES_FIXED_COST": [100, 7],
    "VEHICLES_UNIT_DISTANCE_COST": [2, 1],
}
# The customers lie east, north and west of the depot. One route through all of them is 48 long.
CORNER = {"NODE_COORD": ["0 0", "10 0", "0 10", "-10 0"]}


@pytest.fixture
def written(tmp_path):
    """Writes LINE with changes. A list is a section with numbered rows, and a tuple one without numbers."""

    def write(changes):
        lines = []
        for key, value in (LINE | changes).items():
            if isinstance(value, list):
                lines += [f"{key}_SECTION", *(f"{k} {row}" for k, row in enumerate(value, start=1))]
            elif isinstance(value, tuple):
                lines += [f"{key}_SECTION", *map(str, value)]
            elif value is not None:
                lines.append(f"{key} : {value}")
        (tmp_path / "input").write_text("\n".join([*lines, "EOF"]))
        return tmp_path / "input"

    return write


def assert_optimum(path, cost):
    """Of the file, and of the request that it becomes."""
    for source in (path, tourproof.convert(path)):
        result = tourproof.solve(source, "cpsat", threads=1)
        assert (result.status, result.skipped_mandatory) == ("optimal", 0)
        assert result.cost == pytest.approx(cost)


CASES = {
    "windows": ({"TYPE": "VRPTW", "SERVICE_TIME": 5, "TIME_WINDOW": ["0 90", "0 10", "0 90", "0 30"]}, 80),
    "a depot that never closes": ({"TYPE": "VRPTW", "TIME_WINDOW": ["0 1e9", "0 1e9", "70 80", "0 30"]}, 60),
    "fleet": (FLEET, 100 + 2 * 60 + 7 + 20),
    "two loads": ({"VEHICLES": 2, "CAPACITY": ["9 2"] * 2, "DEMAND": ["0 0", "3 1", "3 1", "3 1"]}, 80),
    "depots": (
        {"TYPE": "MDVRP", "VEHICLES": 2, "CAPACITY": 3, "DEMAND": [0, 3, 3, 0]}
        | {"DEPOT": (1, 4, -1), "VEHICLES_DEPOT": [1, 4]},
        40,
    ),
    "prizes": ({"TYPE": "PCVRPTW", "TIME_WINDOW": OPEN, "PRIZE": [0, 0, 25, 15]}, 40 + 15),
    "sites": (
        {"TYPE": "SDVRPTW", "VEHICLES": 2, "TIME_WINDOW": OPEN, "VEHICLES_ALLOWED_CLIENTS": ["2 4", "2 3"]},
        100,
    ),
    "no backhaul between linehauls": (
        CORNER | {"TYPE": "VRPB", "DEMAND": [0, 3, 0, 3], "BACKHAUL": [0, 0, 3, 0]},
        10 + 20 + 14 + 10,
    ),
    "backhauls in any order": (CORNER | {"DEMAND": [0, 3, 0, 3], "BACKHAUL": [0, 0, 3, 0]}, 48),
    "no route of backhauls alone": (
        {"TYPE": "VRPB", "EDGE_WEIGHT_TYPE": "EXPLICIT", "EDGE_WEIGHT_FORMAT": "UPPER_ROW"}
        | {"EDGE_WEIGHT": (1, 1, 1, 1, 50, 50), "DEMAND": [0, 3, 3, 0], "BACKHAUL": [0, 0, 0, 3]},
        53,
    ),
    "groups": (GROUPS, 40),
    "a group's own demands": (GROUPS | {"DEMAND": [0, 3, 11, 3]}, 60),
    "trips": (TRIPS, 80),
    "release times": (
        TRIPS | {"RELEASE_TIME": [0, 0, 100, 0], "TIME_WINDOW": ["0 500", "0 500", "0 500", "0 50"]},
        100,
    ),
    "pairs": (
        {"TYPE": "PDPTW", "DIMENSION": 3, "DEMAND": None, "NODE_COORD": ["0 0", "10 0", "20 0"]}
        | {"PICKUP_AND_DELIVERY": ["0 0 99 0 0 0", "-4 0 99 1 3 0", "4 0 99 1 0 2"]},
        40,
    ),
    "distance": (CORNER | {"DISTANCE": 47}, 34 + 20),
    "distance, just kept": (CORNER | {"DISTANCE": 48}, 48),
    "distance with decimals": (CORNER | {"DISTANCE": 47.9}, 54),
    "distance counts service": (CORNER | {"DISTANCE": 50, "SERVICE_TIME": 1}, 54),
    "a vehicle's distance does not": (CORNER | {"VEHICLES_MAX_DISTANCE": 50, "SERVICE_TIME": 1}, 48),
    "duration": (CORNER | {"VEHICLES_MAX_DURATION": 33}, 60),
    "one tour": (TOUR, 60),
    "one way round": (
        TOUR
        | {"TYPE": "ATSP", "EDGE_WEIGHT_TYPE": "EXPLICIT", "EDGE_WEIGHT_FORMAT": "FULL_MATRIX"}
        | {"NODE_COORD": None, "EDGE_WEIGHT": ("9999 9 9 1", "2 9999 9 9", "9 3 9999 9", "9 9 4 9999")},
        10,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_each_rule_gives_its_optimum(written, name):
    changes, cost = CASES[name]
    assert_optimum(written(changes), cost)


@pytest.mark.parametrize(
    ("path", "cost"),
    [
        (FAULTS / "box.tsp", 140),
        # The first depot's vehicle has no time for two customers.
        (DATA / "depots.txt", 20 + 10 + math.hypot(30, 10) + 30),
        (DATA / "mixed_fleet.txt", 25 + 1.1 * 20 + 10 + 2),
        (DATA / "sartori.txt", 10_000 + 2 + 3 + 4 + 5 + 6),
        (DATA / "sites.vrp", 1 + 20 + 2 + 19 + 7),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_each_layout_gives_its_optimum(path, cost):
    assert_optimum(path, cost)


@pytest.mark.parametrize(
    ("kind", "a", "b", "length"),
    [
        ("EUC_3D", "0 0 0", "2 3 6.2", 7),
        ("CEIL_2D", "0 0", "1 1", 2),
        ("MAN_2D", "0 0", "1.3 -2.3", 4),
        ("MAN_3D", "0 0 0", "1 -2 3", 6),
        ("MAX_2D", "0 0", "1 -2.5", 3),
        ("MAX_3D", "0 0 0", "1 2 -7", 7),
        ("ATT", "0 0", "10 0", 4),
        ("ATT", "0 0", "30 10", 10),
        ("GEO", "0 -0.30", "0 0.30", 112),  # One degree, since these are minutes.
        ("GEO", "5 5", "5 5", 1),
        ("XRAY1", "350 0 0", "10 5 5", 2000),
        ("XRAY2", "0 0 0", "1 3 1", 200),
    ],
)
def test_weight_types(written, kind, a, b, length):
    problem = read(written(TOUR | {"DIMENSION": 2, "EDGE_WEIGHT_TYPE": kind, "NODE_COORD": [a, b]}))
    assert problem.travel.matrices[0].meters.tolist() == [[0, length], [length, 0]]


@pytest.mark.parametrize("side", ["UPPER", "LOWER"])
@pytest.mark.parametrize("diagonal", ["", "DIAG_"])
@pytest.mark.parametrize("order", ["ROW", "COL"])
def test_matrix_layouts(written, side, diagonal, order):
    matrix = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])
    cells = [(a, b) if order == "ROW" else (b, a) for a in range(4) for b in range(4)]
    values = [matrix[i, j] for i, j in cells if (diagonal if i == j else (i < j) == (side == "UPPER"))]
    layout = {"EDGE_WEIGHT_FORMAT": f"{side}_{diagonal}{order}", "EDGE_WEIGHT": tuple(values)}
    problem = read(written(TOUR | layout | {"EDGE_WEIGHT_TYPE": "EXPLICIT"}))
    assert problem.travel.matrices[0].meters.tolist() == matrix.tolist()


def test_only_plain_files_take_their_fleet_from_the_name(written):
    problem = read(written(GROUPS | {"NAME": "M-n4-k1"}))
    assert (problem.min_active_vehicles, len(problem.vehicles)) == (0, 2)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"TYPE": "SOP"}, "TYPE SOP is not supported"),
        ({"TYPE": "SDVRPTW", "TIME_WINDOW": OPEN}, "no VEHICLES_ALLOWED_CLIENTS_SECTION"),
        (TOUR | {"FIXED_EDGES": ("1 3", -1)}, "FIXED_EDGES_SECTION is not supported"),
        (TOUR | {"VEHICLES": 2}, "has one tour"),
        ({"TIME_WINDOWS": OPEN}, "Did you mean TIME_WINDOW_SECTION"),
        ({"BACKHAUL": [0, 1, 0, 0]}, "a delivery and a backhaul in one visit"),
        ({"RELEASE_TIME": [0, 5, 0, 0]}, "RELEASE_TIME_SECTION is supported only where vehicles may reload"),
        (TRIPS | {"VEHICLES_MAX_RELOADS": 1}, "VEHICLES_MAX_RELOADS is not supported"),
        (TRIPS | {"VEHICLES_RELOAD_DEPOT": [2]}, "reload at the file's one depot"),
        (GROUPS | {"PRIZE": [0, 1, 1, 1]}, "PRIZE_SECTION is not supported together"),
        ({"MUTUALLY_EXCLUSIVE_GROUP": ["2 3", "3 4"]}, "node 3 is a depot, or is in a group already"),
        ({"VEHICLES": 1, "VEHICLES_ALLOWED_CLIENTS": ["2 3"]}, "lets no vehicle serve node 4"),
        ({"VEHICLES": 1, "VEHICLES_DEPOT": [2]}, "must name one of the nodes of DEPOT_SECTION"),
        (FLEET | {"VEHICLES": 3}, "has 2 rows, and VEHICLES is 3"),
        ({"DISTANCE": 99, "SERVICE_TIME": 1, "TIME_WINDOW": OPEN}, "DISTANCE is unclear"),
        ({"SERVICE_TIME": [1, 1, 1, 1]}, "is the depot"),
    ],
)
def test_what_the_model_cannot_hold_is_refused_by_name(written, changes, words):
    with pytest.raises(InputError, match=words):
        read(written(changes))


@pytest.mark.parametrize(
    ("source", "solution", "cost"),
    [
        (FLEET, "Route #2: 1\nRoute #1: 2 3\nCost: 247000", 247),
        (TRIPS, "Route #1: 1 0 2 3\nCost: 800", 80),
        (GROUPS, "Route #1: 1 3", 60),
        (FAULTS / "box.tsp", "NAME : box.tour\nTYPE : TOUR\nTOUR_SECTION\n2 4\n1 3\n-1\nEOF", 140),
        (DATA / "sites.vrp", "Route #1: 3\nRoute #2: 2", 49),
        (DATA / "depots.txt", "91.62\n1 1 25 4 0 1 0\n2 1 81.6 7 0 3 (50.00) 2 (86.62) 0", 91.623),
    ],
)
def test_solutions_are_checked(written, tmp_path, source, solution, cost):
    (tmp_path / "plan").write_text(solution)
    found = tourproof.check(written(source) if isinstance(source, dict) else source, tmp_path / "plan")
    assert (found.errors, found.violations, found.warnings, found.skipped_mandatory) == ((), (), (), 0)
    assert found.cost == pytest.approx(cost, abs=1e-3)


def test_a_route_belongs_to_the_vehicle_of_its_number(written, tmp_path):
    (tmp_path / "plan").write_text("Route #1: 1\nRoute #2: 2 3")
    assert [each.rule for each in tourproof.check(written(FLEET), tmp_path / "plan").violations] == [
        "max_load"
    ]
    (tmp_path / "plan").write_text("Route #3: 1")
    assert "no vehicle 3" in str(tourproof.check(written(FLEET), tmp_path / "plan").errors[0])


@pytest.mark.parametrize("name", ["solomon.txt", "plane.vrp", "li_lim.txt", "dial_a_ride.txt", "depots.txt"])
def test_any_format_takes_any_rounding(name):
    exact = read(DATA / name, rounding="none").travel.matrices[0].meters
    assert (exact % 1).any()
    for rounding, expected in {
        "round": np.floor(exact + 0.5),
        "trunc": np.floor(exact),
        "ceil": np.ceil(exact),
        "dimacs": np.floor(exact * 10) / 10,
        "exact": np.round(exact, 3),
    }.items():
        problem = read(DATA / name, rounding=rounding)
        [matrix] = problem.travel.matrices
        assert matrix.meters == pytest.approx(expected)
        if name != "plane.vrp":
            assert matrix.seconds == pytest.approx(expected * problem.convention.seconds_per_unit)


def test_rounding_that_changes_arcs_much_is_warned_of_until_it_is_chosen():
    assert "--rounding none" in read(FAULTS / "rounding.vrp").warnings[0]
    assert read(FAULTS / "rounding.vrp", rounding="round").warnings == ()
    done = CliRunner().invoke(app, ["solve", str(FAULTS / "rounding.vrp"), "--rounding", "none", "--json"])
    assert json.loads(done.stdout)["cost"] == pytest.approx(14.1421, abs=1e-4)


def test_a_stated_cost_with_decimals_is_warned_of(written):
    assert "states 61.25" in read(written({"COMMENT": "61.25"})).warnings[0]
    assert read(written({"COMMENT": "(Optimal value: 60)"})).warnings == ()


def test_a_rounding_that_cannot_apply_is_refused():
    with pytest.raises(InputError, match="none, round, trunc"):
        read(FAULTS / "box.tsp", rounding="nearest")
    with pytest.raises(InputError, match="Only a benchmark"):
        read(DATA / "request.json", rounding="none")
