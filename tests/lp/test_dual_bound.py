"""The bound from any duals, against exact arithmetic and against HiGHS."""

import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

from tourproof.lp.bound import dual_bound
from tourproof.lp.highs import SIMPLEX, Highs, RejectedError


def exact_bound(costs, matrix, row_limits, column_limits, duals):
    exact = np.vectorize(Fraction, otypes=[object])

    def least(rates, lower, upper):
        return sum(
            rate * Fraction(a if rate > 0 else b) for rate, a, b in zip(rates, lower, upper, strict=True)
        )

    reduced = exact(costs) - exact(duals) @ exact(matrix)
    return least(exact(duals), *row_limits) + least(reduced, *column_limits)


@pytest.mark.parametrize("seed", range(20))
def test_the_bound_is_tight_at_the_optimum_and_true_for_any_duals(seed):
    rng = np.random.default_rng(seed)
    matrix, inside = rng.normal(size=(6, 9)), rng.uniform(-1, 1, 9)
    costs, column_limits = rng.normal(size=9) * 10.0 ** (seed % 7), (inside - 2, inside + 1)
    row_limits = matrix @ inside - rng.random(6), matrix @ inside + rng.random(6)
    entries = (*np.nonzero(matrix), matrix.ravel())
    highs = Highs(SIMPLEX)
    highs.load(costs, 0.0, column_limits, row_limits, (9 * np.arange(7), *entries[1:]), np.zeros(9, bool))
    assert highs.run(60) == "optimal"

    def bound(duals):
        found = dual_bound(costs, entries, row_limits, column_limits, duals)
        assert found <= exact_bound(costs, matrix, row_limits, column_limits, duals)
        return found

    assert bound(highs.duals()) == pytest.approx(highs.objective(), rel=1e-7)
    assert bound(highs.duals() + rng.normal(size=6) * 10.0 ** (seed % 14)) < highs.objective()


@pytest.mark.parametrize(
    ("dual", "most", "expected"), [(2, 5, 6), (-1, 5, 0), (3, 5, 4), (3, np.inf, -np.inf), (np.nan, 5, 0)]
)
def test_a_missing_limit_is_never_leaned_on(dual, most, expected):
    """min 2 x subject to x >= 3."""
    entries = np.array([0]), np.array([0]), np.array([1.0])
    limits = (np.array([3.0]), np.array([np.inf])), (np.zeros(1), np.array([most], float))
    assert dual_bound(np.array([2.0]), entries, *limits, np.array([dual], float)) == pytest.approx(expected)


def test_a_coefficient_that_highs_takes_for_infinite_is_rejected():
    highs = Highs()
    highs.add_empty_rows(np.ones(1), np.ones(1))
    with pytest.raises(RejectedError):
        highs.add_scattered_columns(np.ones(1), np.array([0]), np.array([0]), np.array([1e300]))


def test_importing_the_wrapper_loads_no_solver():
    code = "import sys, tourproof.lp.highs; sys.exit('highspy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
