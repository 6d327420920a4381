"""The time and the memory that a run, or one of its steps, may use."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tourproof.formulations.memory import Memory


class Stopped(Exception):
    """Unwinds an engine once it should stop."""


class Budget:
    def __init__(self, seconds: float, memory: Memory | None = None, began: float | None = None) -> None:
        """`began` is the moment, on the monotonic clock, from which the seconds count."""
        self.memory = memory or Memory()
        self._began = time.monotonic() if began is None else began
        self._deadline = self._began + seconds
        self._whole: tuple[Budget, ...] = (self,)
        """This budget, and those that it is a part of."""
        self._interrupts: list[Callable[[], object]] = []
        self._lock = threading.Lock()

    def part(self, seconds: float) -> "Budget":
        """A budget that ends so many seconds from now, or with this one."""
        part = Budget(self.seconds + seconds, self.memory, self._began)
        part._whole += self._whole
        return part

    @property
    def seconds(self) -> float:
        """Since the run began."""
        return time.monotonic() - self._began

    @property
    def remaining(self) -> float:
        return max(0.0, min(each._deadline for each in self._whole) - time.monotonic())

    def checkpoint(self) -> None:
        """Raise `Stopped` if the time is up. Long loops call this."""
        if self.remaining == 0:
            raise Stopped

    def stop(self) -> None:
        """End now, as at the deadline."""
        self._deadline = -math.inf
        self.interrupt()

    @contextmanager
    def interruptible(self, interrupt: Callable[[], object]) -> Iterator[None]:
        """Within this block, `interrupt` is called from another thread, maybe often, once it should stop."""
        for each in self._whole:
            with each._lock:
                each._interrupts.append(interrupt)
        try:
            yield
        finally:
            for each in self._whole:
                with each._lock:
                    each._interrupts.remove(interrupt)

    def interrupt(self) -> None:
        with self._lock:
            interrupts = list(self._interrupts)
        for each in interrupts:
            each()
