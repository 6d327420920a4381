"""An optimal plan is followed through problems too large for exhaustive search. Planted faults are named."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import tourproof
from tests.decompose.problems import town_problem
from tests.decompose.rich_problems import rich_town, twin_problem, with_features
from tourproof.api.run import Run
from tourproof.decompose.branching.flows import Candidate
from tourproof.decompose.cuts.capacity import CapacityCuts
from tourproof.decompose.master.master import Master
from tourproof.decompose.pricing.labelling import LabellingPricer
from tourproof.decompose.pricing.plain import PlainPricer
from tourproof.formulations import preprocess
from tourproof.formulations.recipes import Choice
from tourproof.formulations.search import Settings
from tourproof.kernel import Flow

UNAIDED = {"annealing": False, "pyvrp": False, "ladder": False, "diving": False}
PROBLEMS = {
    **{
        f"town-{seed}-{size}": (town_problem, seed, size)
        for seed, size in [(1, 18), (5, 24), (8, 20), (3, 30)]
    },
    **{f"rich-{seed}-{size}": (rich_town, seed, size) for seed, size in [(0, 15), (3, 15), (9, 20), (6, 40)]},
}


@cache
def solved(name):
    make, seed, size = PROBLEMS[name]
    result = tourproof.solve(make(seed, size), "decompose", threads=1, time_limit=600)
    assert result.status == "optimal"
    return result


def followed(best, **options):
    settings = Settings(time_limit=600, debug_solution=best.plan)
    return Run(best.problem, Choice.parse("decompose", options), settings).solve()


@pytest.mark.parametrize("options", [UNAIDED, {"enumeration": False}], ids=["unaided", "by-branching"])
@pytest.mark.parametrize("name", PROBLEMS)
def test_no_step_loses_an_optimal_plan(name, options):
    result = followed(best := solved(name), **options)
    assert (result.status, result.cost) == ("optimal", pytest.approx(best.cost))


@pytest.mark.parametrize("seed", range(24))
def test_nor_does_branching_on_times_and_routes_or_merging_visits(seed):
    themes = (["precedence", "hourly_costs"], ["global_duration_cost", "time_windows"], ["break_frequency"])
    problem = with_features(seed, themes[seed % 4], 2, shipments=4) if seed % 4 < 3 else twin_problem(seed, 5)
    best = tourproof.solve(problem, "cpsat", threads=1)
    result = followed(best, **UNAIDED, first_plan=False, enumeration=seed % 8 < 4)
    assert (result.status, result.cost) == (best.status, pytest.approx(best.cost))


def removing_an_arc(monkeypatch, path):
    def remove_by_time(network, each):
        each.arcs[path[1], path[2]] = False

    monkeypatch.setattr(preprocess, "remove_by_time", remove_by_time)


def cutting_too_deep(monkeypatch, path):
    separate = CapacityCuts.separate
    monkeypatch.setattr(
        CapacityCuts, "separate", lambda *given: [replace(r, upper=0) for r in separate(*given)]
    )


def missing_routes(monkeypatch, path):
    price = LabellingPricer.price
    monkeypatch.setattr(
        PlainPricer, "price", lambda *given: replace(found := price(*given), bounds=[0.0] * len(found.bounds))
    )


def fixing_too_much(monkeypatch, path):
    monkeypatch.setattr(LabellingPricer, "fixed", lambda self, *_: self.without(Flow([path[1]], [path[2]])))


def enumerating_too_few(monkeypatch, path):
    enumerated = LabellingPricer.enumerated

    def without_one(*given):
        return (pool := enumerated(*given)) and pool.without(Flow(range(path[-1]), [path[1]]))

    monkeypatch.setattr(LabellingPricer, "enumerated", without_one)


def skipping_a_value(monkeypatch, path):
    rows = Candidate.rows

    def apart(*given):
        down, up = rows(*given)
        return replace(down, upper=-1), replace(up, lower=100)

    monkeypatch.setattr(Candidate, "rows", apart)


def raising_the_bound(monkeypatch, path):
    lagrangian = Master.lagrangian
    monkeypatch.setattr(Master, "lagrangian", lambda *given: 1.2 * lagrangian(*given))


@pytest.mark.parametrize(
    ("fault", "words", "options"),
    [
        (removing_an_arc, "remove_by_time loses the arc", {}),
        (cutting_too_deep, "a capacity cut", {"enumeration": False}),
        (missing_routes, "dominance in pricing", {"heuristic_pricing": False}),
        (fixing_too_much, "reduced-cost fixing", {}),
        (enumerating_too_few, "enumeration", {"annealing": True}),
        (
            skipping_a_value,
            "branching",
            {"enumeration": False, "rank_one_cuts": False, "capacity_cuts": False, "strong_branching": False},
        ),
        (raising_the_bound, "the bound of a node", {}),
    ],
)
def test_the_step_that_loses_it_is_named(fault, words, options, monkeypatch):
    best = solved("town-5-24")
    stops = max(best.plan.routes, key=lambda route: len(route.stops)).stops
    count = len(best.problem.shipments)
    fault(monkeypatch, [count, *(stop.shipment for stop in stops), count + 1])
    with pytest.raises(tourproof.SolverError, match=f"{words}.* debug solution"):
        followed(best, **UNAIDED | options)


def test_a_root_bound_above_the_best_plan_is_not_clamped_away(monkeypatch):
    best = solved("town-5-24")
    raising_the_bound(monkeypatch, None)
    with pytest.raises(tourproof.SolverError, match="the root's bound is above a checked plan"):
        tourproof.solve(best.problem, "decompose", start=best, threads=1)


@pytest.mark.usefixtures("own_plugins")
@pytest.mark.parametrize("formulation", ["decompose", "auto"])
def test_a_limit_that_rules_out_a_checked_plan_is_named(formulation):
    def encode(skeleton):
        skeleton.limit(dict.fromkeys(range(len(skeleton.network.nodes)), 1), 2)

    best = solved("town-1-18")
    tourproof.register(
        tourproof.Family("stops", check=lambda *_: (), vehicle_key=lambda *_: 0),
        tourproof.Component("stops", "too-few", ("decompose",), encode),
    )
    with pytest.raises(tourproof.SolverError, match="the component 'too-few' of stops rules out the route"):
        tourproof.solve(best.problem.with_family("stops", 99), formulation, start=best, threads=1)


def test_a_component_that_overcharges_is_named(monkeypatch):
    best = solved("town-1-18")
    cost = property(lambda each: 2 * np.asarray(each.meters), lambda *_: None)
    monkeypatch.setattr("tourproof.formulations.network.VehicleClass.travel_cost", cost)
    with pytest.raises(tourproof.SolverError, match="'arcs' of vehicle_costs charges"):
        tourproof.solve(best.problem, "decompose", threads=1)


@pytest.mark.parametrize("lie", ["infeasible", "bound"])
def test_a_solver_that_is_wrong_about_a_schedule_is_not_believed(lie, monkeypatch):
    from tourproof.cpsat.model import CpSatModel

    def too_high(model, search, skips, presolve):
        search.prove_bound(1e9, skips)
        return True

    if lie == "infeasible":
        monkeypatch.setattr(CpSatModel, "minimise_skips", lambda *_: False)
    else:
        monkeypatch.setattr(CpSatModel, "minimise_cost", too_high)
    problem = replace(town_problem(1, 5), global_duration_cost_per_hour=3600.0)
    with pytest.raises(tourproof.SolverError, match="wrong about a schedule"):
        tourproof.solve(problem, "decompose", threads=1)
