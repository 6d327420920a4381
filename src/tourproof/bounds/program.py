"""A relaxation's linear program, written in blocks of rows and columns."""

import numpy as np
from numpy.typing import ArrayLike

from tourproof.bounds.run import RelaxationRun
from tourproof.formulations.network import Floats, Ints
from tourproof.lp.bound import dual_bound, usable_duals
from tourproof.lp.highs import INTERIOR, SIMPLEX, Highs, RejectedError


class Program:
    """min c x subject to lower <= A x <= upper and x >= 0.

    Rows, columns and coefficients are added before the first solve. Costs and limits may change at any time.
    """

    def __init__(self, *, interior: bool) -> None:
        self.lower, self.upper, self.duals = np.zeros(0), np.zeros(0), np.zeros(0)
        self.costs, self.values, self._most = np.zeros(0), np.zeros(0), np.zeros(0)
        self.soft_columns: list[int] = []
        self._entries: list[tuple[Ints, Ints, Floats]] = []
        self.is_optimal = False
        self._options = INTERIOR if interior else SIMPLEX
        self._highs: Highs | None = None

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

    def solve(self, run: RelaxationRun, enough: float = np.inf) -> bool:
        """Whether there are new `values` and `duals`, optimal or not. The simplex stops at `enough`."""
        if not run.remaining:
            return False
        try:
            highs = self._highs = self._highs or self._loaded()
            highs.set_costs(np.arange(len(self.costs)), self.costs)
            highs.set_limits(self.lower, self.upper)
        except RejectedError:
            return False
        highs.set(objective_bound=enough)
        with run.search.budget.interruptible(highs.interrupt):
            self.is_optimal = highs.run(run.remaining) == "optimal"
        if not highs.has_duals():
            return False
        self.values, self.duals = highs.values(), usable_duals(highs.duals(), self.lower, self.upper)
        return bool(np.isfinite(self.values).all())

    def _loaded(self) -> Highs:
        rows, columns, values = (np.concatenate(each) for each in zip(*self._entries, strict=True))
        self._entries = [(rows, columns, values)]
        highs = Highs(self._options)
        highs.add_empty_rows(self.lower, self.upper)
        highs.add_scattered_columns(self.costs, rows, columns, values)
        return highs

    def totals(self, columns: ArrayLike) -> Floats:
        """What these columns add to each row."""
        rows, of, values = self._entries[0]
        return np.asarray(
            np.bincount(rows, values * self.values[of] * np.isin(of, columns), len(self.lower)), float
        )

    def bound(self) -> float:
        """From the latest duals, under the present costs and limits."""
        limits = (self.lower, self.upper), (np.zeros(len(self._most)), self._most)
        return dual_bound(self.costs, self._entries[0], *limits, self.duals)
