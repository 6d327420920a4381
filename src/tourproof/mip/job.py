"""What a solver is asked, and what it answers."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from tourproof.formulations.network import Floats
from tourproof.formulations.search import Settings
from tourproof.mip.program import Program

NO_BOUND = 1e19
"""Solvers write 1e20 or more where they mean infinity."""
_SECONDS_TO_HAND_OVER = 1.0
# Three years. Some solvers take a limit only as a whole number of 32 bits.
_LONGEST = 1e8


@dataclass(frozen=True, kw_only=True)
class Job:
    """A solver that cannot report while it runs ignores the three functions."""

    program: Program
    settings: Settings
    seconds: float
    presolve: bool
    relative_gap: float = 0.0
    absolute_gap: float = 0.0
    tolerance: float = 1e-7
    """By how much a binary may miss 0 or 1, and a constraint its bound."""
    start: Floats | None = None
    on_solution: Callable[[Floats], object] | None = None
    on_bound: Callable[[float], object] | None = None
    should_stop: Callable[[int], bool] | None = None
    """Is given the number of nodes so far."""

    @property
    def seed(self) -> int:
        """One that every solver takes. To CBC, 0 would mean the time of day."""
        return self.settings.seed % 2**30 + 1

    @property
    def seconds_to_search(self) -> float:
        """The last solution must be read and re-timed within the time too."""
        return min(_LONGEST, self.seconds - min(self.seconds / 20, _SECONDS_TO_HAND_OVER))

    def less_gap(self, value: float) -> float:
        return value - max(self.absolute_gap, self.relative_gap * abs(value))

    def outcome(self, is_solved: bool, solution: Floats | None, bound: float, nodes: int) -> "Outcome":
        """Some solvers give their best value as the bound, though they stopped within a gap of it."""
        bound = bound if abs(bound) < NO_BOUND else -math.inf
        if solution is None:
            return Outcome("stopped", None, bound, nodes)
        bound = min(bound, self.less_gap(self.program.value(solution)))
        return Outcome("optimal" if is_solved else "stopped", solution, bound, nodes)


@dataclass(frozen=True)
class Outcome:
    status: Literal["optimal", "infeasible", "stopped"]
    solution: Floats | None = None
    bound: float = -math.inf
    nodes: int = 0
