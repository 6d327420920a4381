"""What the families cost, and the shipments' prices."""

import gc
import weakref

import pytest

from tests.explain.days import day, explain, order, van
from tests.support.exhaustive import optimum
from tests.support.injections import random_injection
from tests.support.random_problems import FEATURES, random_problem
from tourproof.analysis.explain.budget import Budget
from tourproof.analysis.explain.families import without
from tourproof.formulations import registry
from tourproof.model import InjectedSolution

TWO_TRIPS = day([order(3, "near", kg=6), order(5, "far", kg=6)], [van(kg=10)] * 3)


def names(problem):
    return {family.name for family in registry.families_of(problem)}


def test_a_family_costs_the_difference_of_two_optima():
    loads = explain(TWO_TRIPS, only="families").families.set_index("family").loc["loads"]
    assert (loads.status, loads.cost, loads.least, loads.most) == ("optimal", 10, 6, 6)


def test_without_a_family_the_problem_has_all_others():
    problem = random_problem(1, set(FEATURES), shipments=12, vehicles=4)
    assert len(names(problem)) >= 14
    for family in names(problem) - {"pickup_delivery"}:
        assert names(without(problem, family)) == names(problem) - {family}
    held = random_injection(random_problem(0), 0)
    assert without(held, "injected_solutions").injected == InjectedSolution() != held.injected


@pytest.mark.parametrize("seed", range(5))
def test_each_optimum_is_that_of_exhaustive_search(seed):
    problem = random_problem(seed)
    found = explain(problem, only="families")
    assert len(found.families)
    for row in found.families.itertuples():
        best = optimum(without(problem, row.family))
        assert row.status == ("optimal" if best else "infeasible")
        assert not best or (row.skipped_mandatory, row.cost) == pytest.approx(best)


def test_unproved_optima_give_an_interval_that_holds_the_difference(monkeypatch):
    solve = Budget.solve
    monkeypatch.setattr(Budget, "solve", lambda budget, run, **_: solve(budget, run, any_plan=True))
    loads = explain(TWO_TRIPS, only="families").families.set_index("family").loc["loads"]
    assert 0 <= loads.least <= 6 <= loads.most
    assert loads.least < loads.most


def test_time_that_is_left_goes_to_the_families_that_are_still_open(monkeypatch):
    solve, met = Budget.solve, []

    def cut_short_at_first(budget, run, **_):
        is_first = run.problem not in met
        met.append(run.problem)
        return solve(budget, run, any_plan=is_first and len(met) > 1)

    monkeypatch.setattr(Budget, "solve", cut_short_at_first)
    loads = explain(TWO_TRIPS, only="families").families.set_index("family").loc["loads"]
    assert met.count(without(TWO_TRIPS, "loads")) == 2
    assert (loads.status, loads.least, loads.most) == ("optimal", 6, 6)


def test_a_family_that_is_solved_leaves_no_network_in_memory(monkeypatch):
    solve, networks, alive = Budget.solve, [], []

    def watched(budget, run, **_):
        gc.collect()
        alive.append(sum(network() is not None for network in networks[1:]))
        result = solve(budget, run)
        if run.network:
            networks.append(weakref.ref(run.network))
        return result

    monkeypatch.setattr(Budget, "solve", watched)
    explain(TWO_TRIPS, only="families")
    assert len(alive) > 2 and not any(alive)


def test_a_shipment_that_travels_alone_is_priced_at_its_trip():
    prices = explain(TWO_TRIPS, only="prices").prices
    assert dict(zip(prices.label, prices.price, strict=True)) == pytest.approx({"near": 6, "far": 10})


def test_a_penalty_caps_a_price_and_an_unservable_shipment_has_none():
    shipments = [order(3, kg=6), order(50, kg=6, penalty=20.0), order(1, kg=11)]
    prices = explain(day(shipments, [van(kg=10)] * 3), only="prices").prices
    assert list(prices.served) == [True, False, False]
    assert list(prices.price[:2]) == pytest.approx([6, 20])
    assert prices.price.isna()[2]


def test_where_nothing_costs_anything_the_prices_are_zero():
    assert list(explain(day([order(1)], [van(cost_per_kilometer=0.0)]), only="prices").prices.price) == [0]
