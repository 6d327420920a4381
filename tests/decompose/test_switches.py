"""No technique changes an optimum, and a run on one thread repeats."""

import random
from dataclasses import fields, replace
from functools import cache

import pytest

import tourproof
from tests.decompose.problems import town_problem
from tests.decompose.rich_problems import depot_day, rich_town, twin_problem
from tourproof.decompose.engine import Decomposition
from tourproof.decompose.master import master
from tourproof.decompose.pricing.labelling import LabellingPricer
from tourproof.decompose.primal import neighbourhoods
from tourproof.decompose.primal.pyvrp_turns import PyvrpTurns
from tourproof.decompose.primal.restricted_master import RestrictedMaster
from tourproof.decompose.switches import Switches
from tourproof.formulations import steps

SWITCHES = [each.name for each in fields(Switches) if each.name not in ("branching", "rollback")]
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


def inputs():
    for seed in range(3):
        yield town_problem(seed, 14), HARD_WAY
        yield rich_town(2 + 6 * seed, 7), {"enumeration": False}
        yield twin_problem(seed), HARD_WAY
    yield depot_day(0, 6), {"ladder": False}
    dear = rich_town(8, 9)
    yield replace(dear, vehicles=tuple(replace(each, fixed_cost=1e5) for each in dear.vehicles)), {}
    for seed in range(3, 9):
        yield town_problem(seed, 16), {"annealing": False}
    yield town_problem(4, 16), HARD_WAY | {"capacity_cuts": False, "rank_one_cuts": False}


@pytest.fixture
def trace(monkeypatch):
    """What a run has done, which one thread repeats. What comes only in long runs is brought forward."""
    done, run, simplex = [], Decomposition.run, master.Simplex.__init__
    monkeypatch.setattr(
        Decomposition, "run", lambda self, search: run(self, search) or done.append(self._work)
    )
    monkeypatch.setattr(
        master.Simplex, "__init__", lambda self, flag: simplex(self, flag) or done.append(flag)
    )
    monkeypatch.setattr(LabellingPricer, "pays", lambda self, *given: self.offers(*given))
    monkeypatch.setattr(neighbourhoods.Parameters, "first_try", 0)
    monkeypatch.setattr(PyvrpTurns, "first_try", 0)
    monkeypatch.setattr(RestrictedMaster, "first_try", 0)
    return done


@pytest.mark.parametrize("switch", SWITCHES)
def test_each_switch_changes_the_run_and_not_the_optimum(switch, trace, monkeypatch):
    if switch == "ladder":
        relaxations = steps._relaxations
        monkeypatch.setattr(steps, "_relaxations", lambda *given: replace(relaxations(*given), after_work=0))
    for problem, options in inputs():
        runs = []
        for is_on in (True, False):
            trace.clear()
            result = tourproof.solve(problem, "decompose", threads=1, options=options | {switch: is_on})
            assert result.status == "optimal"
            runs.append((result.cost, [*trace, [step["name"] for step in result.statistics["steps"]]]))
        assert runs[0][0] == pytest.approx(runs[1][0])
        if runs[0][1] != runs[1][1]:
            return
    pytest.fail(f"{switch} acts on none of the inputs.")


def test_rollback_is_accepted_and_changes_nothing():
    on, off = (solve(4, rollback=is_on, **HARD_WAY) for is_on in (True, False))
    assert (on.plan, on.statistics["simplex_steps"]) == (off.plan, off.statistics["simplex_steps"])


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


def test_one_thread_repeats_a_run_exactly():
    first, second = (tourproof.solve(town_problem(5, 28), "decompose", threads=1, seed=7) for _ in range(2))
    assert first.status == "optimal" and first.plan == second.plan
    for figure in ("nodes", "simplex_steps", "lp_bound", "root_bound"):
        assert first.statistics[figure] == second.statistics[figure]


def test_the_restricted_master_proves_nothing_false(monkeypatch):
    """It comes only in long runs, so bring it forward, with too few routes to hold the optimum."""
    expected = [optimum(seed) for seed in range(6)]
    for name, value in {"first_try": 0, "slow_gain": float("inf"), "most_routes": 40}.items():
        monkeypatch.setattr(RestrictedMaster, name, value)
    results = [solve(seed, enumeration=False, annealing=seed % 2 == 0, pyvrp=False) for seed in range(6)]
    assert [(each.skipped_mandatory, each.cost) for each in results] == expected
    assert any("restricted_master_seconds" in each.statistics for each in results)


def test_pyvrp_gives_the_first_plan_when_annealing_is_off(monkeypatch):
    best = [solve(seed).cost for seed in range(6)]
    monkeypatch.setattr(Decomposition, "_grow_trees", lambda *_: None)
    options = {"annealing": False, "first_plan": False, "branching": False}
    for seed in range(6):
        result = tourproof.solve(town_problem(seed, 12 + seed % 5), "decompose", threads=1, options=options)
        assert result.cost < 1.2 * best[seed]
