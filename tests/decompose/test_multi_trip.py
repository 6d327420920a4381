"""The multi-trip relaxation never passes an optimum, and meets it where nothing is relaxed."""

import random

import pytest

import tourproof
from tests.decompose.rich_problems import depot_day, with_features
from tests.support.data import ROOT
from tests.support.injections import random_injection
from tourproof.decompose.multi_trip.engine import MultiTrip
from tourproof.formulations.hubs import find_hub, hub_of
from tourproof.formulations.preprocess import build_network
from tourproof.formulations.recipes import Choice, first_recipe
from tourproof.formulations.search import Search, Settings
from tourproof.heuristics.insertion import suggest_insertion_plan

THEMES = (
    ("load_limits", "hourly_costs", "time_windows"),
    ("load_limits", "visit_demands", "alternatives", "multiple_windows"),
    ("penalties", "costs_per_vehicle", "fixed_and_visit_costs", "transition_attributes"),
    ("load_limits", "pickup_only", "vehicle_windows", "extra_visit_duration"),
)


def best_of(problem):
    result = tourproof.solve(problem, "decompose:multi_trip=off", threads=1)
    assert result.status in ("optimal", "infeasible")
    return result


def relaxed(network, hub, method, plan=None):
    """The ledger after that method, which begins with this plan or with one from insertion."""
    search = Search.of(network.problem, Settings())
    search.ledger.constant = network.forced_penalties
    if plan:
        search.ledger.offer(plan)
    else:
        suggest_insertion_plan(network, search)
    method(MultiTrip(network, hub, first_recipe(["decompose"], Choice("decompose", {}), network), search))
    return search.ledger


def check_any_hub(seed):
    """Of any pairs' visits, wherever they are. Says whether the problem had one."""
    problem = with_features(seed, ["pickup_delivery", *THEMES[seed % 4]], 4, shipments=4)
    problem = random_injection(problem, seed) if seed % 7 == 0 else problem
    network, best, loads = build_network(problem, reduce=seed % 3 > 0), best_of(problem), seed % 8 < 4
    sides = [network.side(pair, loads) for pair in network.pairs if pair in network.servable]
    nodes = [side[0] for side in sides if len(side) == 1 and random.Random(seed + side[0]).random() < 0.8]
    if not nodes or best.skipped_mandatory != network.forced_skips:
        return False
    for method in (MultiTrip.by_routes, MultiTrip.by_trips):
        assert not relaxed(network, hub_of(network, nodes, loads), method, best.plan).refutation, seed
    return True


def test_no_bound_is_above_the_optimum_whatever_the_hub_and_the_families():
    assert sum(map(check_any_hub, range(80))) >= 30


@pytest.mark.parametrize("loads", [True, False])
@pytest.mark.parametrize("seed", range(5))
def test_without_handling_times_or_hourly_costs_it_is_exact(seed, loads):
    problem = depot_day(seed, 6, loads=loads)
    network, best = build_network(problem), best_of(problem)
    hub = find_hub(network)
    assert hub.loads == loads and hub.has_trips
    ledger = relaxed(network, hub, MultiTrip.by_routes)
    assert ledger.is_optimal and ledger.verdict.cost == pytest.approx(best.cost)


@pytest.mark.parametrize("loads", [True, False])
@pytest.mark.parametrize("seed", range(5))
def test_with_them_both_bounds_are_true_and_not_far_off(seed, loads):
    problem = depot_day(seed, 6, loads=loads, handling=12, hourly=1800.0)
    network, best = build_network(problem), best_of(problem)
    for method in (MultiTrip.by_routes, MultiTrip.by_trips):
        bound = relaxed(network, find_hub(network), method, best.plan).bound_for(0)
        assert 0.75 * best.cost < bound <= best.cost + 1e-6


def test_orders_that_are_picked_up_at_the_depot_need_no_rich_pricing():
    result = tourproof.solve(ROOT / "tests" / "data" / "faults" / "depot-pickups.json", threads=1)
    assert (result.status, result.cost) == ("optimal", pytest.approx(339.6789))
    assert result.statistics["nodes"] == 0
