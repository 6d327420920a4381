"""What is certified is true, and on easy problems it is the optimum."""

from dataclasses import replace

import numpy as np
import pytest

from tests.certificate.making import all_certificates, blank, cases_of, on_a_matrix
from tests.support.data import every_case, load_case
from tests.support.days import scattered
from tests.support.exhaustive import optimal_plan
from tests.support.injections import random_injection
from tests.support.random_problems import FEATURES, random_problem
from tourproof import read
from tourproof.api.verify import verify
from tourproof.certify.producer import certificates
from tourproof.formats import parse_plan
from tourproof.formulations import registry
from tourproof.formulations.families import Family
from tourproof.model import (
    LoadLimit,
    Plan,
    Precedence,
    Route,
    Stop,
    TimeWindow,
    Vehicle,
)
from tourproof.validate import check_plan
from tourproof.validate.certificate import verifier


def assert_true_throughout(problem, plan):
    """Returns what the last and strongest certificate proves."""
    cost = check_plan(problem, plan).cost
    for document in all_certificates(problem, plan):
        found = verify(problem, document)
        assert found.valid, found.reason
        assert document["lower_bound"] <= found.lower_bound <= cost
    return found


def assert_true_of_the_optimum(problem):
    if plan := optimal_plan(problem):
        assert_true_throughout(problem, plan)
        return
    for document in all_certificates(problem, None):
        found = verify(problem, document)
        assert (found.valid, found.optimal, found.cost) == (True, False, None), found.reason
        assert document["lower_bound"] <= found.lower_bound


@every_case
def test_a_case_is_certified_below_its_optimum(case):
    known = load_case(case)
    problem = read(known["request"])
    found = verify(problem, all_certificates(problem, parse_plan({"routes": known["routes"]}, problem))[-1])
    assert found.valid, found.reason
    assert found.skipped_mandatory == known["skipped_mandatory"]
    assert found.lower_bound <= known["cost"] + 1e-6
    assert found.lower_bound <= found.cost


@pytest.mark.parametrize("seed", range(len(FEATURES)))
def test_each_feature_among_others(seed):
    others = [FEATURES[(seed * k + 1) % len(FEATURES)] for k in (3, 7)]
    common = ["time_windows", "hourly_costs", "pickup_delivery"][: seed % 4]
    problem = random_problem(seed, {FEATURES[seed], *others, *common})
    assert_true_of_the_optimum(problem)


@pytest.mark.parametrize("seed", range(8))
def test_injected_solutions(seed):
    problem = random_injection(random_problem(seed, ["time_windows", "penalties"]), seed)
    assert_true_of_the_optimum(problem)


def test_without_a_plan_the_bound_allows_for_any_skips():
    problem = random_problem(3, ["penalties", "fixed_and_visit_costs"])
    found = verify(problem, all_certificates(problem, None)[-1])
    assert found.skipped_mandatory == sum(each.is_mandatory for each in problem.shipments)
    assert found.lower_bound <= check_plan(problem, Plan()).cost
    assert (found.valid, found.optimal, found.cost) == (True, False, None)


def test_cycles_of_no_length_and_no_time_end():
    meters = np.zeros((7, 7))
    meters[0, 1:] = meters[1:, 0] = 50
    problem = on_a_matrix(meters, [Vehicle()])
    plan = Plan((Route(0, 0, 0, tuple(Stop(k, False, 0, 0) for k in range(6))),))
    found = assert_true_throughout(problem, plan)
    assert found.optimal
    assert found.lower_bound == pytest.approx(100)


def test_a_whole_number_of_vehicles_is_paid_for():
    """Two of the three fit, but only one and a half routes would be needed if routes could be halved."""
    van = Vehicle(fixed_cost=100.5, load_limits={"kg": LoadLimit(maximum=10)})
    problem = on_a_matrix(1 - np.eye(4), [van] * 3, demands=[5, 5, 5])
    assert assert_true_throughout(problem, optimal_plan(problem)).optimal


def test_precedence_reaches_another_vehicle():
    """Each vehicle is held to one time. Waiting for the rule costs an hour, whichever of them waits."""
    problem = on_a_matrix(
        1 - np.eye(3),
        [
            Vehicle(
                cost_per_hour=10, start_windows=(TimeWindow(0, 0),), load_limits={"kg": LoadLimit(maximum=1)}
            )
        ]
        * 2,
        demands=[1, 1],
        precedences=(
            Precedence(first=0, first_is_pickup=False, second=1, second_is_pickup=False, offset=3600),
        ),
    )
    found = assert_true_throughout(problem, optimal_plan(problem))
    assert (found.optimal, found.cost) == (True, 14)


