"""A process that loads the solvers once, and forks for each job: python -m tourproof.service.forkserver FD

Loading them takes thirty times as long as a tiny proof. `multiprocessing` has such a server too, but would
run the caller's script again, and is forbidden to a dask worker.

A job arrives on the socket FD as three open files: its line, its order and its reply. The fork is a keeper,
which forks the solve, since a stuck solver cannot watch itself and a killed server cannot clean up. On the
line the keeper says its process group, and later how the solve ended. It hurries the solve when it hears a
byte, and kills it when the line closes, when it is overdue, or when it has too much memory.
"""

import gc
import os
import pickle
import select
import signal
import socket
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection, Pipe

import psutil

from tourproof.service import solving
from tourproof.service.jobs import Allowance, Job
from tourproof.service.status import Refusal
from tourproof.service.terms import Terms

_POLL_SECONDS = 0.05
# A waiting caller is better served by a late plan than by none, and in an operation nobody waits.
_GRACE_SECONDS, _GRACE_SECONDS_IN_OPERATIONS = 1.0, 30.0
_is_hurried = False


def serve(control: socket.socket) -> None:
    solving.warm_up()
    # Or the collector would write to, and so copy, every page that the forks share.
    gc.freeze()
    signal.signal(signal.SIGUSR1, _hurry)
    signal.signal(signal.SIGCHLD, _reap)
    control.sendall(b"!")
    while (message := socket.recv_fds(control, 1, 3))[0]:
        _fork(partial(_keep, control, *message[1]))
        for descriptor in message[1]:
            os.close(descriptor)


def _hurry(*_: object) -> None:
    global _is_hurried
    _is_hurried = True


def _reap(*_: object) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _fork(work: Callable[[], None]) -> int:
    if child := os.fork():
        return child
    try:
        work()
        os._exit(0)
    except ConnectionError:
        pass  # The server has gone.
    except BaseException:
        traceback.print_exc()
    os._exit(1)


def _keep(control: socket.socket, line: int, order: int, reply: int) -> None:
    control.close()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    os.setsid()
    os.write(line, f"{os.getpid()}\n".encode())
    with open(order, "rb") as file:
        job, allowance = pickle.load(file)
    heard, said = Pipe(duplex=False)
    solve = _fork(partial(_solve, job, allowance, line, reply, said))
    said.close()
    try:
        ending = _watch(solve, job, allowance.memory, line, heard)
    finally:
        os.kill(solve, signal.SIGKILL)
        code = os.waitstatus_to_exitcode(os.waitpid(solve, 0)[1])
    os.write(line, f"{ending or code}\n".encode())


def _watch(solve: int, job: Job, memory: int, line: int, heard: Connection) -> str | None:
    """How the solve ended, or None if it died. It says when it is due once it has read the request."""
    process = psutil.Process(solve)
    due = (job.began or time.monotonic()) + Terms(allows_large=True).limit(job)
    grace = _GRACE_SECONDS_IN_OPERATIONS if job.began is None else _GRACE_SECONDS
    while True:
        ready = select.select([line, heard.fileno()], [], [], _POLL_SECONDS)[0]
        if heard.fileno() in ready:
            try:
                if (due := heard.recv()) is None:
                    return "done"
            except EOFError:
                return None
        if line in ready:
            if not os.read(line, 1):
                return "abandoned"
            os.kill(solve, signal.SIGUSR1)
        if time.monotonic() > due + grace:
            return "overdue"
        with suppress(psutil.Error):
            if process.memory_info().rss > memory:
                return "memory"


def _solve(job: Job, allowance: Allowance, line: int, reply: int, said: Connection) -> None:
    # Or the server would not notice the keeper's death.
    os.close(line)
    outcome: object
    try:
        outcome = solving.answer(job, allowance, lambda: _is_hurried, said.send)
    except Refusal as refusal:
        outcome = refusal
    with open(reply, "wb") as file:
        pickle.dump(outcome, file)
    said.send(None)


if __name__ == "__main__":
    with suppress(ConnectionError):
        serve(socket.socket(fileno=int(sys.argv[1])))
    os._exit(0)
