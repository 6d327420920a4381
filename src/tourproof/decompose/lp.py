"""The two solvers of the master's LP: the kernel's dense simplex, and HiGHS for what that cannot take."""

from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from tourproof.formulations.network import Floats, Mask
from tourproof.kernel import Deadline
from tourproof.model import SolverError

Indices = NDArray[np.integer]
Places = NDArray[np.int8]
AT_LOWER, AT_UPPER, BASIC = 0, 1, 2
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4


def slack_basis(rows: int, columns: int) -> Places:
    return np.repeat([BASIC, AT_LOWER], [rows, columns]).astype(np.int8)


class Lp(Protocol):
    """min c x subject to lower <= A x <= upper and x >= 0. Every change keeps the basis.

    A basis, and the flags of `remove`, run over the rows and then the columns.
    """

    steps: int
    work: int
    """Both are those of the last solve."""

    def add_rows(
        self, lower: Floats, upper: Floats, starts: Indices, columns: Indices, entries: Floats, /
    ) -> None: ...
    def add_columns(self, costs: Floats, starts: Indices, rows: Indices, entries: Floats, /) -> None: ...
    def remove(self, is_removed: Mask, /) -> None: ...
    def set_costs(self, columns: Indices, costs: Floats, /) -> None: ...
    def hold_at_zero(self, columns: Indices, /) -> None: ...
    def set_limits(self, lower: Floats, upper: Floats, /) -> None: ...
    def basis(self) -> Places: ...
    def set_basis(self, places: Places, /) -> None: ...
    def values(self) -> Floats: ...
    def duals(self) -> Floats: ...

    def solve(self, most_steps: int, stop: Deadline, /) -> float | None:
        """The optimum or, after the most steps, an estimate of it. None if it fails or is stopped."""

    def try_row(
        self,
        lower: float,
        upper: float,
        columns: Indices,
        entries: Floats,
        most_steps: int,
        stop: Deadline,
        /,
    ) -> float | None:
        """Solve with one more row, and then go back."""


class HighsLp:
    def __init__(self) -> None:
        import highspy

        self.steps = self.work = 0
        self._highspy: Any = highspy
        self._highs: Any = highspy.Highs()
        self._strategy = _DUAL_SIMPLEX
        options: dict[str, Any] = {
            "output_flag": False,
            "presolve": "off",
            "solver": "simplex",
            # The entries are small whole numbers already.
            "simplex_scale_strategy": 0,
            # Exact steepest-edge weights would be computed afresh after each change.
            "simplex_dual_edge_weight_strategy": 1,
        }
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def add_rows(
        self, lower: Floats, upper: Floats, starts: Indices, columns: Indices, entries: Floats
    ) -> None:
        self._check(
            self._highs.addRows(len(lower), lower, upper, len(entries), starts[:-1], columns, entries)
        )
        self._strategy = _DUAL_SIMPLEX

    def add_columns(self, costs: Floats, starts: Indices, rows: Indices, entries: Floats) -> None:
        lower, upper = np.zeros(len(costs)), np.full(len(costs), np.inf)
        self._check(
            self._highs.addCols(len(costs), costs, lower, upper, len(entries), starts[:-1], rows, entries)
        )

    def remove(self, is_removed: Mask) -> None:
        rows, columns = map(np.flatnonzero, np.split(is_removed, [self._highs.getNumRow()]))
        self._check(self._highs.deleteCols(len(columns), columns))
        self._check(self._highs.deleteRows(len(rows), rows))

    def set_costs(self, columns: Indices, costs: Floats) -> None:
        self._check(self._highs.changeColsCost(len(columns), columns, costs))

    def hold_at_zero(self, columns: Indices) -> None:
        zeros = np.zeros(len(columns))
        self._check(self._highs.changeColsBounds(len(columns), columns, zeros, zeros))
        self._strategy = _DUAL_SIMPLEX

    def set_limits(self, lower: Floats, upper: Floats) -> None:
        self._check(self._highs.changeRowsBounds(len(lower), np.arange(len(lower)), lower, upper))
        self._strategy = _DUAL_SIMPLEX

    def basis(self) -> Places:
        basis, status = self._highs.getBasis(), self._highspy.HighsBasisStatus
        if not basis.valid:
            return slack_basis(self._highs.getNumRow(), self._highs.getNumCol())
        places = {status.kBasic: BASIC, status.kUpper: AT_UPPER}
        return np.array(
            [places.get(each, AT_LOWER) for each in (*basis.row_status, *basis.col_status)], np.int8
        )

    def set_basis(self, places: Places) -> None:
        basis, status, rows = (
            self._highspy.HighsBasis(),
            self._highspy.HighsBasisStatus,
            self._highs.getNumRow(),
        )
        statuses = [(status.kLower, status.kUpper, status.kBasic)[place] for place in places.tolist()]
        basis.row_status, basis.col_status = statuses[:rows], statuses[rows:]
        self._check(self._highs.setBasis(basis))
        self._strategy = _DUAL_SIMPLEX

    def values(self) -> Floats:
        return np.array(self._highs.getSolution().col_value)

    def duals(self) -> Floats:
        return np.array(self._highs.getSolution().row_dual)

    def solve(self, most_steps: int, stop: Deadline) -> float | None:
        highs, status = self._highs, self._highspy.HighsModelStatus
        highs.setOptionValue("simplex_strategy", self._strategy)
        highs.setOptionValue("simplex_iteration_limit", most_steps)
        # Its limit counts all the runs of one object.
        highs.setOptionValue("time_limit", highs.getRunTime() + stop.remaining)
        highs.run()
        self._strategy = _PRIMAL_SIMPLEX
        self.steps = max(0, highs.getInfoValue("simplex_iteration_count")[1])
        self.work = 300_000 + 50 * highs.getNumNz() + self.steps * (20_000 + 2 * highs.getNumNz())
        is_solved = highs.getModelStatus() in (status.kOptimal, status.kIterationLimit)
        return float(highs.getObjectiveValue()) if is_solved else None

    def try_row(
        self, lower: float, upper: float, columns: Indices, entries: Floats, most_steps: int, stop: Deadline
    ) -> float | None:
        basis = self._highs.getBasis()
        self.add_rows(np.array([lower]), np.array([upper]), np.array([0, len(columns)]), columns, entries)
        value = self.solve(most_steps, stop)
        self._check(self._highs.deleteRows(1, np.array([self._highs.getNumRow() - 1])))
        self._highs.setBasis(basis)
        return value

    def _check(self, status: object) -> None:
        if status == self._highspy.HighsStatus.kError:
            raise SolverError("HiGHS rejected a change to the master LP.")
