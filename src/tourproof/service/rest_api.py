"""The service over HTTP, on the API's own paths."""

import asyncio
import math
import os
import re
import socket
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial

import uvicorn
from google.protobuf.json_format import MessageToDict
from google.rpc import code_pb2 as codes
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route, Router, request_response

from tourproof.model import Fault, InputError
from tourproof.service.access import Access
from tourproof.service.methods import Call, Service
from tourproof.service.status import Refusal, as_metadata, invalid
from tourproof.service.storage import too_large

_PARENT = r"/v1/(projects/[^/]+(?:/locations/[^/]+)?)"
_NAME = r"/v1/(projects/[^/]+/locations/[^/]+/operations/[^/:]+)"
_ROUTES = {
    "OptimizeTours": f"POST {_PARENT}:optimizeTours",
    "BatchOptimizeTours": f"POST {_PARENT}:batchOptimizeTours",
    "OptimizeToursLongRunning": f"POST {_PARENT}:optimizeToursLongRunning",
    "OptimizeToursUri": f"POST {_PARENT}:[Oo]ptimizeToursUri",
    "GetOperation": f"GET {_NAME}",
    "CancelOperation": f"POST {_NAME}:cancel",
    "WaitOperation": f"POST {_NAME}:wait",
    "ListModels": f"GET {_NAME}/models",
}
# Google's clients may add these, or others after a $, to any call. None is a field of the request.
_SYSTEM_PARAMETERS = {"access_token", "alt", "fields", "key", "prettyPrint", "quotaUser"}
_HTTP_STATUS = {
    codes.CANCELLED: 499,
    codes.INVALID_ARGUMENT: 400,
    codes.FAILED_PRECONDITION: 400,
    codes.DEADLINE_EXCEEDED: 504,
    codes.NOT_FOUND: 404,
    codes.PERMISSION_DENIED: 403,
    codes.RESOURCE_EXHAUSTED: 429,
    codes.UNAVAILABLE: 503,
    codes.UNAUTHENTICATED: 401,
}


class RestServer:
    def __init__(self, access: Access, port: int) -> None:
        """Takes the port."""
        family = socket.AF_INET6 if access.address.version == 6 else socket.AF_INET
        try:
            self._socket = socket.create_server((str(access.address), port), family=family)
        except OSError as error:
            reason = os.strerror(error.errno or 0)
            raise InputError(
                f"Cannot listen on {access.endpoint(port)}: {reason}. Choose another --port or --host."
            ) from None
        # Or a response's body waits for the client to acknowledge its headers.
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.port: int = self._socket.getsockname()[1]
        self._tls = access.tls or (None, None)

    async def start(self, service: Service) -> None:
        app = Router(
            [Route("/healthz", partial(_health, service))],
            default=request_response(partial(_answer, service)),
            redirect_slashes=False,
        )
        config = uvicorn.Config(
            app,
            lifespan="off",
            ws="none",
            log_config=None,
            access_log=False,
            proxy_headers=False,
            ssl_certfile=self._tls[0],
            ssl_keyfile=self._tls[1],
        )
        self._server = _Uvicorn(config)
        self._serving = asyncio.create_task(self._server.serve([self._socket]))

    async def stop(self, grace: int) -> None:
        self._server.config.timeout_graceful_shutdown = grace
        self._server.should_exit = True
        await self._serving


class _Uvicorn(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """They stop both transports, so `server.py` listens for them."""
        yield


async def _health(service: Service, _: Request) -> Response:
    if service.queue.is_closing:
        return JSONResponse({"status": "NOT_SERVING"}, 503)
    return JSONResponse({"status": "SERVING"})


async def _answer(service: Service, request: Request) -> Response:
    is_read = asyncio.Event()

    async def read(largest: int) -> bytes:
        _refuse_fields_in_the_query(request)
        body = await _body(request, largest)
        is_read.set()
        return body

    async def cancel_on_disconnect() -> None:
        await is_read.wait()
        await request.receive()
        handling.cancel()

    method, target = _route(f"{request.method} {request.scope['path']}")
    call = Call(
        transport="rest",
        method=method,
        format="JSON",
        headers=request.headers,
        peer=":".join(map(str, request.client or ())),
        read=read,
        target=target,
        deadline=_deadline(request),
    )
    handling = asyncio.create_task(service.handle(call))
    watching = asyncio.create_task(cancel_on_disconnect())
    try:
        outcome = await handling
    except asyncio.CancelledError:
        outcome = Refusal(codes.UNAVAILABLE, "The call was cut off. Send the request again.")
    finally:
        watching.cancel()
    headers = dict(as_metadata(outcome.figures))
    if isinstance(outcome, Refusal):
        return _error(outcome, headers)
    return Response(outcome.body, headers=headers, media_type="application/json; charset=utf-8")


def _route(line: str) -> tuple[str, str | None]:
    for method, pattern in _ROUTES.items():
        if match := re.fullmatch(pattern, line):
            return method, match[1]
    return line, None


def _deadline(request: Request) -> float | None:
    """HTTP has no deadline of its own. This header is how Google's APIs take one."""
    with suppress(ValueError):
        if 0 < (seconds := float(request.headers.get("x-server-timeout", ""))) < math.inf:
            return seconds
    return None


def _refuse_fields_in_the_query(request: Request) -> None:
    for name in request.query_params:
        if not (name.startswith("$") or name in _SYSTEM_PARAMETERS):
            raise invalid(Fault("is no query parameter. Put the request's fields in its body.", name[:80]))


async def _body(request: Request, largest: int) -> bytes:
    encoding = request.headers.get("content-encoding", "identity").lower()
    if encoding not in ("identity", "gzip"):
        raise invalid(Fault(f"is {encoding!r}. Send the request as it is, or in gzip.", "Content-Encoding"))
    if int(request.headers.get("content-length", 0)) > largest:
        raise too_large("The request", largest)
    unzip = zlib.decompressobj(zlib.MAX_WBITS + 16) if encoding == "gzip" else None
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += unzip.decompress(chunk, largest + 1 - len(body)) if unzip else chunk
            if len(body) + len(unzip.unused_data if unzip else b"") > largest:
                raise too_large("The request", largest)
    except zlib.error:
        raise invalid(Fault("is gzip, but the request is not. Remove it.", "Content-Encoding")) from None
    except ClientDisconnect:
        raise Refusal(codes.CANCELLED, "The client went before it had sent its request.") from None
    return bytes(body)


def _error(refusal: Refusal, headers: dict[str, str]) -> Response:
    code = _HTTP_STATUS.get(refusal.code, 500)
    if refusal.code == codes.UNAUTHENTICATED:
        headers["WWW-Authenticate"] = "Bearer"
    error = MessageToDict(refusal.status()) | {"code": code, "status": refusal.name}
    return JSONResponse({"error": error}, code, headers)
