"""Saves a run's plan and bound from a crash that no exception reports: a segmentation fault, or a kill.

The command goes on in a child process, which sends each change of its ledger to the parent. If the child dies
before its output is whole, the parent goes on in its place, with that ledger and no time left.
"""

import ctypes
import os
import pickle
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from tourproof.api.run import Run

OWN_PROCESS = object()
"""As click's `obj`, it says that the command has the process to itself, and so may fork."""
_SET_PARENT_DEATH_SIGNAL = 1
_ENDINGS = (signal.SIGINT, signal.SIGTERM)


@contextmanager
def rescuing(run: "Run") -> Iterator[None]:
    """The block both runs and writes the output."""
    if sys.platform != "linux" or click.get_current_context().obj is not OWN_PROCESS:
        yield
        return
    sys.stdout.flush()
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
        _stand_by(child, incoming, run)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _ENDINGS)
    incoming.close()
    if child != 0:
        yield
        return
    ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
    ledger = run.ledger
    ledger.on_change = lambda: _send(
        outgoing, (ledger.plan, ledger.bounds, ledger.fewest_skips, ledger.constant)
    )
    try:
        yield
    finally:
        with ledger.frozen():
            ledger.on_change = lambda: None
            _send(outgoing, None)


def _send(pipe: IO[bytes], state: object) -> None:
    with suppress(OSError):
        pipe.write(pickle.dumps(state))
        pipe.flush()


def _stand_by(child: int, pipe: IO[bytes], run: "Run") -> None:
    """Returns only if the child died before its output was whole."""
    handlers = {number: signal.getsignal(number) for number in _ENDINGS}
    for number in (number for number, handler in handlers.items() if handler != signal.SIG_IGN):
        # A terminal sends Ctrl-C to the child too, and a second one would cut its output short.
        signal.signal(number, lambda *_: os.kill(child, signal.SIGTERM))
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _ENDINGS)
    state: Any = (None, [], 0, 0.0)
    with suppress(EOFError, pickle.UnpicklingError):
        while state is not None:
            state = pickle.load(pipe)
    # It stays a zombie for now, so that no signal can go to a process that has taken its number.
    os.waitid(os.P_PID, child, os.WEXITED | os.WNOWAIT)
    for number, handler in handlers.items():
        signal.signal(number, handler)
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if state is None:
        os._exit(code if code >= 0 else 128 - code)
    ledger = run.ledger
    plan, bounds, skips, ledger.constant = state
    if plan is not None:
        ledger.suggest(plan)
    for bound in bounds:
        ledger.prove(bound)
    ledger.prove_skips(skips)
    how = f"died of {signal.Signals(-code).name}" if code < 0 else f"ended its process with the status {code}"
    hint = ", perhaps for lack of memory" if -code == signal.SIGKILL else ""
    ledger.warn(f"The solver {how}{hint}. This is what it had found by then.")
    run.search.budget.stop()
