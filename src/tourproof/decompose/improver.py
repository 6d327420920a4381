"""Gives the attempts at plans their share of the work, and their thread."""

import threading
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager

from tourproof.decompose.attempts import Attempt
from tourproof.decompose.context import Context
from tourproof.decompose.plain_attempts import PlainAttempts
from tourproof.decompose.rich_attempts import RichAttempts
from tourproof.decompose.solution import Solution
from tourproof.kernel import Routes

# Of the other work: on a thread of its own, and in between.
_SHARE_BESIDE, _SHARE_BETWEEN = 0.6, 0.25


class Improver:
    """With several threads it works beside the tree, and with one in between."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._attempts = (RichAttempts if context.rich_fleets else PlainAttempts)(context)
        self._helper = ThreadPoolExecutor(1) if context.threads > 1 else None
        self._jobs: list[Future[None]] = []

    @property
    def met(self) -> Routes:
        """The routes of the good plans of the first runs."""
        return self._attempts.met

    def start(self) -> None:
        """A short run for each thread, and longer ones while mandatory items are left over."""
        for effort in (1, 2, 4):
            if effort > 1 and self._context.search.ledger.skips_are_proved:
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

    @contextmanager
    def beside(self) -> Iterator[None]:
        """Within this block the other thread, if there is one, makes attempt after attempt."""
        is_over = threading.Event()
        if self._helper:
            self._queue([lambda: self._go_on(is_over)])
        try:
            yield
        finally:
            is_over.set()

    def to_the_end(self) -> None:
        """On this thread and the other, until the time is up."""
        with self.beside():
            self._go_on(threading.Event())

    def _go_on(self, is_over: threading.Event) -> None:
        context = self._context
        while not (is_over.is_set() or context.search.should_stop or context.stop.remaining == 0):
            if not (attempts := self._attempts.prolonged()):
                return
            for attempt in attempts:
                attempt()

    def complete(self, fixed: Routes, rest: Solution) -> None:
        self._attempts.complete(fixed, rest)

    def close(self) -> None:
        if self._helper:
            self._helper.shutdown()
            self._wait()

    def _submit(self, attempts: list[Attempt]) -> None:
        """To the other thread if it is free."""
        if self._helper and attempts and not self._context.is_helper_busy:
            self._wait()
            self._queue(attempts)
        else:
            for attempt in attempts:
                attempt()

    def _queue(self, attempts: list[Attempt]) -> None:
        """The other thread makes them after those that it has."""
        assert self._helper is not None
        context = self._context

        def run() -> None:
            context.is_helper_busy = True
            try:
                for attempt in attempts:
                    attempt()
            finally:
                context.is_helper_busy = False

        context.is_helper_busy = True
        self._jobs.append(self._helper.submit(run))

    def _wait(self) -> None:
        while self._jobs:
            self._jobs.pop().result()
