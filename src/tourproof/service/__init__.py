"""The RouteOptimization service, and its batches. It is used through `tourproof serve` and `tourproof batch`.

    grpc_api, rest_api → methods → queue, operations → pool → launcher or cluster → forkserver → solving

The server's own process never reads a model. It hands the bytes to a process that solves one request.
"""

from importlib.util import find_spec

from tourproof.model import InputError

__all__: list[str] = []

_NEEDED = ("fsspec", "gcsfs", "grpc_health", "psutil", "starlette", "uvicorn")


def require_extra() -> None:
    if missing := [name for name in _NEEDED if find_spec(name) is None]:
        raise InputError(
            f"The service needs {', '.join(missing)}. In tourproof's checkout, run: pip install '.[service]'"
        )
