"""A linear program that HiGHS solves, and a bound on it that does not rest on HiGHS being right."""

from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

from tourproof.bounds.effort import Effort
from tourproof.formulations.network import Floats, Ints

ROUNDING = 1e-12
"""The share of its terms' magnitudes by which a sum of floats is lowered, to be on the safe side."""

# Duals from the interior price the columns that are left out far better than those of a corner do.
_INTERIOR: dict[str, Any] = {"solver": "ipx", "run_crossover": "off", "ipm_optimality_tolerance": 1e-7}
_SIMPLEX = {"solver": "simplex"}


class Program:
    """min c x subject to lower <= A x <= upper and x >= 0.

    Rows, columns and coefficients are added before the first solve. Costs and limits may change at any time.
    """

    def __init__(self, *, interior: bool) -> None:
        self.lower, self.upper, self.duals = np.zeros(0), np.zeros(0), np.zeros(0)
        self.costs, self.values, self._most = np.zeros(0), np.zeros(0), np.zeros(0)
        self.soft_columns: list[int] = []
        self._entries: list[tuple[Ints, Ints, Floats]] = []
        self._highs: Any = highspy.Highs()
        options: dict[str, Any] = {"output_flag": False, "presolve": "off"} | (
            _INTERIOR if interior else _SIMPLEX
        )
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def add_rows(self, count: int, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Ints:
        self.lower = np.append(self.lower, np.broadcast_to(lower, count))
        self.upper = np.append(self.upper, np.broadcast_to(upper, count))
        return np.arange(len(self.lower) - count, len(self.lower))

    def add_columns(self, costs: ArrayLike, most: ArrayLike) -> Ints:
        """No plan needs more than `most` of a column. That enters the bound, and is no constraint."""
        first = len(self.costs)
        self.costs = np.append(self.costs, costs)
        self._most = np.append(self._most, np.broadcast_to(most, len(self.costs) - first))
        return np.arange(first, len(self.costs))

    def put(self, rows: ArrayLike, columns: ArrayLike, coefficients: ArrayLike) -> None:
        """The three are broadcast against each other. No place is set twice."""
        at, of, values = (each.ravel() for each in np.broadcast_arrays(rows, columns, coefficients))
        kept = values != 0
        self._entries.append((at[kept], of[kept], values[kept].astype(float)))

    def soften(self, rows: Ints, price: float) -> None:
        """Let the rows be broken at a price, so that an infeasible program has duals, too."""
        for sign in (1, -1):
            columns = self.add_columns(np.full(len(rows), price), 0)
            self.put(rows, columns, sign)
            self.soft_columns += columns.tolist()

    def solve(self, effort: Effort, enough: float = np.inf) -> bool:
        """Whether there are new `values` and `duals`, optimal or not. The simplex stops at `enough`."""
        highs = self._highs
        if not effort.remaining or not (highs.getNumCol() or self._load()):
            return False
        highs.changeColsCost(len(self.costs), np.arange(len(self.costs)), self.costs)
        highs.changeRowsBounds(len(self.lower), np.arange(len(self.lower)), self.lower, self.upper)
        highs.setOptionValue("objective_bound", enough)
        # Its limit counts all the runs of one object.
        highs.setOptionValue("time_limit", highs.getRunTime() + effort.remaining)
        with effort.search.budget.interruptible(self._interrupt):
            highs.run()
        solution = highs.getSolution()
        if not (solution.value_valid and solution.dual_valid):
            return False
        self.values, duals = np.array(solution.col_value), np.array(solution.row_dual)
        self.duals = np.where(np.isfinite(np.where(duals > 0, self.lower, self.upper)), duals, 0.0)
        return bool(np.isfinite(self.duals).all() and np.isfinite(self.values).all())

    @property
    def is_optimal(self) -> bool:
        return bool(self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    def _load(self) -> bool:
        """False if HiGHS refuses, as it does a coefficient that it takes for infinite."""
        rows, columns, values = (np.concatenate(each) for each in zip(*self._entries, strict=True))
        self._entries = [(rows, columns, values)]
        order, count = np.argsort(columns, kind="stable"), len(self.costs)
        matrix = len(order), np.searchsorted(columns[order], np.arange(count)), rows[order], values[order]
        self._highs.clearModel()
        self._highs.addRows(len(self.lower), self.lower, self.upper, 0, [], [], [])
        self._highs.addCols(count, self.costs, np.zeros(count), np.full(count, np.inf), *matrix)
        return (self._highs.getNumRow(), self._highs.getNumCol()) == (len(self.lower), count)

    def _interrupt(self) -> None:
        """Subscribed only now: a callback from the start would wait for the GIL at every iteration."""
        for callback in (self._highs.cbIpmInterrupt, self._highs.cbSimplexInterrupt):
            if not callback.callbacks:
                callback.subscribe(lambda event: event.interrupt())

    def totals(self, columns: ArrayLike) -> Floats:
        """What these columns add to each row."""
        rows, of, values = self._entries[0]
        return np.asarray(
            np.bincount(rows, values * self.values[of] * np.isin(of, columns), len(self.lower)), float
        )

    def bound(self) -> float:
        """For any duals y, c x = y A x + (c - y A) x, and each of the two parts has a least value."""
        rows, columns, values = self._entries[0]
        terms = self.duals[rows] * values
        noise = ROUNDING * (np.abs(self.costs) + np.bincount(columns, np.abs(terms), len(self.costs)))
        reduced = self.costs - np.bincount(columns, terms, len(self.costs)) - noise
        binding = np.flatnonzero(self.duals)
        sides = self.duals[binding] * np.where(self.duals > 0, self.lower, self.upper)[binding]
        parts = np.append(sides, np.minimum(reduced, 0.0) * self._most)
        return float(parts.sum() - ROUNDING * np.abs(parts).sum())
