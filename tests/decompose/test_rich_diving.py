"""Dives, neighbourhoods and discounted duals come only in long runs, so these tests bring them forward."""

import random
from functools import cache

import numpy as np
import pytest
from immutabledict import immutabledict

import tourproof
from tests.decompose.rich_problems import rich_town, with_features
from tests.decompose.stepping import local_search_of, root_of
from tests.support.exhaustive import optimum
from tests.support.optima import assert_proves
from tests.support.tiny_plans import dropped_at, problem_of, van
from tourproof.decompose.generation import loop
from tourproof.decompose.pricing.rich import RichPricer
from tourproof.decompose.primal import neighbourhoods
from tourproof.decompose.primal.arc_diving import ArcDive
from tourproof.decompose.primal.neighbourhoods import Neighbourhoods
from tourproof.decompose.work import Experience
from tourproof.model import LoadLimit, Matrix, Travel

UNAIDED = {"annealing": False, "pyvrp": False, "ladder": False, "plain_labels": False}
THEMES = (
    ("precedence", "hourly_costs", "time_windows"),
    ("precedence", "penalties", "pickup_delivery"),
    ("penalties", "vehicle_matrices", "costs_per_vehicle", "load_limits"),
    ("alternatives", "precedence", "soft_windows"),
)
SEEDS = range(12)
# Their first LPs are fractional, and the last three have a precedence rule.
TOWNS = (2, 8, 12, 22)


def solve(problem, **options):
    return tourproof.solve(problem, "decompose", threads=1, time_limit=120, options=UNAIDED | options)


@cache
def town_optimum(seed):
    result = solve(rich_town(seed, 7), diving=False, local_search_pricing=False)
    assert result.status == "optimal"
    return result.skipped_mandatory, result.cost


@pytest.fixture
def searches(monkeypatch):
    """A neighbourhood is searched in each round. The list says whether each one gave a better plan."""
    improved, search = [], Neighbourhoods._search

    def noted(self, *given):
        search(self, *given)
        improved.append(not self._failures)

    monkeypatch.setattr(Neighbourhoods, "_search", noted)
    monkeypatch.setattr(neighbourhoods.Parameters, "first_try", 0)
    monkeypatch.setattr(neighbourhoods.Parameters, "near_share", 1.0)
    monkeypatch.setattr(loop.Parameters, "slow_pricing", 0)
    # Exact pricing is so quick here that no heuristic would pay.
    monkeypatch.setattr(RichPricer, "pays", RichPricer.offers)
    return improved


def test_runs_that_dive_from_the_start_agree_with_exhaustive_search(searches):
    for seed in SEEDS:
        problem = with_features(seed, THEMES[seed % len(THEMES)], 1, shipments=3)
        assert_proves(solve(problem, enumeration=seed % 3 == 0), optimum(problem))
    assert len(searches) >= 5


@pytest.mark.parametrize("seed", TOWNS)
def test_they_agree_with_runs_without_dives_and_local_search(seed, request):
    best, searches = town_optimum(seed), request.getfixturevalue("searches")
    assert_proves(solve(rich_town(seed, 7), enumeration=False), best)
    assert searches


def test_local_search_pricing_can_be_turned_off(monkeypatch):
    calls, nearby = [], RichPricer._search_locally
    monkeypatch.setattr(RichPricer, "_search_locally", lambda *given: calls.append(given) or nearby(*given))
    monkeypatch.setattr(RichPricer, "pays", RichPricer.offers)
    for is_on in (False, True):
        result = solve(rich_town(TOWNS[0], 7), local_search_pricing=is_on)
        assert_proves(result, town_optimum(TOWNS[0]))
        assert bool(calls) == is_on


def test_discounted_duals_close_a_node_with_a_route_that_is_cheaper_than_the_empty_trip():
    """The empty trip costs 100, and the two routes 2 and 300."""
    meters = 200 - 200 * np.eye(4, dtype=np.int64)
    meters[0, 1], meters[0, 2], meters[2, 1], meters[0, 3], meters[3, 1] = 100, 1, 1, 150, 150
    limits = immutabledict(kg=LoadLimit(maximum=1))
    problem = problem_of(
        [dropped_at(place, demands=immutabledict(kg=1)) for place in (2, 3)],
        [van(end=1, cost_per_kilometer=1000, used_if_empty=True, load_limits=limits)] * 2,
        travel=Travel((Matrix(meters, 1.0 * meters),), "a short cut"),
    )
    assert_proves(solve(problem), (0, 302))


def root_of_town(seed):
    return root_of(rich_town(seed, 7), plain_labels=False, annealing=False)


def test_a_dive_improves_a_poor_plan_and_proves_nothing():
    gains = 0
    for seed in TOWNS:
        root = root_of_town(seed)
        context, ledger = root.context, root.context.ledger
        first, experience = ledger.verdict.cost, dict(context.experience.work)
        routes, arcs = root.master.routes.keys().tolist(), root.pricer.size
        heuristic = Neighbourhoods(local_search_of(context))
        heuristic.on_round(root, None, 0.0)
        for _ in range(2):
            heuristic._search(root, heuristic._root)
        gains += ledger.verdict.cost < first - 1e-6
        assert not ledger.bounds and not ledger.statistics.get("nodes")
        assert not {"lp_bound", "root_bound"} & set(ledger.statistics)
        assert (root.master.routes.keys().tolist(), root.pricer.size) == (routes, arcs)
        assert context.experience.work == experience
    assert gains >= 2


@pytest.mark.parametrize("seed", TOWNS)
def test_a_dive_along_the_best_plan_forces_as_many_arcs_as_asked(seed):
    root = root_of_town(seed)
    dive = ArcDive(root.master, root.pricer, random.Random(seed))
    chains = dive.chains
    dive.follow_plan(chains - 2)
    assert dive.chains == chains - 2 and dive.start.pricer.size < root.pricer.size
    assert dive.solution.value >= root.bound - 1e-6


def test_a_search_aside_ends_at_its_own_limit_or_at_one_around_it():
    reached = []

    def spend(context, work):
        context.work["pricing"] += work
        context.begin_iteration()
        reached.append(work)

    with root_of_town(TOWNS[0]).context.aside(100, Experience()) as outer:
        with outer.aside(10, Experience()) as inner:
            spend(inner, 5)
            spend(inner, 6)
        spend(outer, 7)
        with outer.aside(1000, Experience()) as inner:
            spend(inner, 90)
        spend(outer, 0)
    assert reached == [5, 7]
