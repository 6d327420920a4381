"""Dives, neighbourhoods and discounted duals come only in long runs, so these tests bring them forward."""

import random
from functools import cache

import numpy as np
import pytest
from immutabledict import immutabledict

import tourproof
from tests.decompose.rich_pricing import skeleton_of
from tests.decompose.rich_problems import rich_town, with_features
from tests.support.exhaustive import optimum
from tests.support.optima import assert_proves
from tests.support.tiny_plans import dropped_at, problem_of, van
from tourproof.decompose import generation, primal
from tourproof.decompose.arc_diving import ArcDive
from tourproof.decompose.context import Context
from tourproof.decompose.generation import Generation
from tourproof.decompose.improver import Improver
from tourproof.decompose.master import Master
from tourproof.decompose.neighbourhoods import Neighbourhoods
from tourproof.decompose.node import Round
from tourproof.decompose.objective import LeastCost
from tourproof.decompose.priced import NO_LIMIT
from tourproof.decompose.rich_paths import RichPaths
from tourproof.decompose.switches import Switches
from tourproof.decompose.tree import root_of
from tourproof.formulations.search import Search, Settings
from tourproof.heuristics.insertion import suggest_insertion_plan
from tourproof.kernel import Routes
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
    improved, search = [], Neighbourhoods.search

    def noted(self, latest):
        search(self, latest)
        improved.append(not self.failures)

    monkeypatch.setattr(Neighbourhoods, "search", noted)
    monkeypatch.setattr(primal, "_WORK_BEFORE_NEIGHBOURHOODS", 0)
    monkeypatch.setattr(primal, "_NEAR_SHARE", 1.0)
    monkeypatch.setattr(generation, "_DEAR_PRICING", 0)
    # Exact pricing is so quick here that no heuristic would pay.
    monkeypatch.setattr(RichPaths, "pays", RichPaths.offers)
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
    calls, nearby = [], RichPaths.nearby
    monkeypatch.setattr(RichPaths, "nearby", lambda *given: calls.append(given) or nearby(*given))
    monkeypatch.setattr(RichPaths, "pays", RichPaths.offers)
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


def root_round(seed):
    """Of a town, whose only plan so far comes from insertion."""
    problem = rich_town(seed, 7)
    skeleton, search = skeleton_of(problem), Search.of(problem, Settings(threads=1))
    suggest_insertion_plan(skeleton.network, search)
    context = Context(skeleton, Switches(plain_labels=False, annealing=False), search)
    objective = LeastCost(skeleton, search)
    root = root_of(context, objective, Routes())
    master = Master(context, objective, root.snapshot)
    columns = Generation(master, root.space)
    proof = columns.prove(lambda _: None, NO_LIMIT, 0.01, needs_bound=True)
    return context, Round(master, root.space, columns.solution, proof, 1.0)


def test_a_dive_improves_a_poor_plan_and_proves_nothing():
    gains = 0
    for seed in TOWNS:
        context, root = root_round(seed)
        search, skips = context.search, context.search.ledger.verdict.skipped_mandatory
        first, bound, estimates = (
            search.ledger.verdict.cost,
            search.ledger.bound_for(skips),
            dict(context.last_work),
        )
        routes, arcs = root.master.routes.keys().tolist(), root.space.size
        neighbourhoods = Neighbourhoods(context, Improver(context), root, random.Random(seed))
        for _ in range(2):
            neighbourhoods.search(root)
        gains += search.ledger.verdict.cost < first - 1e-6
        assert search.ledger.bound_for(skips) == bound and not search.ledger.statistics.get("nodes")
        assert not {"lp_bound", "root_bound"} & set(search.ledger.statistics)
        assert (root.master.routes.keys().tolist(), root.space.size) == (routes, arcs)
        assert not context.is_aside and context.last_work | {"master": 0} == estimates | {"master": 0}
    assert gains >= 2


@pytest.mark.parametrize("seed", TOWNS)
def test_a_dive_along_the_best_plan_forces_as_many_arcs_as_asked(seed):
    _, root = root_round(seed)
    dive = ArcDive(root.master, root.space, random.Random(seed))
    chains = dive.chains
    dive.follow_plan(chains - 2)
    assert dive.chains == chains - 2 and dive.node.space.size < root.space.size
    assert dive.solution.value >= root.proof.bound - 1e-6


def test_a_search_aside_ends_at_its_own_limit_or_at_one_around_it():
    context, _ = root_round(TOWNS[0])
    reached, meanwhile = [], context.meanwhile

    def spend(work):
        context.work["pricing"] += work
        context.meanwhile()
        reached.append(work)

    with context.aside(100, {}):
        with context.aside(10, {}):
            spend(5)
            spend(6)
        spend(7)
        with context.aside(1000, {}):
            spend(90)
        spend(0)
    assert reached == [5, 7] and context.meanwhile is meanwhile and not context.is_aside
