"""The labelling kernel against plain enumeration."""

import math
from functools import cache

import numpy as np
import pytest

from tests.kernel.plain_pricing import PricingProblem
from tourproof.kernel import Deadline, Pricing, PricingLimits, Routes

seeds = pytest.mark.parametrize("seed", range(80))


@cache
def solved(seed):
    problem = PricingProblem(seed)
    return problem, problem.routes()


def price(problem, graph=None, duals=None, seconds=60, **effort):
    duals = problem.duals if duals is None else duals
    return Pricing(graph or problem.graph(), problem.rows, duals, PricingLimits(**effort), Deadline(seconds))


def paths_of(routes):
    return [tuple(routes.path(route)) for route in range(len(routes))]


def gap_for(routes):
    """One that about a fifth of the routes are within."""
    return max(0.5, np.quantile([*routes.values(), 0], 0.2) + 1e-4)


@seeds
def test_the_best_reduced_cost_is_that_of_enumeration(seed):
    problem, routes = solved(seed)
    for effort in (
        {},
        {"threads": 2},
        {"buckets_per_node": 3},
        {"bidirectional": False},
        {"vectorised": False},
        {"completion_bounds": False},
    ):
        pricing = price(problem, **effort)
        assert pricing.bound == pytest.approx(min([0, *routes.values()]), abs=1e-7), effort
        assert pricing.reduced_costs == pytest.approx([routes[path] for path in paths_of(pricing.routes)])
        assert pricing.routes.costs() == pytest.approx(list(map(problem.cost, paths_of(pricing.routes))))


@seeds
def test_heuristics_give_true_routes_and_no_bound(seed):
    problem, routes = solved(seed)
    for effort in ({"arcs_per_node": 2}, {"labels_per_bucket": 1}):
        pricing = price(problem, **effort)
        assert pricing.bound == -math.inf
        assert pricing.reduced_costs == pytest.approx([routes[path] for path in paths_of(pricing.routes)])


@seeds
def test_rows_count_what_enumeration_counts(seed):
    problem, routes = solved(seed)
    listed, paths = Routes(), list(routes)[:: 1 + len(routes) // 40]
    for path in paths:
        listed.add(0, path, problem.cost(path))
    assert problem.rows.reduced_costs(listed, problem.duals) == pytest.approx(
        [routes[path] for path in paths]
    )
    starts, columns, values = problem.rows.by_row(listed)
    for row, form in enumerate(problem.forms):
        entries = np.zeros(len(paths))
        entries[columns[starts[row] : starts[row + 1]]] = values[starts[row] : starts[row + 1]]
        assert entries.tolist() == [problem.coefficient(form, path) for path in paths]
    assert problem.graph().admitted(listed).tolist() == list(range(len(paths)))


@seeds
def test_elimination_keeps_each_route_within_the_gap(seed):
    """Under other duals, the smaller graph must still give a bound that holds for all of those."""
    problem, routes = solved(seed)
    gap = gap_for(routes)
    graph = price(problem, threads=1 + seed % 2).eliminate(gap)
    graph = price(problem, graph).eliminate(gap)
    kept = Routes()
    for path, reduced in routes.items():
        if reduced < gap:
            kept.add(0, path, problem.cost(path))
    assert len(graph.admitted(kept)) == len(kept)
    for scales in np.random.default_rng(seed).uniform(0, 3, (10, len(problem.duals))):
        least = problem.rows.reduced_costs(kept, scales * problem.duals).min(initial=0)
        assert price(problem, graph, scales * problem.duals).bound <= least + 1e-9


@seeds
def test_enumeration_has_each_set_of_items_within_the_gap_at_its_cost(seed):
    problem, routes = solved(seed)
    gap, cheapest = gap_for(routes), {}
    for path, reduced in routes.items():
        items = frozenset(problem.item_of[node] for node in path[1:-1])
        if len(items) == len(path) - 2:
            cheapest[items] = min(cheapest.get(items, (math.inf,)), (problem.cost(path), reduced))
    pricing = price(problem, problem.graph(is_load_awake=seed % 2 == 0), threads=1 + seed % 3 // 2)
    found = {}
    for path in paths_of(pricing.enumerate(gap, 10**6, 10**6, 0)):
        items = frozenset(problem.item_of[node] for node in path[1:-1])
        assert routes[path] < gap and len(items) == len(path) - 2 and items not in found
        found[items] = problem.cost(path)
    for items, (cost, reduced) in cheapest.items():
        is_tied = (
            sum(
                abs(problem.cost(path) - cost) < 1e-9 and {problem.item_of[n] for n in path[1:-1]} == items
                for path in routes
                if len(path) == len(items) + 2
            )
            > 1
        )
        if reduced < gap and not is_tied:
            assert found[items] == pytest.approx(cost)


def test_pricing_that_is_cut_short_proves_nothing():
    problem = next(problem for problem, routes in map(solved, range(80)) if len(routes) > 100)
    for pricing in (price(problem, seconds=0), price(problem, most_work=0)):
        assert not pricing.finished and pricing.bound == -math.inf
        with pytest.raises(RuntimeError, match="finished exact pricing"):
            pricing.eliminate(1.0)
    assert price(problem).enumerate(1e3, 3, 10**6, 0) is None
    assert price(problem).enumerate(1e3, 10**6, 1, 0) is None
