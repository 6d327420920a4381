"""VROOM's inputs and solutions."""

import json
import random

import pytest

import tourproof
from tests.formats.samples import DATA, changed
from tests.formats.test_mutations import is_accepted, mutated
from tests.support.data import FAULTS
from tourproof.formats import read
from tourproof.model import InputError

NOON = 1_767_614_400
SECOND = {"id": 2, "start_index": 0, "end_index": 0, "costs": {"fixed": 100}}
METERS = {"matrices__car__distances": [[0, 9000, 1000], [1000, 0, 9000], [9000, 1000, 0]]}
BREAK = {"id": 1, "service": 10, "time_windows": [[0, 2]]}


def small(*more_vehicles, **changes):
    """Job 1 and then job 2 take 5 + 3 + 7 seconds, and the other way round 9 + 4 + 6. Apart, 11 and 16."""
    document = json.loads((FAULTS / "vroom.json").read_text())
    document["vehicles"] += map(dict, more_vehicles)
    return changed(document, **changes)


def pair(first, second):
    return [{"pickup": {"id": 1, "location_index": first}, "delivery": {"id": 1, "location_index": second}}]


LOADS = {"vehicles__0__capacity": [5], "jobs__0__pickup": [4], "jobs__1__delivery": [4]}
TOGETHER = {"jobs__1__location_index": 1, "jobs__0__setup": 10, "jobs__1__setup": 10}
CASES = {
    "as it is": (small(), 0, 15),
    "the old matrix": (small(matrices=None, matrix=small()["matrices"]["car"]["durations"]), 0, 15),
    "no end": (small(vehicles__0__end_index=None), 0, 8),
    "no start": (small(vehicles__0__start_index=None), 0, 10),
    "a pickup waits for room": (small(**LOADS), 0, 19),
    "a shipment": (small(jobs=[], shipments=pair(2, 1)), 0, 19),
    "timestamps": (small(jobs__0__time_windows=[[NOON, NOON]], jobs__1__time_windows=[[0, NOON]]), 0, 19),
    "windows in any order": (
        small(jobs__0__time_windows=[[13, 13], [0, 4]], vehicles__0__time_window=[0, 19]),
        0,
        19,
    ),
    "a window outside the shift": (
        small(jobs__0__time_windows=[[50, 60]], vehicles__0__time_window=[0, 20]),
        1,
        16,
    ),
    "skills": (small(SECOND, jobs__0__skills=[1], vehicles__1__skills=[1, 2]), 0, 115),
    "skills that nobody has": (small(jobs__0__skills=[1]), 1, 16),
    "rates": (small(**METERS, vehicles__0__costs={"per_hour": 7200, "per_km": 1, "fixed": 5}), 0, 46),
    "task time": (
        small(jobs__0__setup=2, jobs__0__service=3, vehicles__0__costs={"per_task_hour": 7200}),
        0,
        25,
    ),
    "a matrix of costs": (small(matrices__car__costs=METERS["matrices__car__distances"]), 0, 3000),
    "speed": (small(vehicles__0__speed_factor=0.5), 0, 30),
    "profiles": (
        small(SECOND | {"profile": "bike", "costs": {}}, matrices__bike__durations=[[1] * 3] * 3),
        0,
        3,
    ),
    "max_distance": (small(**METERS, vehicles__0__max_distance=3000), 0, 19),
    "max_travel_time": (small(vehicles__0__max_travel_time=14), 1, 11),
    "max_tasks": (small(SECOND, vehicles__0__max_tasks=1, vehicles__1__max_tasks=1), 0, 127),
    "a shipment is two tasks": (small(jobs=[], shipments=pair(1, 2), vehicles__0__max_tasks=1), 1, 0),
    "max_tasks with pickups": (small(**LOADS | {"jobs__1__delivery": None}, vehicles__0__max_tasks=1), 1, 11),
    "one setup at a place": (small(**TOGETHER, vehicles__0__time_window=[0, 21]), 0, 11),
    "but not none": (small(**TOGETHER, vehicles__0__time_window=[0, 20]), 2, 0),
    "service by type": (
        small(vehicles__0__type="a", vehicles__0__time_window=[0, 16], jobs__0__service_per_type={"a": 6}),
        1,
        16,
    ),
    "a break lies within the shift": (
        small(vehicles__0__time_window=[2, 26], vehicles__0__breaks=[BREAK]),
        1,
        11,
    ),
    "a trip beyond the shift": (
        small(matrices__car__durations=[[0, 0, 99], [0, 0, 99], [0, 0, 0]], vehicles__0__time_window=[0, 9]),
        1,
        0,
    ),
    "the sample": (DATA / "vroom.json", 0, 100 + 610 + 200),
}


@pytest.mark.parametrize("name", CASES)
def test_each_key_gives_its_optimum(name):
    source, skipped, cost = CASES[name]
    result = tourproof.solve(source, "cpsat", threads=1)
    assert (result.status, result.skipped_mandatory) == ("optimal", skipped)
    assert result.cost == pytest.approx(cost)


