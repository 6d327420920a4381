"""What the parts of one step of the decomposition share."""

import logging
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from tourproof.decompose.problem.compiled import Compiled, Scheduler
from tourproof.decompose.problem.skeleton import Skeleton
from tourproof.decompose.switches import Switches
from tourproof.decompose.work import SECOND, Experience, SecondThread, Work
from tourproof.formulations.budget import Stopped
from tourproof.formulations.ledger import Ledger
from tourproof.formulations.search import Search
from tourproof.kernel import Deadline

log = logging.getLogger("tourproof.decompose")


class _OutOfWork(Exception):
    pass


@dataclass(frozen=True, eq=False)
class Context:
    problem: Compiled
    switches: Switches
    search: Search
    scheduler: Scheduler
    deadline: Deadline
    second_thread: SecondThread
    work: Work
    experience: Experience = field(default_factory=Experience)
    on_iteration: Callable[[], None] = lambda: None
    last_work: float = math.inf
    """A heuristic's own search is dropped once the run's work has reached this."""

    @classmethod
    @contextmanager
    def of(cls, problem: Compiled, switches: Switches, search: Search, work: Work) -> Iterator["Context"]:
        """When the block ends, so does whatever the kernel is doing on the second thread."""
        deadline, thread = Deadline(search.budget.remaining), SecondThread(search.settings.threads)
        try:
            with search.budget.interruptible(deadline.expire):
                yield cls(problem, switches, search, problem.scheduler(search), deadline, thread, work)
        finally:
            deadline.expire()
            thread.close()

    @property
    def skeleton(self) -> Skeleton:
        return self.problem.skeleton

    @property
    def ledger(self) -> Ledger:
        return self.search.ledger

    @property
    def spare_threads(self) -> int:
        return self.search.settings.threads - self.second_thread.is_busy

    @property
    def should_stop(self) -> bool:
        return self.search.should_stop or self.deadline.remaining == 0

    def checkpoint(self) -> None:
        if self.should_stop:
            raise Stopped

    def begin_iteration(self) -> float:
        """Of column generation. Heuristics and steps may take a turn. Returns the work until the next."""
        self.on_iteration()
        due = SECOND * self.search.pause(self.work.total() / SECOND)
        if self.work.total() > self.last_work:
            raise _OutOfWork
        return due - self.work.total()

    @contextmanager
    def aside(self, most_work: float, known: Experience) -> Iterator["Context"]:
        """For a heuristic's search of another problem. The block is left after this much work."""
        last_work = min(self.last_work, self.work.total() + most_work)
        try:
            yield replace(self, experience=Experience(dict(known.work), plan=known.plan), last_work=last_work)
        except _OutOfWork:
            if self.work.total() > self.last_work:
                raise

    @contextmanager
    def timed(self, part: str) -> Iterator[None]:
        """The seconds are for the analyst only."""
        began = time.perf_counter()
        try:
            yield
        finally:
            self.ledger.count(f"{part}_seconds", time.perf_counter() - began)
