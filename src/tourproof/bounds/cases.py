"""Branch and bound on the shift model's counts of routes, which are whole in any plan."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tourproof.bounds.run import RelaxationRun
from tourproof.bounds.shift_model import ShiftModel
from tourproof.formulations.network import Floats

_MOST_SOLVES = 50
_WHOLE, _LEAST_GAIN = 1e-4, 1e-4
_FEW = 12
"""With more routes than this, rounding gains too little to pay for the solves."""
_LEAP = 1.05
"""A case is set aside once its bound has risen by this factor. Most of those have no plan at all."""


class _Case(NamedTuple):
    """The plans whose counts lie between `lower` and `upper`."""

    bound: float
    lower: Floats
    upper: Floats
    counts: Floats | None = None
    """Those of the relaxation's optimum, if it was reached."""


class Cases:
    def __init__(self, model: ShiftModel, run: RelaxationRun) -> None:
        self._model, self._run, self._solves = model, run, 0

    def bounds(self) -> Iterator[float]:
        """The cases always cover every plan, so the least of their bounds holds for all."""
        program, rows = self._model.program, self._model.counts
        whole = _Case(0.0, program.lower[rows], program.upper[rows])
        cases = [whole]
        while self._run.remaining and self._solves < _MOST_SOLVES:
            least = cases.pop(0)
            parts = [self._solved(least)] if least.counts is None else self._split(least, least.counts)
            if not parts:
                break
            cases = sorted(cases + parts, key=lambda case: case.bound)
            yield cases[0].bound
        program.lower[rows], program.upper[rows] = whole.lower, whole.upper

    def _split(self, case: _Case, counts: Floats) -> list[_Case]:
        """By the number of all routes if that is fractional, or else by the count that gains most."""
        fractional = np.flatnonzero(np.abs(counts - counts.round()) > _WHOLE).tolist()
        if counts[0] > _FEW:
            return []
        is_total = 0 in fractional
        best, to_beat = [], -math.inf if is_total else case.bound * (1 + _LEAST_GAIN)
        for at in [0] if is_total else reversed(fractional):
            is_split = np.arange(len(counts)) == at
            more = self._solved(case._replace(lower=np.where(is_split, np.ceil(counts), case.lower)))
            if more.bound > to_beat:
                fewer = self._solved(case._replace(upper=np.where(is_split, np.floor(counts), case.upper)))
                if fewer.bound > to_beat:
                    best, to_beat = [more, fewer], min(more.bound, fewer.bound) * (1 + _LEAST_GAIN)
        return best

    def _solved(self, case: _Case) -> _Case:
        program, rows = self._model.program, self._model.counts
        program.lower[rows], program.upper[rows] = case.lower, case.upper
        self._solves += 1
        if not program.solve(self._run, enough=_LEAP * case.bound or math.inf):
            return case._replace(counts=None)
        counts = program.totals(self._model.route_columns)[rows].clip(case.lower, case.upper)
        bound = max(case.bound, program.bound())
        return case._replace(bound=bound, counts=counts if program.is_optimal else None)
