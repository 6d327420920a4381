"""Whatever is changed in a certificate or its problem, it is rejected or its bound is still true."""

import copy
import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from tests.certificate.making import all_certificates, blank, on_a_matrix
from tests.support.exhaustive import optimal_plan, optimum
from tests.support.random_problems import random_problem
from tourproof.api.verify import verify
from tourproof.model import Matrix, Plan, Route, Stop, TimeWindow, Vehicle
from tourproof.validate.certificate.document import Rule
from tourproof.validate.certificate.fingerprint import fingerprint
from tourproof.validate.certificate.instance import UNIT, Instance

FEATURES = (
    ["load_limits", "fixed_and_visit_costs"],
    ["time_windows", "hourly_costs", "pickup_delivery", "relative_detour", "breaks"],
    ["penalties", "alternatives", "zero_time", "load_limits", "pickup_only"],
    ["unservable", "short_horizon", "max_active_vehicles", "used_if_empty"],
    ["precedence", "hourly_costs", "multiple_windows", "route_duration_limit"],
    ["incompatible_simultaneously", "pickup_delivery", "pickup_only", "load_limits", "visit_demands"],
    ["soft_windows", "transition_attributes", "distance_limit", "vehicle_windows", "global_duration_cost"],
    ["allowed_vehicles", "costs_per_vehicle", "vehicle_matrices", "open_routes", "extra_visit_duration"],
)
JUNK = (
    None,
    True,
    -1,
    0,
    1,
    2,
    10**18,
    -(10**59),
    10**400,
    0.5,
    float("nan"),
    float("inf"),
    "",
    [],
    {},
    [[]],
)
every_problem = pytest.mark.parametrize("seed", range(2 * len(FEATURES)))


@cache
def made(seed):
    """A problem, its optimum and its certificates."""
    tries = (random_problem(seed + 100 * k, FEATURES[seed % len(FEATURES)]) for k in range(9))
    problem, plan = next((each, plan) for each in tries if (plan := optimal_plan(each)))
    return problem, optimum(problem), all_certificates(problem, plan)


def assert_rejected_or_true(problem, document, best):
    found = verify(problem, document)
    if not found.valid:
        assert found.reason
        assert (found.lower_bound, found.optimal) == (None, False)
    elif best is not None:
        skips, cost = best
        assert found.lower_bound <= cost
        assert not found.optimal or (found.skipped_mandatory, found.cost) == (skips, pytest.approx(cost))
    return found


def places(value):
    """Each container in a document, with each of its keys."""
    keys = value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    for key in keys:
        yield value, key
        yield from places(value[key])


def mutated(document, rng):
    document = copy.deepcopy(document) | rng.choice([{}, {"lower_bound": 0}])
    for _ in range(rng.randint(1, 3)):
        holder, key = rng.choice(everywhere := list(places(document)))
        value = holder[key]
        match rng.randrange(6):
            case 0:
                del holder[key]
            case 1:
                holder[key] = copy.deepcopy(rng.choice(JUNK))
            case 2:
                other, other_key = rng.choice(everywhere)
                holder[key] = copy.deepcopy(other[other_key])
            case _ if type(value) is int:
                holder[key] = rng.choice([value + 1, value - 1, -value, 2 * value, value + UNIT])
            case _ if isinstance(value, list):
                holder[key] = rng.choice([value[::-1], value[1:], copy.deepcopy(value + value[:1])])
    return document


@every_problem
def test_any_change_to_a_certificate(seed):
    problem, best, documents = made(seed)
    rng = random.Random(seed)
    verdicts = {
        assert_rejected_or_true(problem, mutated(rng.choice(documents[-3:]), rng), best).valid
        for _ in range(60)
    }
    assert verdicts == {True, False}


