"""The rich labelling kernel against the enumeration of all routes."""

import math
import random
from collections import defaultdict
from functools import cache

import numpy as np
import pytest

from tests.decompose.rich_pricing import RichProblem, as_routes, paths_of
from tourproof.kernel import Deadline, PricingLimits, RichPricing

SEEDS = range(66)
EFFORTS = (
    {},
    {"threads": 2},
    {"buckets_per_node": 1},
    {"buckets_per_node": 3},
    {"bidirectional": False},
    {"vectorised": False},
    {"completion_bounds": False},
)
PLAINEST = {"bidirectional": False, "completion_bounds": False}
TOLERANCE = 1e-6
seeds = pytest.mark.parametrize("seed", SEEDS)


@cache
def small(seed):
    return RichProblem(seed, shipments=5, most_visits=5 + seed % 2).tightened(40)


@cache
def larger(seed):
    """Too large to list its routes, and with as many visits as can be priced in a moment."""
    for most_visits in (8, 6, 5, 4, 3):
        problem = RichProblem(seed, shipments=8, most_visits=most_visits)
        if price(problem, problem.graph(), most_work=4_000_000, **PLAINEST).finished:
            break
    return problem


def price(problem, graph, seconds=600, **effort):
    return RichPricing(graph, problem.rows, problem.duals, PricingLimits(**effort), Deadline(seconds))


def pricings(problem, **graph):
    """With each effort, by time and by a amounts."""
    for by_time in (True, False):
        own = problem.graph(by_time=by_time, **graph)
        for effort in EFFORTS:
            yield price(problem, own, **effort)


def relaxed_pricings(problem, seed):
    """Those that elimination and enumeration have to be right after."""
    rng = random.Random(seed)
    for effort in EFFORTS:
        neighbours = problem.some_neighbours(seed) if rng.random() < 0.6 else None
        graph = problem.graph(by_time=rng.random() < 0.6, neighbours=neighbours, is_awake=rng.random() < 0.6)
        yield price(problem, graph, **effort)


def close_to(value):
    return pytest.approx(value, abs=TOLERANCE)


def listed(problem, pricing, gap, pinned=()):
    routes = pricing.enumerate(gap, 10**6, 10**6, 0, [node in pinned for node in range(problem.size)])
    found = dict(zip(paths_of(routes), routes.costs().tolist(), strict=True))
    assert len(found) == len(routes)
    return found


@seeds
def test_a_route_costs_what_its_best_times_cost(seed):
    problem = small(seed)
    paths = problem.ng_paths([range(problem.requests)] * problem.size)
    paths = list({*random.Random(seed).sample(paths, min(15, len(paths))), *problem.within(0)})
    for path, cost in zip(paths, problem.graph().costs(as_routes(paths)).tolist(), strict=True):
        assert cost == close_to(problem.cost(path)) if problem.is_exact else cost <= problem.cost(path) + 1e-9


@seeds
def test_the_best_reduced_cost_is_that_of_enumeration(seed):
    problem = small(seed)
    least = problem.least()
    for pricing in pricings(problem):
        assert pricing.finished and -math.inf < pricing.bound <= least + 1e-9
        if problem.is_exact:
            paths = paths_of(pricing.routes)
            assert pricing.bound == close_to(least)
            assert min([0, *map(problem.reduced_cost, paths)]) == close_to(least)
            assert pricing.routes.costs() == close_to(list(map(problem.cost, paths)))


@seeds
def test_resources_that_sleep_only_lower_the_bound(seed):
    problem = small(seed)
    bounds = [pricing.bound for pricing in pricings(problem, is_awake=False)]
    assert -math.inf < max(bounds) <= problem.least() + 1e-9
    assert min(bounds) == close_to(max(bounds))


@seeds
def test_routes_with_cycles_are_priced_as_they_are_costed(seed):
    """A request does not say what a cycle costs, so here the kernel's scheduler does."""
    problem = small(seed)
    neighbours = problem.some_neighbours(seed)
    routes = as_routes(problem.ng_paths(neighbours))
    costs = problem.graph(neighbours=neighbours).costs(routes)
    routes = routes.at_costs(costs).take(np.flatnonzero(costs < np.inf))
    least = problem.rows.reduced_costs(routes, problem.duals).min(initial=0)
    assert least <= problem.least() + 1e-9
    for pricing in pricings(problem, neighbours=neighbours):
        assert pricing.bound == close_to(least)
        assert set(paths_of(pricing.routes)) <= set(paths_of(routes))


@seeds
def test_heuristics_give_true_routes_and_no_bound(seed):
    problem = small(seed)
    for effort in ({"arcs_per_node": 2}, {"labels_per_bucket": 1}):
        pricing = price(problem, problem.graph(), **effort)
        assert pricing.bound == -math.inf
        if problem.is_exact:
            assert all(problem.reduced_cost(path) < TOLERANCE for path in paths_of(pricing.routes))


