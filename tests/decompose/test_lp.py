"""The kernel's simplex against HiGHS, through the changes that a master makes."""

import numpy as np
import pytest

import tourproof
from tests.decompose.problems import town_problem
from tourproof.decompose.master import master
from tourproof.kernel import Deadline, Simplex
from tourproof.lp.highs import BASIC, Highs

STEPS = 10**6


def sparse(matrix):
    """By its rows."""
    rows, columns = np.nonzero(matrix)
    return np.searchsorted(rows, np.arange(len(matrix) + 1)), columns, matrix[rows, columns].astype(float)


@pytest.mark.parametrize("seed", range(25))
def test_both_solvers_agree_after_each_change(seed):
    rng, stop = np.random.default_rng(seed), Deadline(60)
    items = int(rng.integers(5, 40))
    ours, theirs = lps = Simplex(vectorised=seed % 2 == 0), Highs()

    def change(method, *arguments):
        for lp in lps:
            getattr(lp, method)(*arguments)

    def solve():
        value = ours.solve(STEPS, stop)
        assert value == pytest.approx(theirs.solve(STEPS, stop), abs=1e-5)
        return value

    change("add_columns", np.full(items, 50.0), *sparse(np.zeros((items, 0))))
    change("add_rows", np.ones(items), np.ones(items), *sparse(np.eye(items)))
    for _ in range(6):
        rows, columns = len(ours.basis()) - len(ours.values()), len(ours.values())
        # Whole costs and equal rows make for many ties.
        entries = rng.choice(3, (40, rows), p=(0.8, 0.19, 0.01))
        change("add_columns", rng.integers(5, 30, 40).astype(float), *sparse(entries))
        value, columns = solve(), columns + 40
        cuts = (rng.random((5, columns)) < 0.3) * (np.arange(columns) >= items)
        _, indices, values = sparse(cuts[:1])
        tried = [lp.try_row(-np.inf, 0.0, indices, values, STEPS, stop) for lp in lps]
        assert tried[0] == pytest.approx(tried[1], abs=1e-5)
        assert solve() == pytest.approx(value)
        change("add_rows", np.full(5, -np.inf), np.ones(5), *sparse(cuts))
        change("hold_at_zero", np.unique(rng.integers(items, columns, 2)))
        change("set_costs", np.arange(items), rng.uniform(10, 60, items))
        value = solve()
        is_basic, position = ours.basis() == BASIC, np.arange(rows + 5 + columns) - rows - 5
        is_cut = (position < 0) & (position >= items - rows - 5)
        change(
            "remove",
            (is_cut & is_basic) | ((position >= items) & ~is_basic & (rng.random(len(position)) < 0.3)),
        )
        ours.set_basis(ours.basis())
        assert solve() == pytest.approx(value) and ours.steps == 0


def test_highs_takes_over_when_the_simplex_fails(monkeypatch):
    class Failing(Simplex):
        def solve(self, most_steps, stop):
            return None

    problem = town_problem(1, 14)
    expected = tourproof.solve(problem, "decompose", threads=1)
    monkeypatch.setattr(master, "Simplex", Failing)
    result = tourproof.solve(problem, "decompose", threads=1)
    assert result.statistics["simplex_failures"] > 0
    assert (result.status, result.cost) == ("optimal", pytest.approx(expected.cost))


def test_wrong_duals_never_raise_a_bound(monkeypatch):
    class Lying(Simplex):
        def duals(self):
            return 1.3 * super().duals() + 1

    problem = town_problem(1, 14)
    expected = tourproof.solve(problem, "decompose", threads=1)
    monkeypatch.setattr(master, "Simplex", Lying)
    result = tourproof.solve(problem, "decompose", threads=1, time_limit=1, options={"annealing": False})
    assert result.lower_bound <= expected.cost + 1e-6 and not result.warnings
