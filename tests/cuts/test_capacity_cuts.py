"""Both searches for violated capacity inequalities."""

from itertools import pairwise

import numpy as np
import pytest

from tourproof.cuts.growing import grown_cuts
from tourproof.cuts.merging import merged_cuts


def merged(shares, flows):
    return merged_cuts(shares, *np.nonzero(flows), flows[flows > 0])


both = pytest.mark.parametrize(
    "find", [lambda *given: grown_cuts(*given, 10), merged], ids=["grown", "merged"]
)


def along(*paths):
    flows = np.zeros((6, 6))
    for path in paths:
        for arc in pairwise(path):
            flows[arc] = 1
    return flows


@both
def test_a_subtour_is_found_without_any_load(find):
    assert ((0, 1, 2), 2) in find(np.zeros((6, 1)), along([0, 1, 2, 0], [3, 4, 5]))


@both
def test_a_route_is_cut_off_by_whichever_load_overfills_it(find):
    shares = np.array([[0.1] * 6, [0.4, 0.4, 0.4, 0.1, 0.1, 0.1]]).T
    assert find(shares, along([0, 1, 2], [3, 4, 5])) == [((0, 1, 2), 1)]


@both
def test_routes_that_are_exactly_full_violate_nothing(find):
    assert find(np.array([[0.1, 0.2, 0.7, 1 / 3, 1 / 3, 1 / 3]]).T, along([0, 1, 2], [3, 4, 5])) == []
