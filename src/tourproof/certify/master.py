"""The linear program over routes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tourproof.certify.program import Program
from tourproof.validate.certificate.document import CapacityCut, SubsetRowCut
from tourproof.validate.certificate.instance import Array, Instance
from tourproof.validate.certificate.verifier import Counts

Cut = CapacityCut | SubsetRowCut


class Column(NamedTuple):
    fleet: int
    nodes: tuple[int, ...]
    cost: float = 0.0


class Master(Program):
    """For one set of cuts. A point is the duals of the tasks and then the charges of the cuts."""

    def __init__(
        self, instance: Instance, counts: Counts, cuts: Sequence[Cut], scale: float, ceiling: float
    ) -> None:
        super().__init__(instance, counts, scale, ceiling)
        self.instance, self.cuts = instance, cuts
        self.columns: list[Column] = []
        self._known: dict[tuple[int, tuple[int, ...]], float] = {}
        self.add_empty_rows([(-np.inf, cut.at_most) for cut in cuts])
        self._inside = np.zeros((len(instance.tasks) + 1, len(cuts)), dtype=bool)
        self._kept = self._inside.copy()
        self._is_capacity = np.array([isinstance(cut, CapacityCut) for cut in cuts], dtype=bool)
        for k, cut in enumerate(cuts):
            self._inside[list(cut.tasks), k] = True
            self._kept[[*cut.tasks, *(cut.memory if isinstance(cut, SubsetRowCut) else ())], k] = True

    @property
    def point(self) -> Array:
        charges = np.maximum(0, -self.duals[self.first_free_row :])
        return np.concatenate([self.duals[: len(self.instance.tasks)], charges])

    def entries(self, columns: Sequence[Column]) -> Array:
        """A row of coefficients for each column."""
        count, tasks = len(columns), len(self.instance.tasks)
        padded = np.full((max((len(each.nodes) for each in columns), default=0), count), self.instance.depot)
        for k, each in enumerate(columns):
            padded[: len(each.nodes), k] = each.nodes
        entries = np.zeros((count, self.first_free_row + len(self.cuts)), dtype=np.float32)
        armed, every = np.zeros((count, len(self.cuts)), dtype=bool), np.arange(count)
        for task in self.instance.task_of[padded]:
            entries[every, task] += task < tasks
            inside = self._inside[task]
            entries[:, self.first_free_row :] += armed & inside
            armed = np.where(self._is_capacity, inside, (armed & self._kept[task]) ^ inside)
        entries[:, self.count_rows[None]] = 1
        entries[every, [self.count_rows[each.fleet] for each in columns]] = 1
        return entries

    def add(self, columns: Sequence[Column], entries: Array | None = None) -> None:
        entries = self.entries(columns) if entries is None else entries
        at, rows = np.nonzero(entries)
        self.add_columns(np.array([each.cost for each in columns], dtype=float), at, rows, entries[at, rows])
        self.columns += columns
        self._known |= {each[:2]: each.cost for each in columns}

    def add_improving(self, priced: Sequence[Column], point: Array) -> int:
        """Of columns with their reduced costs at a point, those that the program's own duals would take."""
        entries, tasks = self.entries(priced), len(self.instance.tasks)
        costs = np.array([each.cost for each in priced], dtype=float)
        costs += entries[:, :tasks] @ point[:tasks] - entries[:, self.first_free_row :] @ point[tasks:]
        margin = 1e-6 * self.scale
        taken = [
            k
            for k in np.flatnonzero(costs - entries @ self.duals < -margin).tolist()
            if costs[k] < self._known.get(priced[k][:2], np.inf) - margin
        ]
        if taken:
            self.add([priced[k]._replace(cost=costs[k]) for k in taken], entries[taken])
        return len(taken)

    def best_columns(self, count: int) -> list[Column]:
        """By reduced cost, those in use first."""
        reduced = self.highs.reduced_costs()[self.first_free_column :]
        return [self.columns[k] for k in np.argsort(reduced - self.amounts, kind="stable")[:count]]

    def charged(self, point: Array) -> list[Cut]:
        charges = zip(self.cuts, point[len(self.instance.tasks) :], strict=True)
        return [replace(cut, dual=round(charge)) for cut, charge in charges if charge >= 1]
