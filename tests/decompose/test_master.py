"""The master by itself."""

from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from tests.decompose.problems import town_problem
from tests.decompose.stepping import root_of
from tourproof.decompose.branching.flows import Candidate
from tourproof.decompose.master.master import Master
from tourproof.kernel import Flow


def solved_master(problem=None):
    root = root_of(problem or town_problem(3, 14))
    return root.master, root.solution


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
    for vehicle_type, limit in limits.items():
        master.add_rows(branches_on_count(master, vehicle_type, limit + 0.5)[:1])
    master.add_rows(branches_on_count(master, 0, 0.5)[1:])
    master = Master(master.context, master.objective, master.snapshot())
    counts = [each for each in product(range(most[0] + 1), range(most[1] + 1)) if sum(each) <= most[2]]
    for bounds in ([-5.0, -2.0], [-2.0, -5.0], [0.0, -1.0], [0.0, 0.0]):
        assert master.routes_value(bounds) == min(np.dot(each, bounds) for each in counts)


def test_a_fixed_route_counts_against_those_branches():
    master, solution = master_of_two_fleets()
    fixed = solution.routes.take(np.array([0]))
    (vehicle_type,) = fixed.vehicle_types().tolist()
    master.add_rows(
        [branches_on_count(master, owner, value)[0] for owner, value in ((vehicle_type, 2.5), (-1, 4.5))]
    )
    master.take_as_given(fixed, Flow(range(len(master.context.problem.request_of)), fixed.path(0)[1:-1]))
    assert master.routes_value([-5.0 if each == vehicle_type else -2.0 for each in (0, 1)]) == -5 - 2 * 2


def master_of_two_fleets():
    problem = town_problem(3, 8)
    vehicles = tuple(replace(problem.vehicles[0], start=depot, end=depot) for depot in (0, 1))
    return solved_master(replace(problem, vehicles=vehicles * 3))


def branches_on_count(master, vehicle_type, value):
    return Candidate("routes", vehicle_type).rows(master.context.skeleton, value)


def test_the_bound_allows_for_its_own_rounding():
    """Duals of this size leave the sum no digits after the point."""
    master, solution = solved_master()
    requests = len(master.context.skeleton.requests)
    for seed in range(20):
        duals = np.zeros(len(solution.duals))
        duals[:requests] = np.random.default_rng(seed).uniform(-1e17, 1e17, requests)
        skips = (Fraction(cost) - Fraction(duals[k]) for k, cost in master.objective.skip_costs.items())
        exact = Fraction(master.constant) + sum(map(Fraction, duals)) + sum(min(0, each) for each in skips)
        assert (
            exact - 10**7
            < master.lagrangian(duals, [0.0] * len(master.context.skeleton.vehicle_types))
            <= exact
        )
