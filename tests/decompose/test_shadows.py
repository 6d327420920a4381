"""An hourly cost and a free start, where cuts and small neighbourhoods let many labels nearly dominate.

There are too many routes for exhaustive timing, so the kernel's scheduler costs them.
"""

import random
from functools import cache
from itertools import count, islice

import numpy as np
import pytest

from tests.decompose.rich_pricing import RichProblem, as_routes, mixed_problem, paths_of
from tourproof.kernel import Deadline, PricingLimits, RichPricing

EFFORTS = ({}, {"buckets_per_node": 2}, {"bidirectional": False}, {"vectorised": False}, {"threads": 2})
TOLERANCE = 1e-6
SHIPMENTS, MOST_VISITS, MOST_LISTED = 6, 5, 60


def price(problem, graph, **effort):
    return RichPricing(graph, problem.rows, problem.duals, PricingLimits(**effort), Deadline(600))


def with_two_passes():
    """In one direction, completion bounds change the labels only through the coarse pass."""
    for seed in count():
        if mixed_problem(seed, SHIPMENTS).vehicles[0].cost_per_hour:
            problem = RichProblem(seed, SHIPMENTS, MOST_VISITS)
            one, other = (
                price(problem, problem.graph(), bidirectional=False, completion_bounds=is_on).labels
                for is_on in (True, False)
            )
            if one != other and MOST_LISTED < one < 1500 and any(problem.duals[problem.requests + 4 :]):
                yield problem


@cache
def problems():
    return list(islice(with_two_passes(), 8))


def reduced_costs(problem, graph, paths):
    routes = as_routes(paths)
    costs = graph.costs(routes)
    routes = routes.at_costs(costs).take(np.flatnonzero(costs < np.inf))
    return dict(
        zip(paths_of(routes), problem.rows.reduced_costs(routes, problem.duals).tolist(), strict=True)
    )


@pytest.mark.parametrize("number", range(8))
def test_pricing_elimination_and_enumeration_lose_no_route(number):
    problem, rng = problems()[number], random.Random(number)
    neighbours = [rng.sample(range(problem.requests), min(problem.requests, 3)) for _ in range(problem.size)]
    graphs = [problem.graph(by_time=by_time, neighbours=neighbours) for by_time in (True, False)]
    reduced = reduced_costs(problem, graphs[0], problem.ng_paths(neighbours))
    elementary = [
        path
        for path in sorted(reduced, key=reduced.get)
        if len(set(problem.requests_on(path))) == len(problem.requests_on(path))
    ]
    # A gap among the very best routes makes the completion bounds bite.
    for wanted in (elementary[:3], elementary[:MOST_LISTED]):
        gap = reduced[wanted[-1]] + TOLERANCE
        for graph in graphs:
            for effort in EFFORTS:
                pricing = price(problem, graph, **effort)
                assert pricing.bound == pytest.approx(min(0, *reduced.values()), abs=TOLERANCE)
                assert np.isfinite(pricing.eliminate(gap).costs(as_routes(wanted))).all()
                listed = paths_of(pricing.enumerate(gap, 10**6, 10**6, 0, [True] * problem.size))
                assert set(listed) >= set(wanted)