@seeds
def test_floors_hide_no_other_route(seed):
    problem, rng = small(seed), random.Random(seed)
    within = problem.within(0)
    floors = {
        path: problem.cost(path) + rng.choice((math.inf, problem.unit * rng.random()))
        for path in sorted(within, key=within.get)[: rng.choice((1, 4, 12))]
    }
    # Where labels relax a rule, the true costs as floors make up for it.
    graph = problem.graph()
    while not problem.is_exact:
        found = paths_of(price(problem, graph.with_cost_corrections(list(floors.items()))).routes)
        if not (fresh := {path: problem.cost(path) for path in found if path not in floors}):
            break
        floors |= fresh
        if found[0] in fresh and fresh[found[0]] == close_to(graph.cost(found[0])):
            break
    for by_time in (True, False):
        graph = problem.graph(by_time=by_time).with_cost_corrections(list(floors.items()))
        for effort in EFFORTS:
            bound = price(problem, graph, **effort).bound
            assert bound <= problem.least(floors) + 1e-9
            assert bound == close_to(problem.least(floors)) or not problem.is_exact


@seeds
def test_elimination_keeps_each_route_within_the_gap(seed):
    problem = small(seed)
    gap = problem.unit / 10
    wanted = as_routes(problem.within(gap - TOLERANCE))
    for pricing in relaxed_pricings(problem, seed):
        graph = pricing.eliminate(gap)
        assert np.isfinite(price(problem, graph).eliminate(gap).costs(wanted)).all()


@seeds
def test_enumeration_lists_each_pinned_route_within_the_gap(seed):
    problem = small(seed)
    gap = problem.unit / 10
    wanted = problem.within(gap - TOLERANCE)
    for pricing in relaxed_pricings(problem, seed):
        found = listed(problem, pricing, gap, pinned=[problem.network.start])
        assert set(found) >= set(wanted)
        if problem.is_exact:
            assert found == close_to({path: problem.cost(path) for path in found})
            # What follows a pinned node is pinned too.
            assert set(listed(problem, pricing, gap, pinned=[0])) >= {path for path in wanted if path[1] == 0}


@seeds
def test_enumeration_has_the_cheapest_route_over_each_set_of_items(seed):
    """Of several that tie it has the same one under any duals, or else two branches could each lose one."""
    problem = small(seed)
    gap, graph, rivals = problem.unit / 10, problem.graph(), defaultdict(dict)
    routes = as_routes(problem.tours)
    for path, cost in zip(problem.tours, graph.costs(routes).tolist(), strict=True):
        rivals[frozenset(problem.requests_on(path))][path] = cost
    best = {
        min((path for path in own if own[path] < min(own.values()) + 1e-8), key=lambda path: path[::-1])
        for own in rivals.values()
        if min(own.values()) < math.inf
    }
    for pricing in relaxed_pricings(problem, seed):
        found = listed(problem, pricing, gap)
        assert len({frozenset(problem.requests_on(path)) for path in found}) == len(found)
        assert set(found) >= best.intersection(problem.within(gap - TOLERANCE)) or not problem.is_exact


@seeds
def test_all_efforts_agree_where_labels_are_many(seed):
    problem = larger(seed)
    neighbours = problem.some_neighbours(seed)
    graph = problem.graph(neighbours=neighbours)
    plainest = price(problem, graph, **PLAINEST)
    reduced = problem.rows.reduced_costs(plainest.routes, problem.duals)
    assert plainest.bound == close_to(reduced.min(initial=0))
    for pricing in pricings(problem, neighbours=neighbours):
        assert pricing.bound == close_to(plainest.bound)


def test_the_problems_reach_the_sieve_the_coarse_pass_and_cycles():
    sieved = coarse = cyclic = relaxed = 0
    for seed in SEEDS:
        problem = small(seed)
        graph, timing = problem.graph(), problem.skeleton.vehicle_types[0].timing
        labels = price(problem, graph, **PLAINEST).labels
        # Without pairs there is a shelf for each node and count of breaks, and six labels get lanes.
        sieved += not problem.network.pairs and labels > 5 * problem.size * (1 + len(timing.breaks))
        # In one direction, completion bounds change the labels only through the coarse pass.
        first = price(problem, graph, bidirectional=False)
        coarse += first.labels != labels and first.bound < -TOLERANCE
        found = price(problem, problem.graph(neighbours=problem.some_neighbours(seed))).routes
        cyclic += any(len(set(path)) < len(path) for path in paths_of(found)[:1])
        relaxed += not problem.is_exact
    assert min(sieved, coarse, cyclic, relaxed) >= 5, (sieved, coarse, cyclic, relaxed)


def test_pricing_that_is_cut_short_proves_nothing():
    problem = max(map(larger, range(6)), key=lambda each: price(each, each.graph()).labels)
    graph, pinned = problem.graph(), [True] * problem.size
    for threads in (1, 2):
        for limit in ({"seconds": 0}, {"most_work": 0}, {"most_labels": 1}):
            pricing = price(problem, graph, threads=threads, **limit)
            assert not pricing.finished and pricing.bound == -math.inf
            with pytest.raises(RuntimeError, match="finished exact pricing"):
                pricing.eliminate(1.0)
    assert price(problem, graph).enumerate(1e3, 3, 10**6, 0, pinned) is None
    assert price(problem, graph).enumerate(1e3, 10**6, 1, 0, pinned) is None
