"""What RETURN_FAST takes for "the first good plan"."""

import math

_LEAST_EFFORT = 2.0
_LEAST_EFFORT_WITH_SKIPS = 10.0
_WORTHWHILE_SHARE = 0.01


class Patience:
    """A plan is good once the latter half of the effort has brought no clearly better one.

    The least effort is ample for a proof of a tiny request. It is larger while the plan skips mandatory
    shipments that another might serve.
    """

    def __init__(self) -> None:
        self._skips, self._cost, self._improved_at = math.inf, math.inf, 0.0

    def is_spent(self, effort: float, cost: float, skips: int, *, skips_are_proved: bool) -> bool:
        """`effort` is in seconds of work, and the rest describes the best plan by then."""
        if skips < self._skips or cost < self._cost * (1 - _WORTHWHILE_SHARE):
            self._skips, self._cost, self._improved_at = skips, cost, effort
        least = _LEAST_EFFORT if skips_are_proved else _LEAST_EFFORT_WITH_SKIPS
        return effort >= max(least, 2 * self._improved_at)
