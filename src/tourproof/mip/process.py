"""Runs a solver's program so that it can be stopped, and never outlives this process.

Pyomo would wait for it without listening, and leave it running when this process ends.
"""

import os
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

_POLL_SECONDS = 0.02
# How long it may take to write its best solution. A search that has stopped waits little longer.
_SECONDS_AFTER_STOP, _SECONDS_AFTER_DEADLINE = 0.6, 3.0
# Its input ends when this process does, even if that is killed.
_WATCHDOG = 'read _; kill -s KILL -- "-$0"'


class Process:
    """Interrupts the program at a deadline on the monotonic clock, or once it should stop."""

    def __init__(self, deadline: float, should_stop: Callable[[], bool]) -> None:
        self._deadline, self._should_stop = deadline, should_stop
        self.was_interrupted = False
        self.log = ""

    def execute(self, command: Any) -> tuple[int, str]:
        """Stands in for `_execute_command` of Pyomo's solvers. Returns the exit status and the log."""
        with (
            tempfile.TemporaryFile("w+") as script,
            tempfile.TemporaryFile("w+", errors="replace") as log,
        ):
            script.write(command.get("script") or "")
            script.seek(0)
            # A group of its own takes in what a wrapper script starts, and hears Ctrl-C only from here.
            with subprocess.Popen(
                command.cmd,
                stdin=script,
                stdout=log,
                stderr=log,
                env=command.env,
                cwd=command.get("cwd"),
                start_new_session=True,
            ) as process:
                try:
                    with _watched(process):
                        self._wait(process)
                finally:
                    _signal(process, signal.SIGKILL)
            log.seek(0)
            self.log = log.read()
            return process.returncode, self.log

    def _wait(self, process: "subprocess.Popen[bytes]") -> None:
        give_up = self._deadline + _SECONDS_AFTER_DEADLINE
        while process.poll() is None and (now := time.monotonic()) < give_up:
            if should_stop := self._should_stop():
                give_up = min(give_up, now + _SECONDS_AFTER_STOP)
            if not self.was_interrupted and (should_stop or now >= self._deadline):
                self.was_interrupted = True
                _signal(process, signal.SIGINT)
            with suppress(subprocess.TimeoutExpired):
                process.wait(_POLL_SECONDS)
        self.was_interrupted |= process.returncode is None


@contextmanager
def _watched(process: "subprocess.Popen[bytes]") -> Iterator[None]:
    command, quiet = ["/bin/sh", "-c", _WATCHDOG, str(process.pid)], subprocess.DEVNULL
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, start_new_session=True
    ) as watchdog:
        try:
            yield
        finally:
            watchdog.kill()


def _signal(process: "subprocess.Popen[bytes]", number: int) -> None:
    if process.poll() is None:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, number)
