"""What a tree node is made of can be written down and read back."""

import pickle

import numpy as np
import pytest

from tourproof.kernel import Flow, RankOne, Routes


def copied(value):
    return pickle.loads(pickle.dumps(value))


def contents(routes):
    paths = [routes.path(route) for route in range(len(routes))]
    return routes.vehicle_types().tolist(), paths, routes.costs().tolist()


def some_routes(count):
    routes = Routes()
    for k in range(count):
        routes.add(k % 3, [65_535, *range(k), 9], k / 7)
    return routes


@pytest.mark.parametrize("count", [0, 1, 50])
def test_routes_survive_pickling(count):
    assert contents(copied(some_routes(count))) == contents(some_routes(count))


def test_a_state_whose_paths_are_cut_short_is_refused():
    *rest, nodes = some_routes(3).__getstate__()
    with pytest.raises(ValueError, match="wrong size"):
        Routes.__new__(Routes).__setstate__((*rest, np.array(nodes[:-1])))


def test_routes_can_be_extended_by_themselves():
    routes = some_routes(50)
    routes.extend(routes)
    assert contents(routes) == tuple(2 * each for each in contents(some_routes(50)))


def test_rows_survive_pickling():
    flow, cut = copied((Flow([1, 2], [3], 4), RankOne([0, 2, 5], [1, 1, 2], 3, [(0, 1), (1, 2)], True)))
    assert (flow.tails, flow.heads, flow.vehicle_type) == ([1, 2], [3], 4)
    assert (cut.requests, cut.numerators, cut.denominator) == ([0, 2, 5], [1, 1, 2], 3)
    assert (cut.memory, cut.forgets, cut.limit) == ([(0, 1), (1, 2)], True, 1)
