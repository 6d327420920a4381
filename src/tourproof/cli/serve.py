"""`tourproof serve`."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from tourproof.cli import options as arg
from tourproof.cli.output import reporting_errors

_PORT, _COUNT = click.IntRange(0, 65535), click.IntRange(1, 1024)
_WORK_OPTIONS = (
    click.option(
        "--root",
        "roots",
        multiple=True,
        metavar="PLACE",
        help="A folder or gs:// prefix to which batches are confined. May be repeated.",
    ),
    click.option(
        "--state", type=arg.PATH, metavar="FILE", help="The SQLite file that keeps unfinished work."
    ),
    click.option(
        "--workers", type=_COUNT, metavar="N", help="Solves at a time. Default: one for 4 cores, at least 2."
    ),
    click.option(
        "--threads", type=_COUNT, metavar="N", help="For each solve. Default: its share of the cores."
    ),
    click.option(
        "--memory",
        type=click.IntRange(150),
        default=4000,
        metavar="MB",
        help="The most for each solve. Default: 4000.",
    ),
    click.option(
        "--max-request-size",
        type=click.IntRange(1, 1000),
        default=100,
        metavar="MB",
        help="For a request or an input file. Default: 100.",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Solve batches on this dask.distributed cluster."),
    arg.travel,
)


def work_options(command: Callable[..., None]) -> Callable[..., None]:
    """The options that `batch` has too. They are the fields of the service's Settings."""
    for option in reversed(_WORK_OPTIONS):
        command = option(command)
    return command


@click.command()
@click.option(
    "--host", default="127.0.0.1", metavar="IP", help="Default: 127.0.0.1. Beyond loopback it needs a token."
)
@click.option("--port", type=_PORT, default=8080, metavar="N", help="For REST. Default: 8080.")
@click.option("--grpc-port", type=_PORT, default=50051, metavar="N", help="For gRPC. Default: 50051.")
@click.option(
    "--token-file",
    type=arg.PATH,
    metavar="FILE",
    help="Holds the bearer token that calls need. Or set TOURPROOF_TOKEN.",
)
@click.option("--tls-cert", type=arg.PATH, metavar="PEM", help="Use TLS, with this certificate chain.")
@click.option("--tls-key", type=arg.PATH, metavar="PEM", help="The certificate's private key.")
@click.option(
    "--queue",
    type=click.IntRange(0),
    default=100,
    metavar="N",
    help="Calls that may wait, and operations that may be unfinished. Default: 100.",
)
@work_options
def serve(
    host: str,
    port: int,
    grpc_port: int,
    token_file: Path | None,
    tls_cert: Path | None,
    tls_key: Path | None,
    queue: int,
    **settings: Any,
) -> None:
    """Offer the Route Optimization API, over REST and gRPC.

    Google's own clients work with it. Batches need a --root. Ctrl-C or SIGTERM shuts it down: calls in
    progress get their best plan so far, and batches resume at the next start.
    """
    with reporting_errors():
        from tourproof.service import require_extra

        require_extra()
        # gRPC reads these when it is imported. Its own log would repeat our errors, in its own words.
        os.environ.setdefault("GRPC_VERBOSITY", "NONE")
        os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")
        from tourproof.service.access import Access

        access = Access.checked(host, token_file, tls_cert, tls_key)

        import asyncio

        from tourproof.service import log, server
        from tourproof.service.settings import Settings

        log.to_standard_error()
        secrets = [path for path in (token_file, tls_cert, tls_key) if path]
        asyncio.run(server.serve(Settings(**settings), access, (port, grpc_port), queue, secrets))
