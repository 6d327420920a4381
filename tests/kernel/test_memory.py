"""A limit on memory makes pricing give up, and never makes it wrong."""

import math
import os
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from tests.kernel.plain_pricing import PricingProblem
from tests.kernel.rich_graphs import PairProblem
from tourproof.kernel import Deadline, Pricing, PricingLimits, RichPricing, Routes

GAP = 40.0


def price(problem, graph, **limits):
    kind = RichPricing if isinstance(problem, PairProblem) else Pricing
    return kind(graph, problem.rows, np.asarray(problem.duals), PricingLimits(**limits), Deadline(600))


def answers(problem, pricing):
    """Of each step, or None where it gave up."""
    if not pricing.finished:
        assert pricing.is_out_of_memory and pricing.bound == -math.inf
        return None, None, None
    graph = pricing.eliminate(GAP)
    assert pricing.is_out_of_memory == (graph is None)
    pinned = [[False] * problem.size] if isinstance(problem, PairProblem) else []
    routes = pricing.enumerate(GAP, 10**6, 10**6, 0, *pinned)
    assert pricing.is_out_of_memory == (routes is None)
    keys = None if routes is None else sorted(routes.keys().tolist())
    return round(pricing.bound, 6), None if graph is None else graph.arc_count, keys


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    "problem",
    [PricingProblem(5), PricingProblem(9), PairProblem(1, 6), PairProblem(2, 6, hourly=0.5)],
    ids=["plain", "other plain", "rich", "rich in two passes"],
)
def test_under_any_limit_each_step_is_right_or_gives_up(problem, threads):
    expected = answers(problem, price(problem, problem.graph()))
    graph, steps_done = problem.graph(), Counter()
    for most in np.geomspace(100, 2e7, 120).astype(int).tolist():
        pricing = price(problem, graph, most_bytes=most, threads=threads)
        found = answers(problem, pricing)
        assert all(ours in (None, theirs) for ours, theirs in zip(found, expected, strict=True))
        assert pricing.bytes <= most
        steps_done[sum(each is not None for each in found)] += 1
    assert steps_done[0] and steps_done[3] and (steps_done[1] or steps_done[2])


def test_a_cache_stays_right_for_others_when_one_call_runs_out_while_filling_it():
    problem = PairProblem(3, 7)
    expected = answers(problem, price(problem, problem.graph()))
    is_missing = np.random.default_rng(0).random((problem.size,) * 2) < 0.5
    narrow = answers(problem, price(problem, problem.graph().without(is_missing)))
    failures = 0
    for most in np.geomspace(2e4, 1e6, 40).astype(int).tolist():
        graph = problem.graph()
        earlier = price(problem, graph.without(is_missing))
        failures += price(problem, graph, most_bytes=most).is_out_of_memory
        assert answers(problem, earlier) == narrow
        assert answers(problem, price(problem, graph)) == expected
    assert failures >= 10


def test_the_cache_is_shared_counted_and_can_be_dropped():
    problem = PairProblem(1, 8)
    graph = problem.graph()
    assert graph.cache_bytes == 0
    pricing = price(problem, graph)
    assert pricing.bytes > graph.cache_bytes == graph.weighted(2).cache_bytes > 0
    graph.drop_caches()
    assert graph.cache_bytes == 0
    assert answers(problem, pricing) == answers(problem, price(problem, graph))


def test_a_cache_that_fills_the_limit_gives_way():
    problem = PairProblem(1, 10)
    graph = problem.graph()
    price(problem, graph)
    most = graph.cache_bytes
    narrow = graph.without(np.random.default_rng(0).random((problem.size,) * 2) < 0.75)
    pricing = price(problem, narrow, most_bytes=most)
    assert pricing.finished and not pricing.is_out_of_memory and graph.cache_bytes < most


def test_other_limits_are_not_taken_for_memory():
    problem = PairProblem(1, 8)
    pricing = price(problem, problem.graph(), most_labels=0)
    assert not pricing.finished and not pricing.is_out_of_memory


def test_bytes_follow_what_is_held():
    routes = Routes()
    for _ in range(1000):
        routes.add(0, range(10), 0.0)
    assert 40_000 <= routes.bytes <= 80_100
    plain = PricingProblem(5).graph()
    assert plain.bytes >= 50 * plain.arc_count > 0
    rich = PairProblem(1, 30).graph()
    assert rich.weighted(2).bytes < rich.bytes
    assert rich.weighted(2).bytes < rich.with_cost_corrections([([60, 0, 30, 61], 1.0)]).bytes


_CRAMPED = """
import resource, sys
from tests.kernel.test_memory import PairProblem, PricingProblem, answers, price

problems = PairProblem(1, 6), PricingProblem(5)
expected = [answers(each, price(each, each.graph())) for each in problems]
large = PairProblem(1, 40, horizon=2000)
graph = large.graph()
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + int(sys.argv[1]) * 2**20, -1))
assert price(large, graph, threads=2).is_out_of_memory
assert [answers(each, price(each, each.graph(), threads=2)) for each in problems] == expected
"""


@pytest.mark.skipif(
    sys.platform != "linux" or "ASAN_OPTIONS" in os.environ, reason="It needs a limit on address space."
)
@pytest.mark.parametrize("megabytes", [5, 40], ids=["no room for a thread", "room for a thread"])
def test_a_full_address_space_ends_only_the_call(megabytes):
    command = [sys.executable, "-c", _CRAMPED, str(megabytes)]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
