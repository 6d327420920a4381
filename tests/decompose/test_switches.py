"""No technique changes an optimum, and a run on one thread repeats."""

import math
import random
from functools import cache

import pytest

import tourproof
from tests.decompose.problems import town_problem
from tourproof.decompose import FORMULATIONS, model, node, primal

SWITCHES = [name for name in FORMULATIONS[0].options if name != "branching"]
# Without good plans and enumeration, the proof has to come from cuts and branching.
HARD_WAY = {"annealing": False, "pyvrp": False, "enumeration": False}


def solve(seed, threads=1, **options):
    result = tourproof.solve(town_problem(seed, 12 + seed % 5), "decompose", threads=threads, options=options)
    assert result.status == "optimal" and not result.warnings
    return result


@cache
def optimum(seed):
    result = solve(seed)
    return pytest.approx((result.skipped_mandatory, result.cost), rel=1e-6)


@pytest.mark.parametrize("switch", SWITCHES)
def test_each_switch_alone(switch):
    for seed in (SWITCHES.index(switch), 40 + SWITCHES.index(switch)):
        result = solve(seed, **{**(HARD_WAY if seed < 40 else {}), switch: False})
        assert (result.skipped_mandatory, result.cost) == optimum(seed)


@pytest.mark.parametrize("seed", range(20))
def test_many_switches_at_once(seed):
    rng = random.Random(seed)
    result = solve(seed, threads=1 + seed % 2, **{name: rng.random() < 0.5 for name in SWITCHES})
    assert (result.skipped_mandatory, result.cost) == optimum(seed)


def test_branching_alone_closes_the_gap():
    results = {seed: solve(seed, capacity_cuts=False, rank_one_cuts=False, **HARD_WAY) for seed in range(6)}
    assert all((each.skipped_mandatory, each.cost) == optimum(seed) for seed, each in results.items())
    assert max(each.statistics["nodes"] for each in results.values()) > 5


def test_without_branching_a_run_ends_with_the_bound_of_the_root():
    options = {"capacity_cuts": False, "rank_one_cuts": False, "branching": False, **HARD_WAY}
    results = [
        tourproof.solve(town_problem(k, 12 + k % 5), "decompose", threads=1, options=options)
        for k in range(6)
    ]
    assert any(each.status == "feasible" for each in results)
    for seed, each in enumerate(results):
        assert each.statistics["nodes"] <= 2
        assert (
            each.skipped_mandatory > solve(seed).skipped_mandatory
            or each.lower_bound <= solve(seed).cost + 1e-9
        )


def test_cuts_that_make_pricing_hopeless_are_taken_back(monkeypatch):
    expected = [optimum(seed) for seed in range(4)]
    monkeypatch.setattr(node, "_HOPELESS_PRICING", 0)
    results = [solve(seed, **HARD_WAY) for seed in range(4)]
    assert [(each.skipped_mandatory, each.cost) for each in results] == expected
    assert any(each.statistics.get("rollbacks") for each in results)


def test_one_thread_repeats_a_run_exactly():
    first, second = (tourproof.solve(town_problem(5, 28), "decompose", threads=1, seed=7) for _ in range(2))
    assert first.status == "optimal" and first.plan == second.plan
    for figure in ("nodes", "simplex_steps", "lp_bound", "root_bound"):
        assert first.statistics[figure] == second.statistics[figure]


def test_the_heuristics_on_the_master_prove_nothing_false(monkeypatch):
    """They come only in long runs, so bring them forward, with too few routes to hold the optimum."""
    expected = [optimum(seed) for seed in range(6)]
    monkeypatch.setattr(primal, "_FIRST_TRY", dict.fromkeys(primal._FIRST_TRY, 0))
    monkeypatch.setattr(primal, "_SLOW_GAIN", math.inf)
    monkeypatch.setattr(primal, "_RESTRICTED_ROUTES", 40)
    results = [solve(seed, enumeration=False, annealing=seed % 2 == 0, pyvrp=False) for seed in range(6)]
    assert [(each.skipped_mandatory, each.cost) for each in results] == expected
    for heuristic in ("restricted_master", "diving"):
        assert any(f"{heuristic}_seconds" in each.statistics for each in results)


def test_pyvrp_gives_the_first_plan_when_annealing_is_off(monkeypatch):
    best = [solve(seed).cost for seed in range(6)]
    monkeypatch.setattr(model, "_grow_trees", lambda *_: None)
    options = {"annealing": False, "first_plan": False, "branching": False}
    for seed in range(6):
        result = tourproof.solve(town_problem(seed, 12 + seed % 5), "decompose", threads=1, options=options)
        assert result.cost < 1.2 * best[seed]
