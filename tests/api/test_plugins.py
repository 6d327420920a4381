import os
import subprocess
import sys

import pytest

import tourproof
from examples import max_stops
from tests.support.data import ROOT
from tests.support.tiny_plans import dropped_at, in_order, problem_of, van
from tourproof import Charge, Component, Family
from tourproof.model import Plan

pytestmark = pytest.mark.usefixtures("own_plugins")

# One route to the farthest place serves all three, over 6 km.
PROBLEM = problem_of([dropped_at(1), dropped_at(2), dropped_at(3)], [van(cost_per_kilometer=1)] * 2)


@pytest.mark.parametrize("backend", ["auto", "cpsat", "mip", "decompose"])
@pytest.mark.parametrize(("limit", "skipped", "cost"), [(3, 0, 6), (2, 0, 8), (1, 1, 6)])
def test_a_new_family_binds_on_every_back_end(backend, limit, skipped, cost):
    max_stops.register()
    result = tourproof.solve(PROBLEM.with_family("max_stops", limit), backend)
    assert (result.status, result.skipped_mandatory, result.cost) == ("optimal", skipped, pytest.approx(cost))


def test_a_new_family_is_checked_listed_and_refused_by_name():
    max_stops.register()
    problem = PROBLEM.with_family("max_stops", 2)
    (violation,) = tourproof.check(problem, Plan((in_order("-0 -1 -2"),))).violations
    assert (violation.rule, violation.limit, violation.value) == ("max_stops", 2, 3)
    assert tourproof.list_formulations().loc["max_stops", "cpsat-vehicle"] == ["sum"]
    with pytest.raises(tourproof.UnsupportedError, match="cpsat-fleet does not support max_stops"):
        tourproof.solve(problem, "cpsat-fleet")


def test_the_manual_shows_the_example_as_it_is():
    source = (ROOT / "examples" / "max_stops.py").read_text()
    assert source in (ROOT / "docs" / "plugins.md").read_text()


def test_data_for_an_unknown_family_is_not_dropped():
    with pytest.raises(tourproof.UnsupportedError, match="max_stops"):
        tourproof.solve(PROBLEM.with_family("max_stops", 2))


def toll_check(problem, itineraries):
    for each in itineraries:
        if each.route.vehicle == 0:
            yield Charge(key="toll", amount=problem.extras["toll"] * len(each.calls), vehicle=0)


def toll_encode(skeleton):
    for layer in skeleton.layers:
        if layer.vehicles == (0,):
            skeleton.charge(skeleton.problem.extras["toll"], sum(layer.visits.values()))


@pytest.mark.parametrize("backend", ["cpsat", "mip"])
def test_a_new_cost_that_tells_identical_vehicles_apart(backend):
    tourproof.register(Family("toll", check=toll_check), Component("toll", "linear", (backend,), toll_encode))
    result = tourproof.solve(PROBLEM.with_family("toll", 0.5), backend)
    assert (result.status, result.cost, result.plan.routes[0].vehicle) == ("optimal", pytest.approx(6), 1)


def test_a_negative_cost_is_refused_since_bounds_rely_on_there_being_none():
    tourproof.register(
        Family("toll", check=toll_check), Component("toll", "none", ("cpsat",), lambda _: None)
    )
    with pytest.raises(tourproof.InputError, match="negative"):
        tourproof.solve(PROBLEM.with_family("toll", -10.0), "cpsat")


def test_another_encoding_of_a_built_in_family():
    used = []

    def by_distance(skeleton):
        used.append(skeleton)
        for layer in skeleton.layers:
            for arc, x in layer.arcs.items():
                skeleton.charge(layer.vehicle_class.meters[arc] / 1000, x)

    tourproof.register(Component("vehicle_costs", "mine", ("cpsat",), by_distance))
    assert tourproof.solve(PROBLEM, "cpsat").cost == 6
    assert not used
    result = tourproof.solve(PROBLEM, "cpsat", components={"vehicle_costs": "mine"})
    assert (result.status, result.cost, len(used)) == ("optimal", 6, 1)


def test_an_encoding_that_is_too_weak_is_caught_by_the_checker():
    max_stops.register()
    tourproof.register(Component("max_stops", "lazy", ("cpsat",), lambda skeleton: None))
    with pytest.raises(tourproof.SolverError, match="makes 3 stops"):
        tourproof.solve(PROBLEM.with_family("max_stops", 2), "cpsat:max_stops=lazy")


def test_an_encoding_that_rules_out_the_first_plan_proves_nothing():
    def keep_apart(skeleton):
        for layer in skeleton.layers:
            skeleton.add(layer.serves(1) + layer.serves(2) <= 1)

    max_stops.register()
    tourproof.register(Component("max_stops", "harsh", ("cpsat-vehicle",), keep_apart))
    with pytest.raises(tourproof.SolverError, match="false proof"):
        tourproof.solve(PROBLEM.with_family("max_stops", 3), "cpsat:max_stops=harsh")


@pytest.mark.parametrize(
    "part",
    [
        Family("loads", check=toll_check),
        Family("unchecked"),
        Component("loads", "x", ("cplex",), print),
        "toll",
    ],
)
def test_a_faulty_part_is_refused(part):
    with pytest.raises(tourproof.InputError):
        tourproof.register(part)


def test_an_entry_point_registers_a_plug_in(tmp_path):
    record = tmp_path / "stops-1.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: stops\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text("[tourproof.plugins]\nstops = max_stops:register\n")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT / "examples")])}
    listing = subprocess.check_output([sys.executable, "-m", "tourproof", "formulations"], env=environment)
    assert b"max_stops" in listing
