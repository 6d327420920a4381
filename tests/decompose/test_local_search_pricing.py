"""Pricing by local search, against the enumeration of all routes."""

import math
import random
from functools import cache

import numpy as np
import pytest

from tests.decompose.rich_pricing import RichProblem, as_routes, paths_of
from tourproof.kernel import Deadline, PricingLimits

SEEDS = range(22)
TOLERANCE = 1e-6
seeds = pytest.mark.parametrize("seed", SEEDS)


@cache
def small(seed):
    return RichProblem(seed, shipments=4, most_visits=5).tightened(20)


def starts(problem):
    """Some have cycles, and many are infeasible."""
    paths = problem.ng_paths([()] * problem.size)
    return random.Random(0).sample(paths, min(12, len(paths)))


def search(problem, graph, paths, threads=1, seconds=600):
    effort = PricingLimits(routes=50, threads=threads)
    return graph.local_search(
        problem.rows, problem.duals, as_routes(paths), 30, effort, 7, Deadline(seconds)
    )[0]


@seeds
def test_routes_are_elementary_and_pay_at_their_true_cost(seed):
    problem = small(seed)
    weight = (1, 0.25)[seed % 2]
    graph = problem.graph(neighbours=problem.some_neighbours(seed))
    routes = search(problem, graph.weighted(weight), starts(problem))
    assert len(set(paths_of(routes))) == len(routes)
    for path, cost in zip(paths_of(routes), routes.costs().tolist(), strict=True):
        assert len(set(problem.requests_on(path))) == len(problem.requests_on(path))
        assert cost - problem.prize(path) + problem.penalty(path) < TOLERANCE
        assert cost <= weight * problem.cost(path) + TOLERANCE
        if problem.is_exact:
            assert cost == pytest.approx(weight * problem.cost(path), abs=TOLERANCE)


def test_it_mostly_finds_the_best_route_from_routes_that_do_not_pay():
    problems = [each for each in map(small, SEEDS) if each.is_exact and each.least() < -TOLERANCE]
    paying = best = 0
    for problem in problems:
        poor = [path for path in starts(problem) if problem.reduced_cost(path) >= 0]
        least = min(map(problem.reduced_cost, paths_of(search(problem, problem.graph(), poor))), default=0)
        paying += least < -TOLERANCE
        best += least < problem.least() + TOLERANCE
    assert len(problems) >= 10 and paying >= 0.8 * len(problems) and best >= 0.6 * len(problems)


@seeds
def test_missing_arcs_and_floors_are_heeded(seed):
    problem = small(seed)
    is_missing = np.random.default_rng(seed).random((problem.size,) * 2) < 0.25
    graph = problem.graph().without(is_missing)
    first = paths_of(search(problem, graph, starts(problem)))
    assert not any(is_missing[path[:-1], path[1:]].any() for path in first)
    floored = graph.with_cost_corrections([(path, math.inf) for path in first[:2]])
    assert set(first[:2]).isdisjoint(paths_of(search(problem, floored, starts(problem))))


@seeds
def test_threads_change_nothing(seed):
    problem = small(seed)
    one, two = (search(problem, problem.graph(), starts(problem), threads) for threads in (1, 2))
    assert paths_of(one) == paths_of(two)


def test_nothing_comes_of_no_seeds_no_arcs_or_no_time():
    for problem in map(small, SEEDS):
        graph, paths = problem.graph(), starts(problem)
        assert not len(search(problem, graph, []))
        assert not len(search(problem, graph, [(problem.network.start, problem.network.end)]))
        assert not len(search(problem, graph.without(np.ones((problem.size,) * 2, np.bool_)), paths))
        assert not len(search(problem, graph, paths, seconds=0))
