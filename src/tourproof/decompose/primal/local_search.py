"""Gives annealing its share of the work: beside the tree if there is a second thread, and else in between."""

from tourproof.decompose.context import Context
from tourproof.decompose.master.solution import Solution
from tourproof.decompose.primal.annealing import Annealer
from tourproof.decompose.work import SECOND, Job


class LocalSearch:
    share_beside, share_between = 0.6, 0.25
    """Of the other work. It shrinks while runs only find the best plan again."""

    def __init__(self, context: Context, annealer: Annealer) -> None:
        self._context, self._annealer, self._thread = context, annealer, context.second_thread

    def start(self) -> None:
        """A short run for each thread, and longer ones while mandatory requests are left over."""
        for effort in (1, 2, 4):
            if effort > 1 and self._context.ledger.skips_are_proved:
                return
            for job in self._annealer.first(self._context, effort):
                self._thread.submit([job])
            self._thread.wait()

    def improve(self, solution: Solution | None) -> None:
        work, jobs = self._context.work, list[Job]()
        if self._thread.is_busy:
            return
        share = (self.share_beside if self._thread else self.share_between) / (1 + self._annealer.repeats / 4)
        for _ in range(8):
            if work["local search"] < share * (work.total() - work["local search"]):
                jobs += self._annealer.following(self._context, solution)
        self._thread.submit(jobs)

    def complete(self, solution: Solution) -> None:
        """Make a plan of what a dive has left."""
        self._annealer.complete(self._context, solution)

    def go_on(self) -> None:
        """On this thread and the other, until the time is up. A step that waits has this thread first."""
        context = self._context

        def loop() -> None:
            while not context.should_stop and (jobs := self._annealer.prolonged(context)):
                for job in jobs:
                    job()

        if self._thread:
            self._thread.submit([loop])
        context.search.pause(context.work.total() / SECOND)
        loop()
