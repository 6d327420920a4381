"""Saves a run's plan and bound from a crash that no exception reports: a segmentation fault, or a kill.

The command goes on in a child process, which sends its problem and each change of its ledger to the parent.
If the child dies before its output is whole, the parent goes on in its place, with that ledger and no time.
The fork comes before the library is loaded, when it costs next to nothing and there are no threads.
"""

import ctypes
import os
import pickle
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, TYPE_CHECKING

import click

from tourproof.cli.output import INTERRUPTED, NO_PLAN, say

if TYPE_CHECKING:
    from tourproof.api.run import Run
    from tourproof.model import Problem

OWN_PROCESS = object()
"""As click's `obj`, it says that the command has the process to itself, and so may fork."""
_SET_PARENT_DEATH_SIGNAL = 1
_ENDINGS = (signal.SIGINT, signal.SIGTERM)


class Rescue:
    """For a command that has no parent to stand by."""

    def problem(self, read: Callable[[], "Problem"]) -> "Problem":
        return read()

    def cover(self, run: "Run") -> None:
        """Called before the run begins."""


class _Child(Rescue):
    def __init__(self, pipe: IO[bytes]) -> None:
        self._pipe = pipe

    def problem(self, read: Callable[[], "Problem"]) -> "Problem":
        self.send("problem", problem := read())
        return problem

    def cover(self, run: "Run") -> None:
        own = run.ledger
        own.on_change = lambda: self.send("ledger", (own.plan, own.bounds, own.fewest_skips, own.constant))

    def send(self, name: str, value: object) -> None:
        """Pickled twice, so that the parent needs the library only if it has to go on."""
        with suppress(OSError):
            self._pipe.write(pickle.dumps((name, pickle.dumps(value))))
            self._pipe.flush()


class _Parent(Rescue):
    def __init__(self, heard: dict[str, bytes], death: str) -> None:
        self._heard, self._death = heard, death

    def problem(self, read: Callable[[], "Problem"]) -> "Problem":
        problem: Problem = pickle.loads(self._heard.pop("problem"))
        return problem

    def cover(self, run: "Run") -> None:
        ledger = run.ledger
        if "ledger" in self._heard:
            plan, bounds, skips, ledger.constant = pickle.loads(self._heard["ledger"])
            if plan is not None:
                ledger.suggest(plan)
            for bound in bounds:
                ledger.prove(bound)
            ledger.prove_skips(skips)
        ledger.warn(f"The solver {self._death}. This is what it had found by then.")
        run.search.budget.stop()


@contextmanager
def rescuing() -> Iterator[Rescue]:
    """The block reads, runs and writes the output."""
    if sys.platform != "linux" or click.get_current_context().obj is not OWN_PROCESS:
        yield Rescue()
        return
    incoming, outgoing = (os.fdopen(end, mode) for end, mode in zip(os.pipe(), ("rb", "wb"), strict=True))
    # A process that ignores its children cannot wait for them.
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    # Held back until the parent can pass them on.
    signal.pthread_sigmask(signal.SIG_BLOCK, _ENDINGS)
    child = None
    with suppress(OSError):
        child = os.fork()
    if child:
        outgoing.close()
        yield _stand_by(child, incoming)
        return
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _ENDINGS)
    incoming.close()
    if child is None:
        yield Rescue()
        return
    ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
    own = _Child(outgoing)
    try:
        yield own
    finally:
        own.send("done", None)


def _stand_by(child: int, pipe: IO[bytes]) -> _Parent:
    """Returns only if the child died before its output was whole."""
    handlers = {number: signal.getsignal(number) for number in _ENDINGS}
    for number in (number for number, handler in handlers.items() if handler != signal.SIG_IGN):
        # A terminal sends Ctrl-C to the child too, and a second one would cut its output short.
        signal.signal(number, lambda *_: os.kill(child, signal.SIGTERM))
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _ENDINGS)
    heard: dict[str, bytes] = {}
    with suppress(EOFError, pickle.UnpicklingError):
        while "done" not in heard:
            heard.update([pickle.load(pipe)])
    # A solver that was left behind may still write, and must not wait for a reader.
    pipe.close()
    # It stays a zombie for now, so that no signal can go to a process that has taken its number.
    os.waitid(os.P_PID, child, os.WEXITED | os.WNOWAIT)
    for number, handler in handlers.items():
        signal.signal(number, handler)
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if "done" in heard:
        os._exit(code if code >= 0 else 128 - code)
    if code == -signal.SIGTERM and "problem" not in heard:
        raise SystemExit(INTERRUPTED)
    death = f"died of {signal.Signals(-code).name}" if code < 0 else f"ended with the status {code}"
    death += ", perhaps for lack of memory" * (code == -signal.SIGKILL)
    if "problem" not in heard:
        say(f"error: The process that read the input {death}.", error=True)
        raise SystemExit(NO_PLAN)
    return _Parent(heard, death)
