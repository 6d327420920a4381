"""Early stops, and numbers of awkward sizes."""

from dataclasses import replace

import pytest
from immutabledict import immutabledict

import tourproof
from tests.decompose.problems import town_problem
from tourproof.decompose.engine import Decomposition
from tourproof.decompose.generation.loop import ColumnGeneration
from tourproof.decompose.tree.search import Tree
from tourproof.model import LoadLimit, Plan, UnsupportedError


def solve(problem, **settings):
    return tourproof.solve(problem, "decompose", threads=1, **settings)


def with_vehicles(problem, **changes):
    return replace(problem, vehicles=tuple(replace(vehicle, **changes) for vehicle in problem.vehicles))


def test_refuses_a_horizon_that_the_kernel_cannot_count():
    with pytest.raises(UnsupportedError, match="a horizon of more than 17 years"):
        solve(replace(town_problem(0, 6), end_time=2**31))


def test_loads_too_large_for_plain_labels_give_the_same_optimum():
    def scaled(factor):
        problem = with_vehicles(
            town_problem(0, 6), load_limits=immutabledict(kg=LoadLimit(maximum=2 * factor))
        )
        heavy = tuple(replace(shipment, demands=immutabledict(kg=factor)) for shipment in problem.shipments)
        result = solve(replace(problem, shipments=heavy))
        return result.status, result.skipped_mandatory, result.cost

    assert scaled(2**39) == ("optimal", *map(pytest.approx, scaled(1)[1:]))


@pytest.mark.parametrize("factor", [1e-6, 1e-2, 1e3, 1e7])
def test_the_size_of_the_costs_does_not_matter(factor):
    problem = with_vehicles(town_problem(3, 14), fixed_cost=0.0)
    problem = replace(problem, shipments=tuple(replace(each, penalty=None) for each in problem.shipments))
    result = solve(with_vehicles(problem, cost_per_kilometer=1000 * factor), options={"annealing": False})
    assert result.status == "optimal"
    assert result.cost == pytest.approx(factor * solve(problem).cost, rel=1e-6, abs=1e-6)


def test_huge_penalties_act_like_mandatory_shipments():
    problem = town_problem(3, 14)
    free, dear = (
        solve(replace(problem, shipments=tuple(replace(each, penalty=penalty) for each in problem.shipments)))
        for penalty in (None, 1e12)
    )
    assert (dear.status, dear.cost) == ("optimal", pytest.approx(free.cost))


def test_the_scale_follows_a_first_plan_that_pays_a_huge_penalty(monkeypatch):
    problem = town_problem(3, 14)
    problem = replace(problem, shipments=tuple(replace(each, penalty=1e15) for each in problem.shipments))
    best = solve(problem)
    monkeypatch.setattr(Decomposition, "anneal", lambda _, search: search.ledger.offer(Plan()))
    result = solve(problem, options={"first_plan": False})
    assert (result.status, result.cost) == ("optimal", pytest.approx(best.cost))


def test_a_wide_gap_stops_early_with_a_true_bound():
    problem = town_problem(5, 28)
    best, rough = solve(problem), solve(problem, gap=0.1)
    assert rough.status == "feasible" and rough.gap <= 0.1
    assert rough.lower_bound <= best.cost <= rough.cost + 1e-9


@pytest.mark.parametrize("steps", [1, 5, 15, 30])
def test_a_run_that_is_stopped_midway_has_a_true_bound(monkeypatch, steps):
    problem = town_problem(5, 28)
    best, step, taken = solve(problem), ColumnGeneration._iterate, []

    def step_or_stop(self, *arguments):
        taken.append(arguments)
        if len(taken) == steps:
            self._context.search.budget.stop()
        return step(self, *arguments)

    monkeypatch.setattr(ColumnGeneration, "_iterate", step_or_stop)
    result = solve(problem, options={"annealing": False, "pyvrp": False, "enumeration": False})
    assert result.status == "feasible" and len(taken) == steps
    assert result.lower_bound <= best.cost <= result.cost + 1e-9


def test_reports_its_figures():
    result = solve(town_problem(5, 28))
    figures = result.statistics
    assert 0 < figures["lp_bound"] <= figures["root_bound"] <= result.cost + 1e-9
    assert figures["nonzeros"] >= figures["variables"] > 0 and figures["constraints"] > 28
    assert all(figures[f"{part}_seconds"] > 0 for part in ("master", "pricing", "separation"))


def test_a_tree_proves_nothing_once_a_plan_skips_fewer(monkeypatch):
    """It leaves its node unfinished then, which must not pass for a node without plans."""
    problem = with_vehicles(town_problem(3, 20), load_limits=immutabledict(kg=LoadLimit(maximum=120)))
    problem = replace(problem, shipments=tuple(replace(each, penalty=None) for each in problem.shipments))
    best = solve(problem)
    with monkeypatch.context() as patch:
        patch.setattr(Decomposition, "_grow_trees", lambda *_: None)
        poor = solve(problem, options={"annealing": False, "pyvrp": False, "branching": False}).plan
    longest = max(poor.routes, key=lambda route: len(route.stops))
    short = replace(
        poor, routes=tuple(replace(r, stops=r.stops[:-1]) if r is longest else r for r in poor.routes)
    )
    grow = Tree.grow

    def grow_costs_only(self, turn=None):
        if self.objective.is_cost:
            grow(self)

    monkeypatch.setattr(Tree, "grow", grow_costs_only)
    monkeypatch.setattr(Tree, "on_round", lambda tree, *_: tree.context.ledger.offer(poor))
    monkeypatch.setattr(Decomposition, "anneal_to_the_end", lambda *_: None)
    monkeypatch.setattr(Decomposition, "anneal", lambda _, search: search.ledger.offer(short))
    result = solve(problem, options={"first_plan": False, "ladder": False}, time_limit=0.5)
    assert result.lower_bound <= best.cost < result.cost


@pytest.mark.parametrize("formulation", ["decompose", "decompose:plain_labels=off", "cpsat", "mip"])
@pytest.mark.parametrize("penalty", [1e10, 1e13])
def test_a_penalty_that_every_plan_pays_does_not_widen_the_tolerance(formulation, penalty):
    problem = town_problem(3, 14 if formulation.startswith("decompose") else 6)
    heavy = replace(problem.shipments[0], demands=immutabledict(kg=10**6), penalty=penalty)
    options = {"annealing": False, "pyvrp": False} if formulation.startswith("decompose") else {}
    result = tourproof.solve(
        replace(problem, shipments=(*problem.shipments, heavy)), formulation, threads=1, options=options
    )
    assert result.status == "optimal"
    assert result.cost - penalty == pytest.approx(solve(problem).cost, abs=0.05)
