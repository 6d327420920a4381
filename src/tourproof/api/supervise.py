"""Holds work to its budget, and ends it on Ctrl-C or SIGTERM, whatever a solver is doing."""

import atexit
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tourproof.formulations.budget import Stopped
from tourproof.formulations.ledger import Progress
from tourproof.formulations.search import Search
from tourproof.model.errors import is_lack_of_memory

POLL_SECONDS = 0.1
# How long a solver that was told to stop may take to hand over its last bound.
_GRACE_SECONDS = 0.8
# Memory can fill up within one poll.
_LOOKS_PER_POLL = 4

_signals: list[int] = []
"""No `Event`: a second signal inside the handler would wait for its lock for ever."""
_abandoned: list["Worker"] = []


@contextmanager
def catching_sigterm() -> Iterator[None]:
    """Unless the program has a handler of its own."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, lambda number, _: _signals.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        _signals.clear()


def is_terminated() -> bool:
    """By SIGTERM, within `catching_sigterm`."""
    return bool(_signals)


class Worker(threading.Thread):
    """Python hears signals only in the main thread, and not while that is inside a solver."""

    def __init__(self, work: Callable[[], None], *, holds_solver: bool = True) -> None:
        super().__init__(name="tourproof", daemon=True)
        self._work, self.holds_solver = work, holds_solver
        self.done = threading.Event()
        self.error: BaseException | None = None

    def run(self) -> None:
        try:
            self._work()
        except Stopped:
            pass
        except BaseException as error:
            self.error = error
        finally:
            self.done.set()

    def abandon(self) -> None:
        _abandoned.append(self)


def supervise(
    work: Callable[[], None], search: Search, progress: Callable[[Progress], object] | None
) -> bool:
    """Do the work in a thread, and return whether a signal ended it.

    A solver that overruns is left behind: the ledger already holds all that it has found.
    """
    worker, interrupted = Worker(work), False
    with catching_sigterm():
        try:
            worker.start()
            _watch(worker, search, progress)
        except KeyboardInterrupt:
            interrupted = True
        finally:
            interrupted |= _wind_down(worker, search)
        interrupted |= is_terminated()
    if worker.error and is_lack_of_memory(worker.error):
        search.ledger.warn("The run ended early, since the machine had no more memory.")
    elif worker.error:
        raise worker.error
    return interrupted


def _watch(worker: Worker, search: Search, progress: Callable[[Progress], object] | None) -> None:
    ledger, budget, looks = search.ledger, search.budget, 0
    while (left := budget.remaining) and not is_terminated():
        if worker.done.wait(min(POLL_SECONDS / _LOOKS_PER_POLL, left)):
            return
        if budget.memory.is_full:
            ledger.warn(f"The run ended at its memory limit of {budget.memory}. Raise --memory-limit.")
            return
        if (looks := looks + 1) % _LOOKS_PER_POLL == 0:
            if ledger.is_settled:
                budget.interrupt()
            if progress:
                progress(ledger.progress)


def _wind_down(worker: Worker, search: Search) -> bool:
    """Says whether Ctrl-C came meanwhile, as from a solver that took it first and then passed it on."""
    give_up = time.monotonic() + _GRACE_SECONDS
    try:
        # Again and again, since a solver that is only just starting misses the call.
        while not worker.done.is_set() and time.monotonic() < give_up:
            search.budget.stop()
            worker.done.wait(POLL_SECONDS / 5)
        time.sleep(0)  # Python notices a signal to another thread only when this one has paused.
    except KeyboardInterrupt:
        return True
    finally:
        if not worker.done.is_set():
            worker.abandon()
    return False


def has_stragglers() -> bool:
    """Whether work that was left behind is still running."""
    _abandoned[:] = [worker for worker in _abandoned if worker.is_alive()]
    return bool(_abandoned)


@atexit.register
def _wait_for_stragglers() -> None:
    """A solver's thread that outlives the interpreter can abort the process."""
    for worker in _abandoned:
        if worker.holds_solver and worker.is_alive():
            worker.join(timeout=30)
