"""The queue of OptimizeTours calls: how many may wait, and for how long."""

import asyncio
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from google.rpc import code_pb2 as codes

from tourproof.service.jobs import Answer, Job
from tourproof.service.pool import Pool
from tourproof.service.status import Refusal
from tourproof.service.terms import Terms


class Queue:
    def __init__(self, pool: Pool, workers: int, length: int) -> None:
        self._pool, self._workers, self._length = pool, workers, length
        self._turns = asyncio.Semaphore(workers)
        self._present = 0
        self.is_closing = False

    @contextmanager
    def place(self) -> Iterator[None]:
        """A call takes one before its request is read, so the limit holds for memory too."""
        if self._present >= self._workers + self._length:
            full = f"All workers are busy and {self._length} calls wait, which is the limit (--queue)."
            raise Refusal(codes.RESOURCE_EXHAUSTED, f"{full} Try again later.")
        self._present += 1
        try:
            yield
        finally:
            self._present -= 1

    async def solve(self, job: Job, terms: Terms | None) -> Answer:
        """The wait counts against the request's time. The terms of JSON are read only if it has to wait."""
        assert job.began is not None
        if terms is None and self._turns.locked():
            terms = await asyncio.to_thread(Terms.skim, job.request)
        left = None
        if terms is not None:
            left = job.began + terms.limit(job) - time.monotonic()
            job = replace(job, deadline=terms.limit(job))
        try:
            async with asyncio.timeout(left):
                await self._turns.acquire()
        except TimeoutError:
            remedy = "Allow more time, or give the server more --workers."
            raise Refusal(codes.DEADLINE_EXCEEDED, f"The time ran out in the queue. {remedy}") from None
        try:
            self.refuse_if_closing()
            return await self._pool.run(job)
        finally:
            self._turns.release()

    def refuse_if_closing(self) -> None:
        if self.is_closing:
            raise Refusal(codes.UNAVAILABLE, "The server is shutting down. Send the request again.")

    def close(self) -> None:
        """Calls that are being solved get their best plan so far, and the others are refused."""
        self.is_closing = True
        self._pool.hurry()