def forged(instance, near, rng, depth=0):
    """A well-formed proof of any shape, with duals near the given ones, and cuts that may be invalid."""
    tasks = range(len(instance.tasks))
    if depth < 2 and rng.random() < 0.25:
        halves = {side: forged(instance, near, rng, depth + 1) for side in ("at_most", "more")}
        if rng.random() < 0.5:
            return {
                "kind": "count_split",
                "fleet": rng.choice([None, 0]),
                "routes": rng.randrange(2),
                **halves,
            }
        time = rng.randint(instance.problem.start_time, instance.problem.end_time)
        return {"kind": "time_split", "task": rng.choice(tasks), "time": time, **halves}
    size = max(map(abs, near)) // rng.choice([1, 10, 1000]) + 1

    def some():
        return rng.sample(tasks, rng.randint(0, len(tasks)))

    def cuts(at_most, **more):
        return [
            {"tasks": each, "at_most": at_most(len(each)), "dual": rng.randrange(size), **more}
            for each in (some() for _ in range(rng.randrange(3)))
        ]

    proof = {
        "duals": [dual + rng.randint(-size, size) for dual in near],
        "capacity_cuts": cuts(lambda count: count - rng.choice([0, 1, 1, 1, 2])),
    }
    if rng.random() < 0.2:
        return proof | {"kind": "arcs", "potentials": [rng.randint(-size, size) for _ in instance.nodes]}
    return proof | {
        "kind": "routes",
        "rules": [rule.value for rule in Rule if rng.random() < 0.8],
        "memory": [rng.choice([some(), list(tasks), list(tasks)]) for _ in tasks],
        "subset_row_cuts": cuts(lambda count: count // 2 - (rng.random() < 0.1), memory=some()),
    }


@every_problem
def test_any_proof_that_is_made_up(seed):
    problem, best, documents = made(seed)
    rng, instance = random.Random(seed), Instance(problem, best[0])
    near = [round(best[1] * UNIT / len(instance.tasks))] * len(instance.tasks)
    near = next((value["duals"] for value, key in places(documents[-1]["bound"]) if key == "duals"), near)
    bounds = []
    for _ in range(25):
        changes = {"bound": forged(instance, near, rng), "lower_bound": 0, "steps": 300_000}
        bounds.append(assert_rejected_or_true(problem, documents[-1] | changes, best).lower_bound or 0)
    assert max(bounds) > 0 or best[1] == 0


def altered(problem, rng):
    """Mostly to a cheaper optimum, which is what would make an old bound false."""

    def one(items, **changes):
        k = rng.randrange(len(items))
        return (*items[:k], replace(items[k], **changes), *items[k + 1 :])

    def travel(change):
        return replace(problem.travel, matrices=tuple(map(change, problem.travel.matrices)))

    return rng.choice(
        [
            replace(problem, travel=travel(lambda each: Matrix(each.seconds, each.meters / 2))),
            replace(problem, travel=travel(lambda each: Matrix(each.seconds // 2, each.meters.T.copy()))),
            replace(problem, shipments=one(problem.shipments, penalty=0.01)),
            replace(problem, shipments=one(problem.shipments, demands={}, allowed_vehicles=None)),
            replace(problem, shipments=one(problem.shipments, allowed_vehicles=frozenset({0}))),
            replace(problem, vehicles=one(problem.vehicles, cost_per_kilometer=0.0, fixed_cost=0.0)),
            replace(problem, vehicles=one(problem.vehicles, load_limits={}, breaks=(), cost_per_hour=0.0)),
            replace(problem, vehicles=one(problem.vehicles, ignore=True)),
            replace(problem, precedences=(), incompatibilities=(), max_active_vehicles=None),
        ]
    )


@every_problem
def test_any_change_to_the_problem_even_with_its_new_fingerprint(seed):
    problem, _, documents = made(seed)
    rng = random.Random(seed)
    for _ in range(4):
        other = altered(problem, rng)
        if fingerprint(other) != fingerprint(problem):
            assert "another problem" in verify(other, documents[-1]).reason
        best = optimum(other)
        for document in documents[-2:]:
            for changes in ({}, {"lower_bound": 0}, {"lower_bound": 0, "plan": None}):
                assert_rejected_or_true(other, document | {"fingerprint": fingerprint(other)} | changes, best)


def test_endless_circling_is_cut_short():
    problem, _, documents = made(0)
    count = len(problem.shipments)
    circling = routes_proof([10**30] * count, [[]] * count)
    assert "steps" in verify(problem, documents[-1] | {"bound": circling, "steps": 200_000}).reason


def routes_proof(duals, memory, rules=(), subset_row_cuts=()):
    cuts = {"capacity_cuts": [], "subset_row_cuts": list(subset_row_cuts)}
    return {"kind": "routes", "rules": list(rules), "duals": duals, "memory": memory, **cuts}


def test_long_routes_that_differ_only_at_their_start():
    """After task 0 or 1 they circle between 2 and 3 for 1,500 visits, and then tie at task 4."""
    spans = (0, 0), (0, 0), (1, 1500), (1, 1500), (1501, 1501)
    problem = on_a_matrix(1 - np.eye(6), [Vehicle()], windows=[(TimeWindow(*each),) for each in spans])
    shipments = (replace(s, deliveries=(replace(s.deliveries[0], duration=1),)) for s in problem.shipments)
    problem = replace(problem, shipments=tuple(shipments))
    proof = routes_proof([10 * UNIT] * 5, [[], [], [0, 1], [0, 1], []], ["time"])
    found = verify(problem, blank(problem, None) | {"bound": proof, "steps": 10**7})
    assert (found.valid, found.lower_bound) == (True, 0)


def test_cuts_cannot_fill_the_memory():
    problem = on_a_matrix(1 - np.eye(2), [Vehicle()])
    cuts = [{"tasks": [0], "memory": [], "at_most": 0, "dual": 0}] * 2001
    document = blank(problem, None) | {"bound": routes_proof([0], [[]], (), cuts), "steps": 10**8}
    assert "subset-row cuts" in verify(problem, document).reason


@pytest.mark.parametrize("is_given", [False, True])
def test_a_plan_below_the_bound_is_never_optimal(is_given):
    """No reader lets a negative cost through, but Python does. The second vehicle is the cheaper."""
    problem = on_a_matrix(1 - np.eye(2), [Vehicle(fixed_cost=-10.0), Vehicle(fixed_cost=-20.0)])
    plan = Plan((Route(0, 0, 0, (Stop(0, False, 0, 0),)),))
    found = verify(problem, blank(problem, None), plan) if is_given else verify(problem, blank(problem, plan))
    assert (found.valid, found.optimal) == (False, False)
    assert "less than the bound" in found.reason


def test_a_higher_claim_is_rejected():
    problem, _, documents = made(0)
    claim = documents[-1]["lower_bound"] * 1.000001
    assert "proves only" in verify(problem, documents[-1] | {"lower_bound": claim}).reason
