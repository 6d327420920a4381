"""Whatever is changed in a certificate or its problem, it is rejected or its bound is still true."""

import copy
import random
from dataclasses import replace
from functools import cache

import pytest

from tests.certificate.making import all_certificates
from tests.support.exhaustive import optimal_plan, optimum
from tests.support.random_problems import random_problem
from tourproof.api.verify import verify
from tourproof.model import Matrix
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
    circling = {"kind": "routes", "rules": [], "duals": [10**30] * count, "memory": [[]] * count}
    circling |= {"capacity_cuts": [], "subset_row_cuts": []}
    assert "steps" in verify(problem, documents[-1] | {"bound": circling, "steps": 200_000}).reason


def test_a_higher_claim_is_rejected():
    problem, _, documents = made(0)
    claim = documents[-1]["lower_bound"] * 1.000001
    assert "proves only" in verify(problem, documents[-1] | {"lower_bound": claim}).reason
