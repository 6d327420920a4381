"""A process that loads the solvers once, and forks for each job: python -m tourproof.service.forkserver FD

Loading them takes thirty times as long as a tiny proof. `multiprocessing` has such a server too, but would
run the caller's script again, and is forbidden to a dask worker.

A job arrives on the socket FD as three open files: its line, its order and its reply. The fork is a keeper,
which forks the solve, since a stuck solver cannot watch itself and a killed server cannot clean up. On the
line the keeper says its process group, and later how the solve ended. It hurries the solve when it hears a
byte, and kills it when the line closes.
"""

import gc
import os
import pickle
import select
import signal
import socket
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import psutil

from tourproof.service import solving
from tourproof.service.jobs import Allowance, Job
from tourproof.service.status import Refusal

_POLL_SECONDS = 0.05
_hurried = threading.Event()


def serve(control: socket.socket) -> None:
    solving.warm_up()
    # Or the collector would write to, and so copy, every page that the forks share.
    gc.freeze()
    signal.signal(signal.SIGUSR1, lambda *_: _hurried.set())
    signal.signal(signal.SIGCHLD, _reap)
    control.sendall(b"!")
    while (message := socket.recv_fds(control, 1, 3))[0]:
        _fork(partial(_keep, control, *message[1]))
        for descriptor in message[1]:
            os.close(descriptor)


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
    # Without a buffer, this leaves the job that follows it unread.
    with open(order, "rb", buffering=0, closefd=False) as file:
        allowance = pickle.load(file)
    heard, said = os.pipe()
    solve = _fork(partial(_solve, allowance, line, order, reply, said))
    os.close(said)
    try:
        ending = _watch(solve, allowance.memory, line, heard)
    finally:
        os.kill(solve, signal.SIGKILL)
        code = os.waitstatus_to_exitcode(os.waitpid(solve, 0)[1])
    os.write(line, f"{ending or code}\n".encode())


def _watch(solve: int, memory: int, line: int, heard: int) -> str | None:
    """How the solve ended, or None if it died."""
    process = psutil.Process(solve)
    while True:
        ready = select.select([line, heard], [], [], _POLL_SECONDS)[0]
        if heard in ready:
            return "done" if os.read(heard, 1) else None
        if line in ready:
            if not os.read(line, 1):
                return "abandoned"
            os.kill(solve, signal.SIGUSR1)
        with suppress(psutil.Error):
            if process.memory_info().rss > memory:
                return "memory"


def _solve(allowance: Allowance, line: int, order: int, reply: int, said: int) -> None:
    # Or the server would not notice the keeper's death.
    os.close(line)
    with open(order, "rb") as file:
        job: Job = pickle.load(file)
    outcome: object
    try:
        outcome = solving.answer(job, allowance, _hurried.is_set)
    except Refusal as refusal:
        outcome = refusal
    with open(reply, "wb") as file:
        pickle.dump(outcome, file)
    os.write(said, b"!")


if __name__ == "__main__":
    with suppress(ConnectionError):
        serve(socket.socket(fileno=int(sys.argv[1])))
    os._exit(0)
