"""Strong branching for precedence: whether to split a fractional solution on time, and where."""

import math
from typing import NamedTuple

from tourproof.decompose.branching import estimate, score
from tourproof.decompose.coupling import Coupling, Split
from tourproof.decompose.master import Master
from tourproof.decompose.moments import RichSpace
from tourproof.decompose.paths import Space, restricted
from tourproof.decompose.rows import Row
from tourproof.decompose.solution import Solution

# A split comes before any cuts if its children gain about this share of the gap.
_URGENT = 0.15


class _Tried(NamedTuple):
    split: Split
    values: list[float]
    """An estimate for each child."""


class TimeSplits:
    def __init__(self, coupling: Coupling | None) -> None:
        self._coupling = coupling
        self._solution: Solution | None = None
        self._found: _Tried | None = None

    def urgent(self, master: Master, space: Space, solution: Solution) -> Split | None:
        if (best := self._best(master, space, solution)) is None:
            return None
        gain = math.sqrt(math.prod(max(0.0, value - solution.value) for value in best.values))
        return best.split if gain > _URGENT * abs(master.objective.gap(solution.value)) else None

    def better_than(
        self, rows: tuple[Row, Row], master: Master, space: Space, solution: Solution
    ) -> Split | None:
        if (best := self._best(master, space, solution)) is None:
            return None
        rival = [estimate(master, restricted(space, row), row) for row in rows]
        return best.split if score(master, solution, best.values) >= score(master, solution, rival) else None

    def _best(self, master: Master, space: Space, solution: Solution) -> _Tried | None:
        if self._coupling is None or not isinstance(space, RichSpace) or solution.is_integral:
            return None
        if self._solution is not solution:
            tried = [
                _Tried(split, [estimate(master, each.space) for each in split.children])
                for split in self._coupling.telling_splits(master, space, solution)
            ]
            self._found = max(tried, key=lambda each: score(master, solution, each.values), default=None)
            self._solution = solution
        return self._found
