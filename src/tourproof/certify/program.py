"""The rows that both relaxations' linear programs have, on HiGHS."""

from collections.abc import Sequence

import highspy
import numpy as np

from tourproof.certify.effort import Clock, OutOfTime
from tourproof.validate.certificate.instance import Array, Instance
from tourproof.validate.certificate.verifier import Counts

INF = highspy.kHighsInf


class Stuck(Exception):
    """HiGHS gave up. What is proved so far stands."""


class Program:
    """Rows: each task is done or skipped; the numbers of routes; the number of skips; then the caller's.

    Costs come in the verifier's units, and `scale` of those make one of HiGHS's. Artificial columns at the
    price `ceiling` keep it feasible: they only limit the duals, and any duals give a bound.
    """

    def __init__(self, instance: Instance, counts: Counts, scale: float, ceiling: float) -> None:
        self.highs, self.scale, self.ceiling = highspy.Highs(), scale, ceiling
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("presolve", "off")
        self.highs.setOptionValue("solver", "simplex")
        tasks = len(instance.tasks)
        self.count_rows = {fleet: tasks + k for k, fleet in enumerate(counts)}
        self.first_free_row = tasks + len(counts) + 1
        self.add_empty_rows([*[(1, 1)] * tasks, *counts.values(), (0, instance.skips)])

        loose = np.array([*range(tasks), *self.count_rows.values()], dtype=int)
        self.artificials = len(loose)
        self.add_columns(np.full(len(loose), ceiling), np.arange(len(loose)), loose, np.ones(len(loose)))
        column = {shipment: k for k, shipment in enumerate(instance.penalties)}
        entries = [(column[shipment], task) for (shipment, _), task in instance.tasks.items()]
        skip_row = self.first_free_row - 1
        entries += [(column[s], skip_row) for s, penalty in instance.penalties.items() if penalty is None]
        penalties = np.array([min(penalty or 0, 2 * ceiling) for penalty in instance.penalties.values()])
        columns, rows = np.array(entries, dtype=int).reshape(-1, 2).T
        self.add_columns(penalties.astype(float), columns, rows, np.ones(len(rows)))
        self.first_free_column = self.highs.getNumCol()

    def add_empty_rows(self, ranges: Sequence[tuple[float, float]]) -> None:
        lower, upper = np.array(ranges, dtype=float).reshape(-1, 2).T.copy()
        nothing = np.zeros(0, dtype=np.int32)
        self.highs.addRows(
            len(ranges), lower, upper, 0, np.zeros(len(ranges), np.int32), nothing, np.zeros(0)
        )

    def add_row(self, at_most: float, columns: Array) -> None:
        """The caller's columns with these numbers add up to at most so much."""
        indices = (columns + self.first_free_column).astype(np.int32)
        self.highs.addRow(-INF, at_most, len(indices), indices, np.ones(len(indices)))

    def add_columns(self, costs: Array, columns: Array, rows: Array, values: Array) -> None:
        """The entries may come in any order, and `columns` count from the first new one."""
        order, count = np.argsort(columns, kind="stable"), len(costs)
        starts = np.searchsorted(columns[order], np.arange(count)).astype(np.int32)
        entries = rows[order].astype(np.int32), values[order].astype(float)
        scaled = np.minimum(costs / self.scale, 1e12)
        self.highs.addCols(count, scaled, np.zeros(count), np.full(count, INF), len(order), starts, *entries)

    def solve(self, clock: Clock, *, primal: bool = False) -> None:
        """Sets `value` and `duals` in the verifier's units, and the `amounts` of the caller's columns."""
        highs = self.highs
        for strategy in (4 if primal else 1, 1):
            clock.check()
            highs.setOptionValue("simplex_strategy", strategy)
            highs.setOptionValue("time_limit", highs.getRunTime() + clock.remaining)
            highs.run()
            if (status := highs.getModelStatus()) == highspy.HighsModelStatus.kOptimal:
                break
            if status == highspy.HighsModelStatus.kTimeLimit:
                raise OutOfTime
            highs.clearSolver()
        else:
            raise Stuck
        solution = highs.getSolution()
        amounts = np.array(solution.col_value)
        self.value = highs.getObjectiveValue() * self.scale
        self.duals = np.array(solution.row_dual) * self.scale
        self.amounts = amounts[self.first_free_column :]
        self.is_artificial = bool(amounts[: self.artificials].sum() > 1e-6)
