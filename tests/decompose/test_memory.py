"""What the decomposition gives up when memory is short, and that its answers stay true."""

import pickle
from itertools import count

import pytest

import tourproof
from tests.decompose.problems import town_problem
from tests.decompose.rich_problems import rich_town, with_features
from tests.support.exhaustive import optimum
from tests.support.optima import assert_proves
from tourproof.decompose.master.rows import Kind
from tourproof.decompose.pricing import labelling
from tourproof.decompose.pricing.labelling import LabellingPricer
from tourproof.decompose.tree.search import Tree
from tourproof.formulations.memory import Memory

HARD_WAY = {"annealing": False, "pyvrp": False, "enumeration": False, "ladder": False}


def solve(problem, **options):
    return tourproof.solve(problem, "decompose", threads=1, options=HARD_WAY | options)


@pytest.fixture
def pickled_nodes(monkeypatch):
    """Each node is written down and read again, without its warm start."""
    push, depths = Tree._push, []

    def push_a_copy(tree, node):
        depths.append(node.depth)
        push(tree, pickle.loads(pickle.dumps(node.bare())))

    monkeypatch.setattr(Tree, "_push", push_a_copy)
    return depths


@pytest.mark.parametrize("enumeration", [False, True])
def test_a_node_that_was_written_down_is_solved_all_the_same(enumeration, request):
    problems = [town_problem(1, 13), town_problem(4, 16), rich_town(8, 6), rich_town(2, 8), rich_town(17, 7)]
    best = [solve(each, enumeration=True) for each in problems]
    depths = request.getfixturevalue("pickled_nodes")
    for problem, known in zip(problems, best, strict=True):
        result = solve(problem, enumeration=enumeration, rank_one_cuts=False)
        assert_proves(result, (known.skipped_mandatory, known.cost))
    assert max(depths) >= 2


def test_so_are_its_decisions_on_times_and_routes(pickled_nodes):
    for seed in range(16):
        theme = ["precedence", "hourly_costs"] if seed % 2 else ["global_duration_cost", "time_windows"]
        problem = with_features(seed, theme, 2, shipments=3)
        assert_proves(solve(problem, first_plan=False), optimum(problem))
    assert max(pickled_nodes) >= 3


def test_open_nodes_lose_their_warm_starts_first(monkeypatch):
    problem, options = town_problem(4, 16), {"rank_one_cuts": False, "capacity_cuts": False}
    best, free, is_short = solve(problem, **options), Tree.free_memory, [False]

    def free_memory(tree):
        is_short[0] = True
        try:
            return free(tree)
        finally:
            is_short[0] = False

    grow = Tree._solve
    monkeypatch.setattr(Tree, "_solve", lambda tree, node: grow(tree, node) or free_memory(tree))
    monkeypatch.setattr(Memory, "spare", property(lambda _: -1 if is_short[0] else 10**9))
    result = solve(problem, **options)
    assert result.statistics["warm_starts_dropped"] > 0 and not result.warnings
    assert_proves(result, (best.skipped_mandatory, best.cost))


def test_then_pricing_gives_up_its_cuts(monkeypatch):
    problem, price, has_cuts = town_problem(5, 24), LabellingPricer.price, [False]
    best = solve(problem)

    def price_in_less(pricer, master, *given):
        has_cuts[0] = any(row.kind is Kind.RANK_ONE for row in master.rows)
        return price(pricer, master, *given)

    limits = labelling.PricingLimits
    monkeypatch.setattr(LabellingPricer, "price", price_in_less)
    monkeypatch.setattr(
        labelling,
        "PricingLimits",
        lambda **given: limits(**given | {"most_bytes": 1} if has_cuts[0] else given),
    )
    result = solve(problem)
    assert result.statistics["rollbacks"] > 0
    assert_proves(result, (best.skipped_mandatory, best.cost))


@pytest.mark.parametrize("looks", [0, 10, 40])
@pytest.mark.parametrize("make", [town_problem, rich_town])
def test_at_last_the_plan_and_a_true_bound_come_with_a_warning(make, looks, monkeypatch):
    problem, taken = make(8, 12), count()
    best = tourproof.solve(problem, "decompose", threads=1)
    monkeypatch.setattr(Memory, "spare", property(lambda _: 10**9 if next(taken) < looks else -1))
    result = solve(problem, first_plan=True, annealing=True, branching=False)
    assert 0 < result.lower_bound <= best.cost + 1e-6 <= result.cost + 2e-6
    assert result.status == "optimal" or "memory limit" in result.warnings[-1] or next(taken) <= looks
    assert looks or result.status == "feasible"
