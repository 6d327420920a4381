"""Keeps the server's memory level over a long life."""

import asyncio
import ctypes
import gc

_USUAL_THRESHOLD = 700
_TRIM_SECONDS = 2.0


async def keep_level() -> None:
    # The command line has all but switched the collector off, which suits only a short life.
    gc.freeze()
    gc.set_threshold(_USUAL_THRESHOLD)
    # glibc holds on to what gRPC's threads have freed, which after large requests is hundreds of megabytes.
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        while True:
            await asyncio.sleep(_TRIM_SECONDS)
            trim(0)
