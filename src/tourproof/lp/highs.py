"""The one place that talks to HiGHS. It is loaded with the first model, since many a run needs none."""

import math
from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from tourproof.lp.bound import Floats, Indices
from tourproof.model import SolverError

Mask = NDArray[np.bool_]
Places = NDArray[np.int8]
AT_LOWER, AT_UPPER, BASIC = 0, 1, 2
Status = Literal["optimal", "infeasible", "stopped", "out of steps", "failed"]

SIMPLEX: Mapping[str, object] = {"solver": "simplex", "presolve": "off"}
RESTARTED_SIMPLEX: Mapping[str, object] = {
    **SIMPLEX,
    "simplex_scale_strategy": 0,
    # Exact steepest-edge weights would be computed afresh after each change.
    "simplex_dual_edge_weight_strategy": 1,
}
"""For a master LP, which changes between all its solves, and whose entries are small whole numbers."""
INTERIOR: Mapping[str, object] = {
    "solver": "ipx",
    "presolve": "off",
    "run_crossover": "off",
    "ipm_optimality_tolerance": 1e-7,
}
"""Duals from the interior price the columns that are left out far better than those of a corner do."""

_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_STATUSES: dict[str, Status] = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    # No cost is ever negative, so no objective is unbounded.
    "kUnboundedOrInfeasible": "infeasible",
    "kTimeLimit": "stopped",
    "kInterrupt": "stopped",
    "kObjectiveBound": "stopped",
    "kIterationLimit": "out of steps",
}


class RejectedError(SolverError):
    """HiGHS does not take a model or a change to it, as when it takes a coefficient for infinite."""


class Timer(Protocol):
    @property
    def remaining(self) -> float: ...


class Tree(NamedTuple):
    """The state of a branch and bound."""

    nodes: int
    bound: float
    incumbent: float


def slack_basis(rows: int, columns: int) -> Places:
    return np.repeat([BASIC, AT_LOWER], [rows, columns]).astype(np.int8)


