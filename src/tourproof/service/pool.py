"""Lets coroutines wait for a Runner, whose calls block."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from google.rpc import code_pb2 as codes

from tourproof.formats.options import Reading
from tourproof.service.jobs import Answer, Job, Runner
from tourproof.service.status import Refusal

# Threads start only as they are needed, and the callers keep to the runner's capacity.
_MOST_THREADS = 1024


class Pool:
    def __init__(self, runner: Runner, reading: Reading) -> None:
        self._runner, self._reading = runner, reading
        self._threads = ThreadPoolExecutor(_MOST_THREADS)
        self._hurried = threading.Event()

    async def capacity(self) -> int:
        return await asyncio.get_running_loop().run_in_executor(self._threads, self._runner.capacity)

    async def run(self, job: Job) -> Answer:
        """Cancelling this kills the solve."""
        job, gone = replace(job, reading=self._reading), threading.Event()
        try:
            return await asyncio.get_running_loop().run_in_executor(
                self._threads, self._runner.run, job, lambda: not gone.is_set(), self._hurried.is_set
            )
        except OSError as error:
            raise Refusal(codes.RESOURCE_EXHAUSTED, f"The solve could not be started: {error}.") from error
        finally:
            gone.set()

    def hurry(self) -> None:
        """Have every solve hand in the best plan that it has."""
        self._hurried.set()
