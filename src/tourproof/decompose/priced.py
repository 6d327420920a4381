"""What is asked of pricing, and what it answers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from tourproof.formulations.network import Floats
from tourproof.kernel import Pricing, RichPricing, Routes

NO_LIMIT = 2**62
_LONGEST_REST = 7
Labelling = Pricing | RichPricing


class Stage(IntEnum):
    NEARBY = 0
    FARTHER = 1
    """These two are local searches around the master's routes, and the others labellings."""
    QUICK = 2
    THOROUGH = 3
    DEEP = 4
    EXACT = 5


class Rest:
    """A heuristic that fails sits out some of its turns, and more of them each time."""

    def __init__(self) -> None:
        self._length = self._left = 0

    def begin(self, *, has_failed: bool) -> None:
        self._length = self._left = min(2 * self._length + 1, _LONGEST_REST) if has_failed else 0

    def is_over(self) -> bool:
        """Each call is one turn."""
        self._left -= 1
        return self._left < 0


@dataclass(frozen=True, eq=False)
class Priced:
    routes: Routes
    """Some with a negative reduced cost."""
    bounds: list[float]
    """For each fleet, no route has a lower reduced cost. Minus infinity unless exact pricing finished."""
    work: int
    labellings: Sequence[Labelling] = ()
    """Of each fleet's graph."""
    reduced_costs: Floats = field(default_factory=lambda: np.zeros(0))
    """Of a pool's routes."""


@dataclass(frozen=True, eq=False)
class Proof:
    """Exact pricing under some duals y, and the Lagrangian bound that follows (Lasdon 1970):

        y b + sum over the fleets of (most routes) * min(0, least reduced cost)

    It holds for any y of the right signs, so the LP's tolerances cannot make it too high. A plan that
    uses a route costs at least this bound plus the route's reduced cost.
    """

    bound: float
    duals: Floats
    priced: Priced
