"""Spreads a study's jobs over a dask.distributed cluster. Each worker isolates its runs as a study does."""

import logging
import uuid
import warnings
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from tourproof.analysis.isolation import run_isolated
from tourproof.analysis.jobs import Job
from tourproof.analysis.rows import Row, completed
from tourproof.model import InputError, TourproofError

_CONNECT_SECONDS = 10.0


def run_on_cluster(jobs: Sequence[Job], address: str) -> Generator[Row, None, None]:
    """The rows, as they finish. The scheduler gives the runs of a worker that dies to another."""
    with _without_tracebacks(), connect(address) as client:
        from distributed import KilledWorker, as_completed

        if not client.nthreads():
            warnings.warn(f"The scheduler at {address} has no workers. Waiting for one.", stacklevel=2)
        # An instance travels once, and as a task: scattered data would be lost with the worker that held it.
        cargoes = {
            cargo: client.submit(bytes, cargo, key=_key("instance"))
            for cargo in dict.fromkeys(job.cargo for job in jobs)
        }
        pending = {client.submit(_work, job.order, cargoes[job.cargo], key=_key("run")): job for job in jobs}
        for future in as_completed(pending, loop=client.loop):
            try:
                row = future.result()
            except KilledWorker:
                message = "Every worker that was given this run died."
                row = completed(pending[future].order | {"status": "crashed", "message": message})
            except Exception as error:
                # This is the cluster's fault and no formulation's, so it is not saved as a row.
                reason = f"{type(error).__name__}: {error}".splitlines()[0]
                raise TourproofError(
                    f"The cluster at {address} failed ({reason}). Check that it is "
                    "up, and that the scheduler and the workers have this release of tourproof."
                ) from error
            # Or the run would be done again if the worker that holds its row died.
            future.release()
            yield row


def connect(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm.addressing import get_address_host_port
    except ImportError:
        raise InputError(
            "A scheduler needs dask. In tourproof's checkout, run: pip install '.[cluster]'"
        ) from None
    try:
        # A client that is given a malformed address hangs when it is thrown away.
        get_address_host_port(address)
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"Cannot reach a dask scheduler at {address!r}: {error}. "
            "Start one with `dask scheduler`, and give its address as tcp://HOST:PORT."
        ) from None


@contextmanager
def _without_tracebacks() -> Iterator[None]:
    """dask logs one for each attempt to reach a scheduler that has gone. Our error says all there is."""

    def is_plain(record: logging.LogRecord) -> bool:
        return not record.exc_info

    logger = logging.getLogger("distributed.client")
    logger.addFilter(is_plain)
    try:
        yield
    finally:
        logger.removeFilter(is_plain)


def _key(kind: str) -> str:
    return f"tourproof-{kind}-{uuid.uuid4().hex}"


def _work(order: Row, cargo: bytes) -> Row:
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    # dask cannot stop a running task. It only marks it, once the study that asked for it has gone.
    return run_isolated(Job(order, cargo), lambda: task is None or task.state != "cancelled")