def test_skips_are_verified_to_be_the_fewest():
    problem = on_a_matrix(1 - np.eye(4), [Vehicle(load_limits={"kg": LoadLimit(maximum=10)})], [5, 5, 5])
    document = all_certificates(problem, optimal_plan(problem))[-1]
    found = verify(problem, document)
    assert (found.optimal, found.skipped_mandatory, found.cost) == (True, 1, 3)
    unproved = verify(problem, document | {"fewest_skips": None})
    assert (unproved.valid, unproved.optimal, unproved.gap) == (True, False, found.gap)


def test_a_plan_that_skips_too_many_is_not_optimal_however_cheap():
    problem = on_a_matrix(1 - np.eye(3), [Vehicle()])
    lazy = verify(problem, all_certificates(problem, Plan())[-1])
    assert (lazy.valid, lazy.gap, lazy.optimal) == (True, 0, False)
    beside = verify(problem, all_certificates(problem, optimal_plan(problem))[-1], Plan())
    assert (beside.valid, beside.gap, beside.optimal) == (True, None, False)


@pytest.mark.parametrize("vehicles", [(), (Vehicle(used_if_empty=True),)])
@pytest.mark.parametrize("shipments", [0, 1])
def test_nothing_to_do_or_nothing_to_do_it_with(shipments, vehicles):
    problem = on_a_matrix(np.ones((shipments + 1,) * 2), vehicles)
    assert assert_true_throughout(problem, optimal_plan(problem)).optimal


def test_what_is_relaxed_is_named():
    problem = random_problem(1, ["last_in_first_out", "load_costs", "required_same_vehicle"])
    weakest, *_, strongest = all_certificates(problem, optimal_plan(problem))
    assert verify(problem, weakest).relaxed == ("everything: the bound is zero",)
    assert {"unloading policies", "load costs", "type requirements"} <= set(
        verify(problem, strongest).relaxed
    )
    assert cases_of(strongest["bound"])


def test_what_only_the_arcs_relax_is_named():
    problem = on_a_matrix(1 - np.eye(2), [Vehicle(used_if_empty=True, extra_visit_durations={"slow": 60})])
    problem = replace(problem, shipments=(replace(problem.shipments[0], vehicle_costs={0: 5.0}),))
    common = {"duals": [0], "capacity_cuts": []}
    by_arcs, by_routes = (
        " ".join(verify(problem, blank(problem, None) | {"bound": common | proof, "steps": 10**6}).relaxed)
        for proof in (
            {"kind": "arcs", "potentials": [0]},
            {"kind": "routes", "rules": ["time"], "memory": [[]], "subset_row_cuts": []},
        )
    )
    for words in ("what it costs on each", "extra visit durations", "the global start and end"):
        assert (words in by_arcs, words in by_routes) == (True, False)
    assert all("a route without visits" in each for each in (by_arcs, by_routes))


def test_a_plug_in_without_data_is_named_as_relaxed(monkeypatch):
    family = Family("curfew", check=lambda problem, itineraries: (), used_by=lambda problem: True)
    monkeypatch.setitem(registry._families, family.name, family)
    problem = on_a_matrix(1 - np.eye(2), [Vehicle()])
    document = all_certificates(problem, optimal_plan(problem))[-1]
    assert "the plug-in family curfew" in verify(problem, document).relaxed


@pytest.mark.parametrize("looks", [0, 1, 5, 20, 60, 200])
def test_there_is_a_certificate_whenever_time_runs_out(looks):
    problem = read(scattered(6))
    problem = replace(problem, shipments=tuple(replace(each, penalty=30.0) for each in problem.shipments))
    seconds = iter([600.0] * looks)
    *_, last = certificates(problem, check_plan(problem, Plan()), lambda: next(seconds, 0.0))
    assert last.lower_bound <= verifier.verify(problem, last).lower_bound <= 180
    assert looks < 200 or last.lower_bound > 0


def test_a_vehicle_that_runs_without_any_shipment():
    """Its waiting is relaxed, so the bound stays short of the cost, and there is no task to cut on."""
    shift = {"start_windows": (TimeWindow(0, 0),), "end_windows": (TimeWindow(3600, 3600),)}
    problem = on_a_matrix([[0]], [Vehicle(used_if_empty=True, cost_per_hour=10, **shift)])
    assert assert_true_throughout(problem, Plan((Route(0, 0, 3600, ()),))).cost == 10
