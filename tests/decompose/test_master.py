"""The master by itself."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from tests.decompose.problems import town_problem
from tourproof.decompose import COMPONENTS
from tourproof.decompose.branching import Candidate
from tourproof.decompose.context import Context
from tourproof.decompose.generation import Generation
from tourproof.decompose.master import Master
from tourproof.decompose.objective import LeastCost
from tourproof.decompose.rows import routes_of
from tourproof.decompose.skeleton import Skeleton
from tourproof.decompose.switches import Switches
from tourproof.decompose.tree import root_of
from tourproof.formulations.preprocess import build_network
from tourproof.formulations.search import Search, Settings
from tourproof.heuristics.insertion import suggest_insertion_plan
from tourproof.kernel import Flow, Routes


def solved_master(problem=None):
    problem = problem or town_problem(3, 14)
    network, search = build_network(problem), Search.of(problem, Settings())
    suggest_insertion_plan(network, search)
    skeleton = Skeleton(network)
    for component in COMPONENTS:
        component.encode(skeleton)
    context = Context(skeleton, Switches(), search)
    objective = LeastCost(skeleton, search)
    root = root_of(context, objective, Routes())
    master = Master(context, objective, root.snapshot)
    return master, Generation(master, root.space).estimate(100)


def test_a_dropped_route_stays_out_of_a_copy_though_it_was_basic():
    master, solution = solved_master()
    dropped = solution.routes.keys()
    master.drop_routes(np.isin(master.routes.keys(), dropped))
    copy = Master(master.context, master.objective, master.snapshot())
    assert len(dropped) and not np.isin(copy.solve().routes.keys(), dropped).any()


def test_the_duals_of_the_optimum_give_its_value():
    master, solution = solved_master()
    assert not solution.is_artificial
    assert np.isclose(master.dual_value(solution.duals), solution.value)
    assert master.compiled.reduced_costs(master.routes, solution.duals).min() > -1e-6


@pytest.mark.parametrize(
    ("limits", "most"),
    [
        ({}, (3, 3, 6)),
        ({0: 1}, (1, 3, 6)),
        ({1: 0}, (3, 0, 6)),
        ({-1: 4}, (3, 3, 4)),
        ({1: 2, -1: 3}, (3, 2, 3)),
    ],
)
def test_the_routes_add_the_least_that_the_branches_on_their_counts_allow(limits, most):
    master, _ = master_of_two_fleets()
    for fleet, limit in limits.items():
        master.add_rows(branches_on_count(master, fleet, limit + 0.5)[:1])
    master.add_rows(branches_on_count(master, 0, 0.5)[1:])
    master = Master(master.context, master.objective, master.snapshot())
    counts = [each for each in product(range(most[0] + 1), range(most[1] + 1)) if sum(each) <= most[2]]
    for bounds in ([-5.0, -2.0], [-2.0, -5.0], [0.0, -1.0], [0.0, 0.0]):
        assert master.routes_value(bounds) == min(np.dot(each, bounds) for each in counts)


def test_a_fixed_route_counts_against_those_branches():
    master, solution = master_of_two_fleets()
    fixed = solution.routes.take(np.array([0]))
    (fleet,) = fixed.vehicle_types().tolist()
    master.add_rows(
        [branches_on_count(master, owner, value)[0] for owner, value in ((fleet, 2.5), (-1, 4.5))]
    )
    master.commit(fixed, Flow(range(len(master.context.item_of)), fixed.path(0)[1:-1]))
    assert master.routes_value([-5.0 if each == fleet else -2.0 for each in (0, 1)]) == -5 - 2 * 2


def master_of_two_fleets():
    problem = town_problem(3, 8)
    vehicles = tuple(replace(problem.vehicles[0], start=depot, end=depot) for depot in (0, 1))
    return solved_master(replace(problem, vehicles=vehicles * 3))


def branches_on_count(master, fleet, value):
    return Candidate(("routes", fleet, 0, 0), routes_of(master.context.skeleton, fleet), value).rows
