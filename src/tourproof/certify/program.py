"""The rows that both relaxations' linear programs have, on HiGHS."""

from collections.abc import Sequence

import numpy as np

from tourproof.certify.effort import Clock, OutOfTime
from tourproof.lp.highs import SIMPLEX, Highs
from tourproof.validate.certificate.instance import Array, Instance
from tourproof.validate.certificate.verifier import Counts


class Stuck(Exception):
    """HiGHS gave up. What is proved so far stands."""


class Program:
    """Rows: each task is done or skipped; the numbers of routes; the number of skips; then the caller's.

    Costs come in the verifier's units, and `scale` of those make one of HiGHS's. Artificial columns at the
    price `ceiling` keep it feasible: they only limit the duals, and any duals give a bound.
    """

    def __init__(self, instance: Instance, counts: Counts, scale: float, ceiling: float) -> None:
        self.highs, self.scale, self.ceiling = Highs(SIMPLEX), scale, ceiling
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
        self.first_free_column = len(loose) + len(penalties)

    def add_empty_rows(self, ranges: Sequence[tuple[float, float]]) -> None:
        self.highs.add_empty_rows(*np.array(ranges, dtype=float).reshape(-1, 2).T.copy())

    def add_row(self, at_most: float, columns: Array) -> None:
        """The caller's columns with these numbers add up to at most so much."""
        self.highs.add_row(-np.inf, at_most, columns + self.first_free_column, np.ones(len(columns)))

    def add_columns(self, costs: Array, columns: Array, rows: Array, values: Array) -> None:
        """The entries may come in any order, and `columns` count from the first new one."""
        scaled = np.minimum(costs / self.scale, 1e12)
        self.highs.add_scattered_columns(scaled, rows, columns, values.astype(float))

    def solve(self, clock: Clock, *, primal: bool = False) -> None:
        """Sets `value` and `duals` in the verifier's units, and the `amounts` of the caller's columns."""
        highs = self.highs
        for strategy in (4 if primal else 1, 1):
            clock.check()
            highs.set(simplex_strategy=strategy)
            if (status := highs.run(clock.remaining)) == "optimal":
                break
            if status == "stopped":
                raise OutOfTime
            highs.forget_basis()
        else:
            raise Stuck
        amounts = highs.values()
        self.value, self.duals = highs.objective() * self.scale, highs.duals() * self.scale
        self.amounts = amounts[self.first_free_column :]
        self.is_artificial = bool(amounts[: self.artificials].sum() > 1e-6)
