"""Conflicts, and the steps that find them, against exhaustive search."""

import os
import random
import re

import pytest

import tourproof
from tests.explain.days import explain
from tests.explain.reference import assert_minimal_conflict, serves_all
from tests.support.data import CASES, load_case
from tests.support.exhaustive import optimal_plan, optimum
from tests.support.injections import random_injection
from tests.support.random_problems import random_problem
from tourproof.analysis.explain.clauses import clauses_of, keeping
from tourproof.analysis.explain.oracle import trimmed
from tourproof.analysis.explain.shrinking import Shrinker, required_in, with_helpers
from tourproof.model import Plan
from tourproof.validate import check_plan

SKIPPING = [path for path in CASES if load_case(path)["skipped_mandatory"]]


def seeds(count):
    return pytest.mark.parametrize("seed", range(count * int(os.environ.get("TOURPROOF_TEST_EFFORT", 1))))


def looked_up(request, field):
    """The value at a rule's field."""
    for name, index, key in re.findall(r'(\w+)|\[(\d+)\]|\["(.*?)"\]', field):
        camel = re.sub(r"_(.)", lambda match: match[1].upper(), name)
        request = request[int(index)] if index else request.get(key or camel)
    return request


@pytest.mark.parametrize("case", SKIPPING, ids=lambda path: path.stem)
def test_a_skip_gets_a_conflict_that_dropping_any_one_rule_resolves(case):
    request = load_case(case)["request"]
    found = explain(request, only="conflicts")
    (conflict,) = found.conflicts
    assert conflict.shipment in found.result.skipped
    assert (conflict.rules[0].kind, conflict.rules[0].shipment) == ("mandatory", conflict.shipment)
    assert_minimal_conflict(tourproof.read(request), conflict)
    for rule in conflict.rules:
        assert (looked_up(request, rule.field) is None) == (rule.kind == "mandatory")


@seeds(16)
def test_random_problems_get_a_conflict_for_each_skip_or_for_having_no_plan(seed):
    problem = random_problem(seed)
    best = optimum(problem)
    if best is None or best[0]:
        found = explain(problem, only="conflicts")
        assert len(found.conflicts) == (best[0] if best else 1)
        for conflict in found.conflicts:
            assert_minimal_conflict(problem, conflict)


def with_any_rules(seed):
    problem = random_problem(seed)
    return random_injection(problem, seed, lax=seed % 4 == 1) if seed % 2 else problem


@seeds(20)
def test_all_clauses_are_the_problem_and_dropping_some_takes_no_plan_away(seed):
    problem, rng = with_any_rules(seed), random.Random(seed)
    clauses = clauses_of(problem)
    best, same = optimum(problem), optimum(keeping(problem, set(clauses)))
    assert (best and best[0]) == (same and same[0])
    rng.shuffle(clauses)
    counts = sorted(rng.randint(0, len(clauses)) for _ in range(3))
    answers = [serves_all(keeping(problem, set(clauses[:count]))) for count in (*counts, len(clauses))]
    assert answers == sorted(answers, reverse=True)


@seeds(100)
def test_a_plan_without_its_other_shipments_is_feasible_in_the_shrunken_problem(seed):
    whole, rng = with_any_rules(seed), random.Random(seed)
    clauses = set(clauses_of(whole))
    plan = optimal_plan(keeping(whole, clauses)) or Plan()
    made = sorted({stop.shipment for route in plan.routes for stop in route.stops})
    for wanted in ({index} if rng.random() < 0.5 else set(made) - {index} for index in made):
        problem = keeping(whole, {c for c in clauses if c.kind != "mandatory" or c.shipment in wanted})
        shipments = with_helpers(problem, required_in(problem) | wanted)
        verdict = check_plan(Shrinker(whole).relaxed(problem, shipments), trimmed(problem, plan, shipments))
        assert verdict.violations == ()


@seeds(8)
def test_a_conflict_with_an_injected_solution_is_confirmed(seed):
    problem = random_injection(random_problem(seed), seed, lax=True)
    best, found = optimum(problem), explain(problem, only="conflicts")
    assert len(found.conflicts) == (best[0] if best else 1)
    assert all(conflict.minimal and conflict.confirmed for conflict in found.conflicts)
