"""Holds a run to its time limit, and ends it on Ctrl-C, whatever the solver is doing."""

import atexit
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from tourproof.formulations.budget import Stopped
from tourproof.formulations.ledger import Progress
from tourproof.formulations.search import Search

_POLL_SECONDS = 0.1
# How long a solver that was told to stop may take to hand over its last bound.
_GRACE_SECONDS = 0.8

_abandoned: list[threading.Thread] = []


def supervise(
    work: Callable[[], None], search: Search, progress: Callable[[Progress], object] | None
) -> bool:
    """Do the work in a thread, and return whether Ctrl-C ended it.

    Python hears Ctrl-C only in the main thread, and not while that is inside a solver. A solver that
    overruns is left behind: the search already holds all that it has found.
    """
    errors: list[BaseException] = []
    done = threading.Event()

    def guarded() -> None:
        try:
            work()
        except Stopped:
            pass
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()

    worker = threading.Thread(target=guarded, name="tourproof", daemon=True)
    interrupted = False
    try:
        worker.start()
        while (left := search.budget.remaining) and not done.wait(min(_POLL_SECONDS, left)):
            if search.ledger.is_settled:
                search.budget.interrupt()
            if progress:
                progress(search.ledger.progress)
    except KeyboardInterrupt:
        interrupted = True
    finally:
        if not _wind_down(search, done):
            _abandoned.append(worker)
    if errors:
        raise errors[0]
    return interrupted


def _wind_down(search: Search, done: threading.Event) -> bool:
    give_up = time.monotonic() + _GRACE_SECONDS
    with suppress(KeyboardInterrupt):
        # Again and again, since a solver that is only just starting misses the call.
        while not done.is_set() and time.monotonic() < give_up:
            search.budget.stop()
            done.wait(_POLL_SECONDS / 5)
    return done.is_set()


def has_stragglers() -> bool:
    """Whether a solver that was left behind is still running."""
    _abandoned[:] = [worker for worker in _abandoned if worker.is_alive()]
    return bool(_abandoned)


@atexit.register
def _wait_for_stragglers() -> None:
    """A solver's thread that outlives the interpreter can abort the process."""
    for worker in _abandoned:
        worker.join(timeout=30)
