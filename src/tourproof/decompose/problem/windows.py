"""Quantities that grow along a route, and how well each would keep labels in order."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tourproof.formulations.network import Ints, Mask

NG_SIZE = 8
"""An ng-route remembers about this many requests at first."""


@dataclass(eq=False)
class WindowResource:
    """A quantity that grows along each arc, and waits for a window at each node.

    v_j is the least value in a window of j with v_j >= v_i + steps[i, j]. No step is negative.
    """

    steps: Ints
    windows: list[list[tuple[int, int]]]
    """For each node, disjoint and in order. A node without any cannot be visited."""

    @classmethod
    def of_sum(cls, amounts: Ints, limit: int) -> Self:
        """The sum of `amounts` over a route's nodes is at most `limit`."""
        size = len(amounts)
        return cls(np.broadcast_to(amounts, (size, size)), [[(0, limit)]] * size)

    @property
    def extent(self) -> tuple[int, int]:
        spans = [span for spans in self.windows for span in spans] or [(0, 0)]
        return min(first for first, _ in spans), max(last for _, last in spans)

    def least_steps(self, arcs: Mask) -> list[int]:
        """The least step from another visit into each visit that has one, in order."""
        between = arcs[:-2, :-2]
        steps = np.where(between, self.steps[:-2, :-2], np.iinfo(np.int64).max)
        return sorted(steps.min(axis=0, initial=np.iinfo(np.int64).max)[between.any(axis=0)].tolist())

    def looseness(self, arcs: Mask) -> float:
        """About how many visits fit into a typical window."""
        widths = [spans[-1][1] - spans[0][0] for spans in self.windows[:-2] if spans]
        return float(np.mean(widths or [0]) / (np.mean(self.least_steps(arcs) or [1]) + 1e-9))

    def longest_path(self, arcs: Mask) -> float:
        """About the most visits that it lets an ng-route make. Infinite if a cycle is free."""
        free = arcs & (self.steps == 0)
        while (is_inner := free.any(axis=0) & free.any(axis=1)).any():
            if is_inner.all():
                return np.inf
            free = free[np.ix_(is_inner, is_inner)]
        first, last = self.extent
        steps = self.least_steps(arcs)[:NG_SIZE]
        return (last - first) / (sum(steps) / len(steps) + 1e-9) if steps else 1.0
