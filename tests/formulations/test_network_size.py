import pytest

from tests.support.tiny_plans import dropped_at, problem_of, van
from tourproof.formulations.preprocess import build_network
from tourproof.model import UnsupportedError


def test_a_graph_that_would_exhaust_memory_is_refused_before_it_is_built():
    problem = problem_of([dropped_at(1)] * 5000, [van(fixed_cost=cost) for cost in range(9)])
    with pytest.raises(UnsupportedError, match="5,000 visits for 9 different vehicles"):
        build_network(problem)


def test_classes_of_one_kind_share_their_measures_but_not_their_arcs():
    one, other = build_network(
        problem_of([dropped_at(1, allowed_vehicles=frozenset({1}))], [van()] * 2)
    ).classes
    assert one.gap is other.gap
    assert (one.nodes, other.nodes) == ([], [0])
