"""The producer's two limits: the time that it has, and the steps that it may ask of the verifier."""

import time
from collections.abc import Callable
from typing import NamedTuple

from tourproof.validate.certificate.budget import MOST_STEPS, Budget
from tourproof.validate.certificate.document import Proof
from tourproof.validate.certificate.verifier import Whole

STEPS_IN_ALL = MOST_STEPS * 2 // 5
_STEPS_BETWEEN_LOOKS = 20_000


class OutOfTime(Exception):
    pass


class Proved(NamedTuple):
    bound: Whole
    proof: Proof | None
    steps: int
    """What the verifier will spend on it."""


NOTHING = Proved(0, None, 0)


class Clock:
    """`left` gives the seconds that the caller still allows, which may drop to none at any moment."""

    def __init__(self, left: Callable[[], float], share: float = 1.0) -> None:
        self._left, self._end = left, time.monotonic() + left() * share

    @property
    def remaining(self) -> float:
        return max(0.0, min(self._left(), self._end - time.monotonic()))

    def part(self, share: float) -> "Clock":
        return Clock(lambda: self.remaining, share)

    def check(self) -> None:
        if not self.remaining:
            raise OutOfTime


class TimedBudget(Budget):
    def __init__(self, clock: Clock, steps: int = STEPS_IN_ALL) -> None:
        super().__init__(steps)
        self._clock, self._next_look = clock, 0

    def spend(self, steps: int) -> None:
        self.spent += steps
        if self.spent >= self._next_look:
            self._next_look = self.spent + _STEPS_BETWEEN_LOOKS
            super().spend(0)
            self._clock.check()