@pytest.mark.filterwarnings("ignore:If not all")
def test_it_is_converted_to_a_request():
    result = tourproof.solve(tourproof.convert(DATA / "vroom.json"), threads=1)
    assert (result.cost, result.warnings) == (pytest.approx(910), ())


def test_coordinates_are_longitude_first():
    problem = read({"vehicles": [{"id": 1, "start": [7, 53]}], "jobs": [{"id": 1, "location": [7.5, 53]}]})
    assert problem.travel.coordinates == ((53, 7.5), (53, 7))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"jobs__1__time_window": [0, 1]}, "jobs[1].time_window is not applied"),
        ({"jobs__1__servise": 5}, "Did you mean service?"),
        (
            {"vehicles__0__type": "Van", "jobs__1__service_per_type": {"van": 5}},
            "'van', which no vehicle has",
        ),
        ({"vehicles__0__steps": [{"type": "job", "id": 1}]}, "vehicles[0].steps is not applied"),
        ({"vehicles__0__speed_factor": 0.7}, "rounded down"),
        ({"jobs__0__skills": [1]}, "jobs[0] is skipped"),
        ({"shipments": pair(1, 2)}, "as two in VROOM"),
    ],
)
def test_what_is_not_applied_is_warned_of(changes, words):
    [warning] = read(small(**changes)).warnings
    assert words in warning


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"jobs__1__priority": 5}, "jobs[1].priority"),
        (LOADS | {"jobs__0__delivery": [1]}, "jobs[0].pickup"),
        (LOADS | {"vehicles__0__max_tasks": 1}, "vehicles[0].max_tasks"),
        ({"vehicles__0__breaks": [BREAK | {"max_load": [0]}]}, "vehicles[0].breaks[0].max_load"),
        (
            {"vehicles__0__breaks": [BREAK | {"time_windows": [[0, 1], [5, 6]]}]},
            "vehicles[0].breaks[0].time_windows",
        ),
        ({"vehicles__0__costs": {"per_km": 1}}, "vehicles[0].costs.per_km"),
        ({"vehicles__0__profile": "truck"}, "vehicles[0].profile"),
        ({"jobs__0__delivery": [1]}, "jobs[0].delivery"),
        ({"jobs__1__id": 1}, "jobs[1].id"),
        ({"jobs__1__service": 1.5}, "jobs[1].service"),
        ({"jobs__1__location_index": 3}, "matrices.car.durations"),
        ({"matrices__car__durations__1__2": None}, "matrices.car.durations[1][2]"),
        ({"matrices": None}, "vehicles[0].start"),
        ({"jobs__0__time_windows": [[0, 9]], "jobs__1__time_windows": [[NOON, NOON]]}, "time_windows"),
    ],
)
def test_a_refusal_names_the_field(changes, field):
    with pytest.raises(InputError) as caught:
        read(small(**changes))
    assert caught.value.faults[0].field == field


def step(kind, arrival, number=None, **times):
    return {"type": kind, "arrival": arrival, "id": number, **times}


def solution():
    """The second vehicle has no shift, so VROOM starts it at 0."""
    first = [
        step("start", 28800),
        step("break", 28800, 1, service=600),
        step("job", 29700, 2, setup=60),
        step("job", 29760, 1, service=120),
        step("end", 30190),
    ]
    second = [step("start", 0), step("pickup", 0, 1), step("delivery", 200, 1), step("end", 200)]
    return {
        "code": 0,
        "summary": {},
        "routes": [{"vehicle": 8, "steps": second}, {"vehicle": 7, "steps": first}],
    }


def test_a_solution_is_checked():
    found = tourproof.check(DATA / "vroom.json", solution())
    assert (found.errors, found.violations, found.skipped_mandatory) == ((), (), 0)
    assert found.cost == pytest.approx(910)
    late = changed(solution(), routes__1__steps__2__waiting_time=400)
    assert "time_window" in {each.rule for each in tourproof.check(DATA / "vroom.json", late).violations}
    [fault] = tourproof.check(DATA / "vroom.json", changed(solution(), routes__0__steps__1__id=5)).errors
    assert fault.field == "routes[0].steps[1].id"


def test_a_route_at_time_0_is_moved_into_the_horizon():
    steps = [step("start", 0), step("job", 5, 1), step("job", 8, 2), step("end", 15)]
    document = small(SECOND | {"time_window": [NOON, NOON + 60]})
    assert tourproof.check(document, {"routes": [{"vehicle": 1, "steps": steps}]}).feasible


def test_damage_gives_an_input_error_or_a_sound_problem():
    rng, document = random.Random(1), json.loads((DATA / "vroom.json").read_text())
    assert {is_accepted(read, mutated(document, rng)) for _ in range(300)} == {True, False}
    problem = read(document)
    assert {tourproof.check(problem, mutated(solution(), rng)).valid for _ in range(100)} == {True, False}
