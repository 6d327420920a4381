"""The service's methods, the same for both transports."""

import asyncio
import json
import time
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from google.longrunning.operations_pb2 import WaitOperationRequest
from google.protobuf.empty_pb2 import Empty
from google.rpc import code_pb2 as codes

from tourproof.service.access import Access
from tourproof.service.jobs import MEGABYTE, Answer, Format, Job
from tourproof.service.log import log_line, unexpected
from tourproof.service.messages import message_type, parse, render
from tourproof.service.operations import Operations, describe
from tourproof.service.orders import batch_orders, location_of, uri_orders
from tourproof.service.queue import Queue
from tourproof.service.status import Refusal
from tourproof.service.storage import Storage
from tourproof.service.store import Order
from tourproof.service.terms import USUAL_LIMIT, Terms, search_seconds

_LARGEST_WITHOUT_MODEL = 4 * MEGABYTE
_UPLOAD_SECONDS = 300.0


@dataclass(kw_only=True)
class Call:
    transport: str
    method: str
    format: Format
    headers: Mapping[str, Any]
    peer: str
    read: Callable[[int], Awaitable[bytes]]
    """The request's bytes. It raises a Refusal if there are more than so many."""
    target: str | None = None
    """The parent, or the operation's name. REST has it in the path, and gRPC in the request."""
    deadline: float | None = None
    """In seconds from `began`."""
    began: float = field(default_factory=time.monotonic)


class Service:
    def __init__(
        self, access: Access, queue: Queue, operations: Operations, storage: Storage, largest: int
    ) -> None:
        self.queue, self.largest = queue, largest
        self._access, self._operations, self._storage = access, operations, storage
        self._methods = {
            "OptimizeTours": self._optimize,
            "OptimizeToursLongRunning": self._optimize_later,
            "OptimizeToursUri": self._start,
            "BatchOptimizeTours": self._start,
            "GetOperation": self._get,
            "CancelOperation": self._cancel,
            "WaitOperation": self._wait,
            "ListModels": self._list_models,
        }

    async def handle(self, call: Call) -> Answer | Refusal:
        """Cancel this when the client goes, and its solve is killed."""
        outcome: Answer | Refusal = Refusal(codes.CANCELLED, "The call ended before its answer.")
        try:
            self._access.admit(call.headers.get("authorization"), call.headers.get("origin"))
            self.queue.refuse_if_closing()
            outcome = await self._methods.get(call.method, _unknown)(call)
        except Refusal as refusal:
            outcome = refusal.detached()
        except Exception as error:
            outcome = unexpected(error)
        finally:
            log_line(call.method, outcome, call.began, via=call.transport, peer=call.peer, target=call.target)
        return outcome

    async def _optimize(self, call: Call) -> Answer:
        with self.queue.place():
            body, terms = await self._receive_model(call)
            job = Job(
                request=body,
                request_format=call.format,
                response_format=call.format,
                began=call.began,
                deadline=call.deadline,
            )
            return await self.queue.solve(job, terms)

    async def _optimize_later(self, call: Call) -> Answer:
        with self.queue.place():
            body, _ = await self._receive_model(call)
            orders = [Order("", "", call.format, "", "BINARY")]
            call.target = self._operations.start(call.target or "", call.method, orders, body)
        return await self._operation(call, call.target)

    async def _start(self, call: Call) -> Answer:
        request = await _receive(call, message_type(f"{call.method}Request"))
        call.target = call.target or request.parent
        location_of(call.target)
        to_orders = batch_orders if call.method == "BatchOptimizeTours" else uri_orders
        orders = await asyncio.to_thread(to_orders, request, self._storage)
        call.target = self._operations.start(call.target, call.method, orders)
        return await self._operation(call, call.target)

    async def _get(self, call: Call) -> Answer:
        return await self._operation(call, (await _about_an_operation(call)).name)

    async def _cancel(self, call: Call) -> Answer:
        self._operations.cancel((await _about_an_operation(call)).name)
        return Answer(render(Empty(), call.format))

    async def _wait(self, call: Call) -> Answer:
        request = await _about_an_operation(call)
        seconds = min(USUAL_LIMIT, search_seconds(call.deadline or USUAL_LIMIT))
        if request.HasField("timeout"):
            seconds = min(seconds, request.timeout.seconds + request.timeout.nanos / 1e9)
        await self._operations.wait(request.name, seconds)
        return await self._operation(call, request.name)

    async def _list_models(self, call: Call) -> Answer:
        models = self._operations.models(call.target or "")
        return Answer(json.dumps({"models": [describe(each) for each in models]}, indent=2).encode())

    async def _operation(self, call: Call, name: str) -> Answer:
        operation, figures = self._operations.get(name)
        return Answer(await asyncio.to_thread(render, operation, call.format), figures)

    async def _receive_model(self, call: Call) -> tuple[bytes, Terms | None]:
        body, terms = await _read(call, self.largest), None
        if call.format == "BINARY":
            call.target, terms = await asyncio.to_thread(_skim, body)
        location_of(call.target or "")
        return body, terms


async def _unknown(call: Call) -> Answer:
    code = codes.UNIMPLEMENTED if call.transport == "grpc" else codes.NOT_FOUND
    example = "OptimizeTours" if call.transport == "grpc" else "POST /v1/projects/PROJECT:optimizeTours"
    raise Refusal(code, f"This server does not offer {call.method[:200]}. It offers calls such as {example}.")


async def _read(call: Call, largest: int) -> bytes:
    try:
        async with asyncio.timeout(_UPLOAD_SECONDS):
            return await call.read(largest)
    except TimeoutError:
        raise Refusal(codes.DEADLINE_EXCEEDED, "The request took over 5 minutes to arrive.") from None


async def _receive(call: Call, kind: Any) -> Any:
    body = await _read(call, _LARGEST_WITHOUT_MODEL)
    return await asyncio.to_thread(parse, body, kind, call.format) if body else kind()


async def _about_an_operation(call: Call) -> Any:
    """The requests to get and to cancel one are a request to wait, without its timeout."""
    request = await _receive(call, WaitOperationRequest)
    request.name = call.target = call.target or request.name
    return request


def _skim(body: bytes) -> tuple[str, Terms]:
    request = parse(body, message_type("OptimizeToursRequest"), "BINARY")
    timeout = request.timeout.seconds + request.timeout.nanos / 1e9
    allows_large = request.allow_large_deadline_despite_interruption_risk
    return request.parent, Terms(timeout if timeout > 0 else None, allows_large)
