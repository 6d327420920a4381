"""The service over gRPC."""

from functools import partial
from typing import Any

import grpc
from google.rpc import code_pb2 as codes
from grpc_health.v1 import health, health_pb2, health_pb2_grpc

from tourproof.model import InputError
from tourproof.service.access import Access
from tourproof.service.methods import Call, Service
from tourproof.service.status import Refusal, as_metadata
from tourproof.service.storage import too_large

SERVICE = "google.maps.routeoptimization.v1.RouteOptimization"
_METHODS = {
    SERVICE: ("OptimizeTours", "BatchOptimizeTours", "OptimizeToursLongRunning", "OptimizeToursUri"),
    "google.longrunning.Operations": ("GetOperation", "CancelOperation", "WaitOperation"),
}
_PATHS = {f"/{service}/{method}": method for service, methods in _METHODS.items() for method in methods}
_CODES = {code.value[0]: code for code in grpc.StatusCode}
# A client may drop a status whose metadata is over 8 KiB.
_ROOM_FOR_DETAILS = 3500


class GrpcServer:
    def __init__(self, access: Access, port: int, largest: int) -> None:
        """Takes the port. With gRPC's default, a second server could take it too."""
        options = [("grpc.so_reuseport", 0), ("grpc.max_receive_message_length", largest)]
        self._server = grpc.aio.server(options=options)
        self._health = health.aio.HealthServicer()
        endpoint = access.endpoint(port)
        try:
            if access.tls:
                certificate, key = (path.read_bytes() for path in access.tls)
                credentials = grpc.ssl_server_credentials([(key, certificate)])
                self.port = self._server.add_secure_port(endpoint, credentials)
            else:
                self.port = self._server.add_insecure_port(endpoint)
        except RuntimeError:
            raise InputError(f"Cannot listen on {endpoint}. Choose another --grpc-port.") from None

    async def start(self, service: Service) -> None:
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._server)
        self._server.add_generic_rpc_handlers([_Handler(service)])
        await self._health.set(SERVICE, health_pb2.HealthCheckResponse.SERVING)
        await self._server.start()

    async def stop(self, grace: float) -> None:
        await self._health.enter_graceful_shutdown()
        await self._server.stop(grace)


class _Handler(grpc.GenericRpcHandler):
    def __init__(self, service: Service) -> None:
        self._service = service

    def service(self, details: Any) -> Any:
        if details.method.startswith("/grpc.health."):
            return None
        # On the wire this is a unary call. As a stream, it is admitted or refused before it is read.
        method = _PATHS.get(details.method, details.method)
        return grpc.stream_unary_rpc_method_handler(partial(_answer, self._service, method))


async def _answer(service: Service, method: str, _: object, context: Any) -> bytes:
    async def read(largest: int) -> bytes:
        body = await context.read()
        if not isinstance(body, bytes):
            raise Refusal(codes.CANCELLED, "No request arrived: the client went, or it was too large.")
        if len(body) > largest:
            raise too_large("The request", largest)
        return body

    outcome = await service.handle(
        Call(
            transport="grpc",
            method=method,
            format="BINARY",
            headers=dict(context.invocation_metadata()),
            peer=context.peer(),
            read=read,
            deadline=context.time_remaining(),
        )
    )
    metadata: list[tuple[str, str | bytes]] = [*as_metadata(outcome.figures)]
    if isinstance(outcome, Refusal):
        metadata.append(("grpc-status-details-bin", outcome.status(_ROOM_FOR_DETAILS).SerializeToString()))
        context.set_code(_CODES[outcome.code])
        context.set_details(outcome.message)
    context.set_trailing_metadata(metadata)
    return b"" if isinstance(outcome, Refusal) else outcome.body
