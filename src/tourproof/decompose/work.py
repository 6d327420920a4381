"""Counted work. Decisions go by it and not by the clock, so that a run repeats."""

import threading
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field

from tourproof.model import Plan

SECOND = 10**9
"""The work of about one second on one core."""
Work = Counter[str]
"""By the part that did it."""
Job = Callable[[], None]
"""Its random choices are made and its work is counted already, so it can run on any thread."""


@dataclass(eq=False)
class Experience:
    """What column generation has lately met with."""

    work: dict[object, int] = field(default_factory=dict)
    """Of a solve of the "master", and of a call of each stage of pricing."""
    back_off: dict[object, int] = field(default_factory=dict)
    turns_off: dict[object, int] = field(default_factory=dict)
    """By stage: how many turns it had to sit out after its last failure, and how many of those are left."""
    plan: Plan | None = None
    """The last whose routes the master was given."""


class SecondThread:
    """For primal heuristics. If the run has one thread, or cannot start another, the caller does the jobs."""

    def __init__(self, threads: int) -> None:
        self._executor = ThreadPoolExecutor(1) if threads > 1 else None
        self._futures: list[Future[None]] = []
        self._is_idle = threading.Event()
        self._is_idle.set()
        try:
            if self._executor:
                self._executor.submit(int)
        except RuntimeError:
            self._executor = None

    def __bool__(self) -> bool:
        return self._executor is not None

    @property
    def is_busy(self) -> bool:
        return not self._is_idle.is_set()

    def submit(self, jobs: Sequence[Job]) -> None:
        """If it is busy, the caller does them."""

        def run() -> None:
            try:
                for job in jobs:
                    job()
            finally:
                self._is_idle.set()

        if self._executor and jobs and not self.is_busy:
            self.wait()
            self._is_idle.clear()
            self._futures.append(self._executor.submit(run))
        else:
            for job in jobs:
                job()

    def wait(self) -> None:
        """Raises what a job has raised."""
        while self._futures:
            self._futures.pop().result()

    def close(self) -> None:
        if self._executor:
            self._executor.shutdown()
            self.wait()
