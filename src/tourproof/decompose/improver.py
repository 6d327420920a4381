"""Gives the attempts at plans their share of the work, and their thread."""

from concurrent.futures import Future, ThreadPoolExecutor

from tourproof.decompose._kernel import Routes
from tourproof.decompose.attempts import Attempt
from tourproof.decompose.context import Context
from tourproof.decompose.plain_attempts import PlainAttempts
from tourproof.decompose.rich_attempts import RichAttempts
from tourproof.decompose.solution import Solution

# Of the other work: on a thread of its own, and in between.
_SHARE_BESIDE, _SHARE_BETWEEN = 0.6, 0.25


class Improver:
    """With several threads it works beside the tree, and with one in between."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._attempts = (RichAttempts if context.rich_fleets else PlainAttempts)(context)
        self._helper = ThreadPoolExecutor(1) if context.threads > 1 else None
        self._job: Future[None] | None = None

    @property
    def met(self) -> Routes:
        """The routes of the good plans of the first runs."""
        return self._attempts.met

    def start(self) -> None:
        """A short run for each thread, and longer ones while mandatory items are left over."""
        for effort in (1, 2, 4):
            if effort > 1 and self._context.search.skips_are_proved:
                return
            for attempt in self._attempts.first(effort):
                self._submit([attempt])
            self._wait()

    def improve(self, solution: Solution | None) -> None:
        """Spend a share of the run's work, which shrinks while attempts only find the best plan again."""
        work, attempts = self._context.work, list[Attempt]()
        if self._context.is_helper_busy:
            return
        share = (_SHARE_BESIDE if self._helper else _SHARE_BETWEEN) / (1 + self._attempts.confirmations / 4)
        for _ in range(8):
            if work["local search"] < share * (work.total() - work["local search"]):
                attempts += self._attempts.following(solution)
        self._submit(attempts)

    def complete(self, fixed: Routes, rest: Solution) -> None:
        self._attempts.complete(fixed, rest)

    def close(self) -> None:
        if self._helper:
            self._helper.shutdown()
            self._wait()

    def _submit(self, attempts: list[Attempt]) -> None:
        """To the other thread if it is free."""
        context = self._context

        def run() -> None:
            for attempt in attempts:
                attempt()

        def run_beside() -> None:
            try:
                run()
            finally:
                context.is_helper_busy = False

        if self._helper and attempts and not context.is_helper_busy:
            self._wait()
            context.is_helper_busy = True
            self._job = self._helper.submit(run_beside)
        else:
            run()

    def _wait(self) -> None:
        if self._job:
            self._job.result()
