"""The multi-trip relaxation never passes an optimum, and meets it where nothing is relaxed."""

import random

import numpy as np
import pytest

import tourproof
from tests.decompose.rich_problems import depot_day, with_features
from tests.support.data import ROOT
from tests.support.injections import random_injection
from tests.support.optima import assert_proves
from tests.support.tiny_plans import at
from tourproof.decompose.multi_trip.engine import MultiTrip
from tourproof.formulations.hubs import find_hub, hub_of
from tourproof.formulations.preprocess import build_network
from tourproof.formulations.recipes import Choice, first_recipe
from tourproof.formulations.search import Search, Settings
from tourproof.heuristics.insertion import suggest_insertion_plan
from tourproof.model import Matrix, Problem, Shipment, TimeWindow, Travel, Vehicle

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


def test_a_slow_way_is_not_charged_again_for_the_wait_after_a_quick_one():
    """From the delivery to the yard it is short and slow, and by way of the dump quick and long."""
    seconds, meters = np.full((8, 8), 600), np.full((8, 8), 1000.0)
    seconds[2:, 0], meters[1:, 0], meters[2, 0] = 3600, 45_000, 1000
    for table in (seconds, meters):
        np.fill_diagonal(table, 0)
    bins = [Shipment(pickups=(at(place),), deliveries=(at(1),)) for place in range(3, 8)]
    delivery = Shipment(deliveries=(at(2, windows=(TimeWindow(0, 36_400),)),))
    lorry = Vehicle(
        start=1, end=0, end_windows=(TimeWindow(40_000, 40_000),), cost_per_hour=36, cost_per_kilometer=1
    )
    travel = Travel((Matrix(seconds, meters),), "a yard and a dump")
    problem = Problem(
        shipments=(*bins, delivery), vehicles=(lorry,), travel=travel, start_time=0, end_time=40_000
    )
    assert_proves(tourproof.solve(problem, threads=1), (0, 86))


@pytest.mark.usefixtures("own_plugins")
def test_a_plug_in_that_applies_to_every_problem_is_left_out_of_it():
    problem = depot_day(0, 6, handling=12, hourly=1800.0)
    best = best_of(problem)
    tourproof.register(
        tourproof.Family("any", check=lambda *_: (), vehicle_key=lambda *_: 0, used_by=lambda _: True),
        tourproof.Component("any", "nothing", ("decompose", "cpsat"), lambda _: None),
    )
    network = build_network(problem)
    assert (
        0
        < relaxed(network, find_hub(network), MultiTrip.by_routes, best.plan).bound_for(0)
        <= best.cost + 1e-6
    )
