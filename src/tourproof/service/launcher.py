"""Does each job in a process of its own on this machine, and makes a status of whatever happens to it."""

import os
import pickle
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile

from google.rpc import code_pb2 as codes

from tourproof.service.jobs import MEGABYTE, Allowance, Answer, Job
from tourproof.service.status import Refusal

_POLL_SECONDS = 0.05
_STANDARD_ERROR = 2


class Launcher:
    """A Runner. It starts `forkserver.py`, and starts it again if it dies."""

    def __init__(self, allowance: Allowance, workers: int = 1) -> None:
        self._allowance, self._workers = allowance, workers
        self._lock = threading.Lock()
        self._start()

    def capacity(self) -> int:
        return self._workers

    def run(self, job: Job, is_wanted: Callable[[], bool], is_hurried: Callable[[], bool]) -> Answer:
        # These files have no names, so no crash can leave them behind.
        with TemporaryFile() as order, TemporaryFile() as reply:
            pickle.dump((job, self._allowance), order)
            order.seek(0)
            with self._send(order.fileno(), reply.fileno()) as line:
                ending = _listen(line, is_wanted, is_hurried)
            if ending != "done":
                raise self._explained(ending)
            reply.seek(0)
            outcome: Answer | Refusal = pickle.load(reply)
        if isinstance(outcome, Refusal):
            raise outcome
        return outcome

    def close(self) -> None:
        with self._lock:
            self._stop()

    def _start(self) -> None:
        self._control, theirs = socket.socketpair()
        paths = os.pathsep.join(str(Path(each).absolute()) for each in sys.path)
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "tourproof.service.forkserver", str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                stdout=_STANDARD_ERROR,
                pass_fds=[theirs.fileno()],
                # A process that forks must have one thread.
                env=os.environ | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"},
                # Ctrl-C is for the server, which decides what becomes of the solves.
                start_new_session=True,
            )
        if not self._control.recv(1):
            self._process.wait()
            raise Refusal(codes.INTERNAL, "The solvers failed to load. The server's log says why.")

    def _stop(self) -> None:
        self._control.close()
        self._process.kill()
        self._process.wait()

    def _send(self, order: int, reply: int) -> socket.socket:
        line, theirs = socket.socketpair()
        with self._lock, theirs:
            files = [theirs.fileno(), order, reply]
            try:
                socket.send_fds(self._control, [b"!"], files)
            except ConnectionError:
                self._stop()
                self._start()
                socket.send_fds(self._control, [b"!"], files)
        return line

    def _explained(self, ending: str) -> Refusal:
        if ending == "memory":
            cap = f"{self._allowance.memory // MEGABYTE} MB"
            remedy = "Send a smaller model, or raise --memory."
            return Refusal(codes.RESOURCE_EXHAUSTED, f"The solve needed more than {cap} of memory. {remedy}")
        if ending == "abandoned":
            return Refusal(codes.CANCELLED, "The solve was cancelled.")
        if ending == "overdue":
            return Refusal(
                codes.DEADLINE_EXCEEDED, "The time ran out before there was an answer. Allow more."
            )
        code = int(ending)
        if -code in (signal.SIGKILL, signal.SIGTERM):
            # Google's clients send the request again on this code, so it is not for what would recur.
            return Refusal(codes.UNAVAILABLE, "The solve was killed from outside. Send the request again.")
        cause = f"signal {-code}, {signal.strsignal(-code)}" if code < 0 else f"exit status {code}"
        return Refusal(codes.INTERNAL, f"The solve crashed ({cause}). The server's log may say more.")


def _listen(line: socket.socket, is_wanted: Callable[[], bool], is_hurried: Callable[[], bool]) -> str:
    """The keeper's word on how the solve ended."""
    line.settimeout(_POLL_SECONDS)
    heard = b""
    while heard.count(b"\n") < 2:
        if not is_wanted():
            return "abandoned"
        if is_hurried():
            with suppress(OSError):
                line.send(b"!")
        try:
            more = line.recv(100)
        except TimeoutError:
            continue
        except ConnectionError:
            more = b""
        if not more:
            if heard:  # The keeper was killed, and has left the solve behind.
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(int(heard), signal.SIGKILL)
            return str(-signal.SIGKILL)
        heard += more
    return heard.split()[1].decode()
