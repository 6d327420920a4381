"""A bound on a linear program from any duals at all (Neumaier and Shcherbina 2004).

For any y, c x = y A x + (c - y A) x. The rows' limits give the first part a least value, and the columns'
limits the second. So wrong or unfinished duals make the bound weaker, and never false.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.integer]

ROUNDING = 1e-12
"""The share of its terms' magnitudes by which a sum of floats is lowered, to be on the safe side."""


def safe_sum(terms: Floats) -> float:
    """At most the sum that exact arithmetic would give."""
    return float(terms.sum() - ROUNDING * np.abs(terms).sum())


def usable_duals(duals: Floats, lower: Floats, upper: Floats) -> Floats:
    """With zero for each dual that is no number, or leans on a limit which its row does not have."""
    return np.where(np.isfinite(duals) & np.isfinite(np.where(duals > 0, lower, upper)), duals, 0.0)


def dual_bound(
    costs: Floats,
    entries: tuple[Indices, Indices, Floats],
    row_limits: tuple[Floats, Floats],
    column_limits: tuple[Floats, Floats],
    duals: Floats,
) -> float:
    """No x within the limits costs less. `entries` has the row, the column and the value of each in A."""
    rows, columns, values = entries
    duals = usable_duals(duals, *row_limits)
    terms = duals[rows] * values
    reduced = costs - np.bincount(columns, terms, len(costs))
    noise = ROUNDING * (np.abs(costs) + np.bincount(columns, np.abs(terms), len(costs)))
    # The true reduced cost lies between these two, and the least product is at one of them.
    by_column = np.minimum(_least(reduced - noise, *column_limits), _least(reduced + noise, *column_limits))
    bound = safe_sum(np.append(_least(duals, *row_limits), by_column))
    return -np.inf if np.isnan(bound) else bound


def _least(rates: Floats, lower: Floats, upper: Floats) -> Floats:
    return rates * np.where(rates > 0, lower, np.where(rates < 0, upper, 0.0))