class Highs:
    """min c x subject to lower <= A x <= upper, and x >= 0 unless it says otherwise. Changes keep the basis.

    A basis, and the flags of `remove`, run over the rows and then the columns. What HiGHS answers is true
    only within its tolerances: `tourproof.lp.bound` turns its duals into a bound.
    """

    def __init__(self, options: Mapping[str, object] = RESTARTED_SIMPLEX) -> None:
        import highspy

        self.steps = self.work = 0
        """Both are those of the last `solve`."""
        self._highspy: Any = highspy
        self._highs: Any = highspy.Highs()
        self._strategy = _DUAL_SIMPLEX
        self.set(output_flag=False, **options)

    def set(self, **options: object) -> None:
        for name, value in options.items():
            self._check(self._highs.setOptionValue(name, value), f"the value {value} of its option {name}")

    # The model

    def add_rows(
        self, lower: Floats, upper: Floats, starts: Indices, columns: Indices, entries: Floats
    ) -> None:
        self._check(
            self._highs.addRows(len(lower), lower, upper, len(entries), starts[:-1], columns, entries)
        )
        self._strategy = _DUAL_SIMPLEX

    def add_row(self, lower: float, upper: float, columns: Indices, entries: Floats) -> None:
        self.add_rows(np.array([lower]), np.array([upper]), np.array([0, len(columns)]), columns, entries)

    def add_empty_rows(self, lower: Floats, upper: Floats) -> None:
        self.add_rows(lower, upper, np.zeros(len(lower) + 1, np.int32), np.zeros(0, np.int32), np.zeros(0))

    def add_columns(self, costs: Floats, starts: Indices, rows: Indices, entries: Floats) -> None:
        lower, upper = np.zeros(len(costs)), np.full(len(costs), np.inf)
        self._check(
            self._highs.addCols(len(costs), costs, lower, upper, len(entries), starts[:-1], rows, entries)
        )

    def add_scattered_columns(self, costs: Floats, rows: Indices, columns: Indices, entries: Floats) -> None:
        """The entries may come in any order, and `columns` count from the first new one."""
        order = np.argsort(columns, kind="stable")
        starts = np.searchsorted(columns[order], np.arange(len(costs) + 1))
        self.add_columns(costs, starts, rows[order], entries[order])

    def load(
        self,
        costs: Floats,
        offset: float,
        column_limits: tuple[Floats, Floats],
        row_limits: tuple[Floats, Floats],
        by_row: tuple[Indices, Indices, Floats],
        is_integer: Mask,
    ) -> None:
        """A whole model at once. `by_row` is as in `add_rows`."""
        starts, columns, entries = by_row
        sizes = len(costs), len(starts) - 1, len(entries)
        form = int(self._highspy.MatrixFormat.kRowwise), int(self._highspy.ObjSense.kMinimize)
        matrix = starts.astype(np.int32), columns.astype(np.int32), entries
        self._check(
            self._highs.passModel(
                *sizes,
                *form,
                offset,
                costs,
                *column_limits,
                *row_limits,
                *matrix,
                is_integer.astype(np.int32),
            )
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

    # Where a run starts

    def basis(self) -> Places:
        basis, status = self._highs.getBasis(), self._highspy.HighsBasisStatus
        if not basis.valid:
            return slack_basis(self._highs.getNumRow(), self._highs.getNumCol())
        places = {status.kBasic: BASIC, status.kUpper: AT_UPPER}
        return np.array(
            [places.get(each, AT_LOWER) for each in (*basis.row_status, *basis.col_status)], np.int8
        )

    def set_basis(self, places: Places) -> None:
        basis, status = self._highspy.HighsBasis(), self._highspy.HighsBasisStatus
        statuses = [(status.kLower, status.kUpper, status.kBasic)[place] for place in places.tolist()]
        rows = self._highs.getNumRow()
        basis.row_status, basis.col_status = statuses[:rows], statuses[rows:]
        self._check(self._highs.setBasis(basis))
        self._strategy = _DUAL_SIMPLEX

    def forget_basis(self) -> None:
        self._highs.clearSolver()

    def suggest(self, values: Floats) -> None:
        """A first incumbent."""
        self._highs.setSolution(len(values), np.arange(len(values), dtype=np.int32), values)

    # Solving

    def run(self, seconds: float) -> Status:
        highs = self._highs
        # The pool keeps the size that an earlier run gave it, and HiGHS refuses any other.
        threads = highs.getOptionValue("threads")[1]
        if threads and highs.getThreadSchedulerNumThreads() not in (0, threads):
            highs.resetThreadScheduler(True)
        # The limit counts all runs of one object.
        self.set(time_limit=highs.getRunTime() + max(0.0, seconds))
        highs.run()
        return _STATUSES.get(highs.getModelStatus().name, "failed")

    def solve(self, most_steps: int, timer: Timer) -> float | None:
        """The optimum or, after the most steps, an estimate of it. None if it fails or is stopped.

        The primal simplex runs if the changes since the last solve have left its solution feasible.
        """
        self.set(simplex_strategy=self._strategy, simplex_iteration_limit=most_steps)
        status, nonzeros = self.run(timer.remaining), self._highs.getNumNz()
        self._strategy = _PRIMAL_SIMPLEX
        self.steps = max(0, self._highs.getInfoValue("simplex_iteration_count")[1])
        self.work = 300_000 + 50 * nonzeros + self.steps * (20_000 + 2 * nonzeros)
        return self.objective() if status in ("optimal", "out of steps") else None

    def try_row(
        self, lower: float, upper: float, columns: Indices, entries: Floats, most_steps: int, timer: Timer
    ) -> float | None:
        """Solve with one more row, and then go back."""
        basis = self._highs.getBasis()
        self.add_row(lower, upper, columns, entries)
        value = self.solve(most_steps, timer)
        self._check(self._highs.deleteRows(1, np.array([self._highs.getNumRow() - 1])))
        self._highs.setBasis(basis)
        return value

    # While it runs. No function that is given here may raise: an error cannot pass through the solver.

    def interrupt(self) -> None:
        """Stops this run of an LP and all later ones. Any thread may call it."""
        # Subscribed only now: a callback from the start would wait for the GIL at every iteration.
        for callback in (self._highs.cbIpmInterrupt, self._highs.cbSimplexInterrupt):
            if not callback.callbacks:
                callback.subscribe(lambda event: event.interrupt())

    def watch_simplex(self, should_stop: Callable[[], bool]) -> None:
        self._highs.cbSimplexInterrupt.subscribe(lambda event: should_stop() and event.interrupt())

    def watch_tree(
        self, should_stop: Callable[[Tree], bool], on_solution: Callable[[Floats], object]
    ) -> None:
        def poll(event: Any) -> None:
            now = event.data_out
            if should_stop(Tree(now.mip_node_count, now.mip_dual_bound, now.mip_primal_bound)):
                event.interrupt()

        self._highs.cbMipInterrupt.subscribe(poll)
        self._highs.cbMipImprovingSolution.subscribe(
            lambda event: on_solution(np.array(event.data_out.mip_solution))
        )

    # What the last run found

    def objective(self) -> float:
        return float(self._highs.getObjectiveValue())

    def values(self) -> Floats:
        return np.array(self._highs.getSolution().col_value)

    def duals(self) -> Floats:
        return np.array(self._highs.getSolution().row_dual)

    def reduced_costs(self) -> Floats:
        return np.array(self._highs.getSolution().col_dual)

    def has_duals(self) -> bool:
        """And values, though neither need be optimal."""
        solution = self._highs.getSolution()
        return bool(solution.value_valid and solution.dual_valid)

    def tree(self) -> Tree:
        info = self._highs.getInfo()
        if not info.valid:
            return Tree(0, -math.inf, math.inf)
        is_found = info.primal_solution_status == self._highspy.kSolutionStatusFeasible
        return Tree(info.mip_node_count, info.mip_dual_bound, self.objective() if is_found else math.inf)

    def ending(self) -> str:
        """In HiGHS's own words."""
        return str(self._highs.modelStatusToString(self._highs.getModelStatus()))

    def _check(self, status: object, what: str = "a change to its model") -> None:
        if status == self._highspy.HighsStatus.kError:
            raise RejectedError(f"HiGHS rejects {what}.")
