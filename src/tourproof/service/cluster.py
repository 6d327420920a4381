"""Does jobs on a dask.distributed cluster. Each worker gives a job its own process, as the server would.

Only bytes travel, so the workers need neither the files nor the credentials for them.
"""

import threading
import uuid
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import cache
from typing import Any

from google.rpc import code_pb2 as codes

from tourproof.analysis.cluster import connect
from tourproof.model import InputError
from tourproof.service.jobs import Allowance, Answer, Job
from tourproof.service.launcher import Launcher
from tourproof.service.status import Refusal

_POLL_SECONDS = 0.2
_starting = threading.Lock()


class Cluster:
    """A Runner. The scheduler gives the job of a worker that dies to another."""

    def __init__(self, address: str, allowance: Allowance) -> None:
        self._address, self._allowance = address, allowance
        self._lock = threading.Lock()
        self._client = connect(address)
        # A request with a matrix is such a graph, and scattered data would be lost with its worker.
        warnings.filterwarnings("ignore", "Sending large graph")
        if not self._client.nthreads():
            warnings.warn(f"The scheduler at {address} has no workers. Work waits for one.", stacklevel=2)

    def capacity(self) -> int:
        if self._client.status == "running":
            with suppress(OSError, RuntimeError):
                return max(1, sum(self._client.nthreads().values()))
        return 1

    def run(self, job: Job, is_wanted: Callable[[], bool], is_hurried: Callable[[], bool]) -> Answer:
        while is_wanted():
            # The loss of the scheduler is no fault of the model's, so the job waits for its return.
            with suppress(InputError, CancelledError, ConnectionError):
                if outcome := self._try(self._connected(), job, is_wanted):
                    if isinstance(outcome, Refusal):
                        raise outcome
                    return outcome
        raise Refusal(codes.CANCELLED, "The solve was cancelled.")

    def close(self) -> None:
        self._client.close()

    def _connected(self) -> Any:
        with self._lock:
            if self._client.status != "running":
                self._client.close()
                self._client = connect(self._address)
            return self._client

    def _try(self, client: Any, job: Job, is_wanted: Callable[[], bool]) -> Answer | Refusal | None:
        future = client.submit(_work, job, self._allowance, key=f"tourproof-solve-{uuid.uuid4().hex}")
        try:
            while is_wanted() and client.status == "running":
                with suppress(TimeoutError):
                    outcome: Answer | Refusal = future.result(timeout=_POLL_SECONDS)
                    return outcome
        except Exception as error:
            if client.status == "running" and not isinstance(error, CancelledError):
                reason = f"{type(error).__name__}: {error}".splitlines()[0]
                remedy = "Check that the scheduler and the workers have this release, with the service extra."
                return Refusal(codes.INTERNAL, f"The cluster failed ({reason}). {remedy}")
        finally:
            future.release()
        return None


@cache
def _launcher(allowance: Allowance) -> Launcher:
    return Launcher(allowance)


def _work(job: Job, allowance: Allowance) -> Answer | Refusal:
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    try:
        with _starting:
            launcher = _launcher(allowance)
        # dask cannot stop a running task. It only marks it.
        return launcher.run(job, lambda: task.state != "cancelled", lambda: False)
    except Refusal as refusal:
        return refusal.detached()
