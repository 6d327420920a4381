"""Works through the store's unfinished models: reads, solves, writes, and records how it went."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar

from google.rpc import code_pb2 as codes

from tourproof.service.jobs import Answer, Job
from tourproof.service.log import log_line, logger, unexpected
from tourproof.service.pool import Pool
from tourproof.service.status import Refusal
from tourproof.service.storage import Storage
from tourproof.service.store import Model, Store, fingerprint

T = TypeVar("T")

_ATTEMPTS = 3
# A cluster grows without telling.
_RECOUNT_SECONDS = 5.0
_STORAGE_THREADS = 16


class Dispatcher:
    def __init__(self, store: Store, storage: Storage, pool: Pool) -> None:
        self.store, self.storage, self._pool = store, storage, pool
        self._running: dict[int, tuple[Model, asyncio.Task[None]]] = {}
        self._changed = asyncio.Event()
        self._threads = ThreadPoolExecutor(_STORAGE_THREADS)

    async def work(self, only: str | None = None) -> None:
        """On all operations or one, until it is cancelled. What is running by then stays unfinished."""
        try:
            while True:
                changed = self._changed
                if self.store.unfinished(1, only):
                    self._fill(await self._pool.capacity(), only)
                with suppress(TimeoutError):
                    async with asyncio.timeout(_RECOUNT_SECONDS):
                        await changed.wait()
        finally:
            for _, task in self._running.values():
                task.cancel()

    def notify(self) -> None:
        """Say that the store has changed."""
        self._changed.set()
        self._changed = asyncio.Event()

    async def change(self) -> None:
        await self._changed.wait()

    def cancel(self, name: str) -> None:
        self.store.fail_the_rest(name, Refusal(codes.CANCELLED, "The operation was cancelled."))
        for model, task in self._running.values():
            if model.operation == name:
                task.cancel()
        self.notify()

    def _fill(self, capacity: int, only: str | None) -> None:
        for model in self.store.unfinished(capacity, only):
            if model.id not in self._running and len(self._running) < capacity:
                task = asyncio.create_task(self._settle(model))
                self._running[model.id] = model, task
                task.add_done_callback(lambda _, key=model.id: self._leave(key))  # type: ignore[misc]

    def _leave(self, key: int) -> None:
        del self._running[key]
        self.notify()

    async def _settle(self, model: Model) -> None:
        began = time.monotonic()
        outcome: Answer | Refusal
        try:
            outcome = await self._do(model)
        except Refusal as refusal:
            outcome = refusal.detached()
        except Exception as error:
            outcome = unexpected(error)
        try:
            if isinstance(outcome, Refusal):
                self.store.fail(model, outcome)
            else:
                self.store.finish(model, outcome.figures, outcome.body)
        except Exception as error:
            logger.error("Cannot write to %s: %s. The model will be solved again.", self.store.path, error)
            await asyncio.sleep(_RECOUNT_SECONDS)
        log_line("model", outcome, began, operation=model.operation, input=model.order.input)

    async def _do(self, model: Model) -> Answer:
        """Its body is what the store keeps."""
        order = model.order
        request = await self._off(self.storage.read, order.input) if order.input else self.store.body(model)
        answer = await self._solve(
            Job(
                request=request,
                request_format=order.input_format,
                response_format=order.output_format,
                source=order.input or Job.source,
            )
        )
        if not order.output:
            return answer
        await self._off(self.storage.write, order.output, answer.body, order.output_format)
        return Answer(await self._off(fingerprint, request, answer.body), answer.figures)

    async def _solve(self, job: Job) -> Answer:
        """A solve that is killed from outside starts again."""
        for _ in range(_ATTEMPTS - 1):
            try:
                return await self._pool.run(job)
            except Refusal as refusal:
                if refusal.code != codes.UNAVAILABLE:
                    raise
        return await self._pool.run(job)

    async def _off(self, work: Callable[..., T], *arguments: Any) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._threads, work, *arguments)
