"""Starts the service on both transports, and shuts it down."""

import asyncio
import signal
from collections.abc import Iterable
from contextlib import ExitStack, closing
from pathlib import Path

from tourproof.service.access import Access
from tourproof.service.dispatcher import Dispatcher
from tourproof.service.grpc_api import GrpcServer
from tourproof.service.log import logger
from tourproof.service.memory import keep_level
from tourproof.service.methods import Service
from tourproof.service.operations import Operations
from tourproof.service.pool import Pool
from tourproof.service.queue import Queue
from tourproof.service.rest_api import RestServer
from tourproof.service.settings import Settings
from tourproof.service.storage import Storage
from tourproof.service.store import Store, default_folder

_GRACE_SECONDS = 5


async def serve(
    settings: Settings, access: Access, ports: tuple[int, int], queue_length: int, secrets: Iterable[Path]
) -> None:
    """Until SIGINT or SIGTERM. The ports are REST's and gRPC's. No batch may touch the `secrets`."""
    stop = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)

    with ExitStack() as stack:
        rest, grpc = RestServer(access, ports[0]), GrpcServer(access, ports[1], settings.largest)
        # Clients ask for an operation where they started it, and two servers never share a port.
        state = settings.state or default_folder() / f"operations-{rest.port}.sqlite"
        storage = Storage(settings.roots, settings.largest, private=[state, *secrets])
        store = stack.enter_context(closing(Store(state)))
        if cluster := await asyncio.to_thread(settings.cluster):
            stack.callback(cluster.close)
        launcher = stack.enter_context(closing(settings.launcher()))

        # Each has a pool of its own, so that no call waits for a batch.
        queue = Queue(Pool(launcher, settings.reading), launcher.capacity(), queue_length)
        dispatcher = Dispatcher(store, storage, Pool(cluster or launcher, settings.reading))
        operations = Operations(dispatcher, max(1, queue_length))
        service = Service(access, queue, operations, storage, settings.largest)

        await rest.start(service)
        await grpc.start(service)
        stack.callback(asyncio.create_task(keep_level()).cancel)
        working = asyncio.create_task(dispatcher.work())
        working.add_done_callback(lambda _: stop.set())
        _announce(access, rest.port, grpc.port, store, storage)
        await stop.wait()

        logger.info("Shutting down. Unfinished operations resume at the next start.")
        working.cancel()
        queue.close()
        operations.close()
        await asyncio.gather(rest.stop(_GRACE_SECONDS), grpc.stop(_GRACE_SECONDS))
        if not working.cancelled():
            working.result()


def _announce(access: Access, port: int, grpc_port: int, store: Store, storage: Storage) -> None:
    if not access.address.is_loopback and not access.tls:
        logger.warning("Without TLS, the token and the requests cross the network in the clear.")
    logger.info("Operations are kept in %s; %d unfinished.", store.path, store.open_operations())
    logger.info("Storage roots: %s.", ", ".join(storage.roots or ()) or "none, so batches are refused")
    scheme = "https" if access.tls else "http"
    logger.info("Serving REST on %s://%s and gRPC on %s", scheme, *map(access.endpoint, (port, grpc_port)))
