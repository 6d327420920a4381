"""Passes on what a solver reports from its callbacks, which may come from several of its threads."""

import signal
import threading
from collections.abc import Callable
from typing import Any, Self

from tourproof.formulations.network import Floats
from tourproof.mip.job import NO_BOUND, Job


class Listener:
    """An error cannot pass through the solver. It stops the run, and is raised at the end of the block."""

    def __init__(self, job: Job) -> None:
        self._job, self.nodes = job, 0
        self._errors: list[Exception] = []
        self._has_stopped = False
        self._lock = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._errors:
            raise self._errors[0]

    def found(self, solution: Floats) -> None:
        self._tell(self._job.on_solution, solution)

    def reached(self, nodes: int, bound: float, incumbent: float) -> None:
        """A bound that would close the gap waits for the status, since the run may yet end in an error."""
        self.nodes = nodes
        if abs(bound) < NO_BOUND and bound < self._job.less_gap(min(incumbent, NO_BOUND)):
            self._tell(self._job.on_bound, bound)

    def should_stop(self) -> bool:
        self._has_stopped |= bool(self._tell(self._job.should_stop, self.nodes) or self._errors)
        return self._has_stopped

    def pass_on_ctrl_c(self) -> None:
        """For a run that was interrupted. A solver may take Ctrl-C for itself while it runs."""
        if not self._has_stopped:
            signal.raise_signal(signal.SIGINT)

    def _tell(self, hear: Callable[[Any], object] | None, news: object) -> object:
        with self._lock:
            try:
                return hear and hear(news)
            except Exception as error:
                self._errors.append(error)
                return None
