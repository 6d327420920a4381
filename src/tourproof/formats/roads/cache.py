"""Keeps a road server's answers on disk. A cache that is damaged or cannot be written is merely not used."""

import hashlib
import json
import os
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from tourproof.formats.files import write_atomically
from tourproof.model import InputError

VERSION = 1
LIFETIME = 7 * 86_400
"""In seconds. OSRM does not say when its map has changed, so answers expire."""

T = TypeVar("T")


def cached(question: str, ask: Callable[[], Any], parse: Callable[[Any], T]) -> T:
    """`parse` of the stored answer, or else of `ask()`. Only an answer that parses is stored."""
    if (folder := _folder()) is None:
        return parse(ask())
    path = folder / f"{hashlib.sha256(question.encode()).hexdigest()}.json"
    with suppress(OSError, ValueError, TypeError, LookupError):
        if not _has_expired(path):
            return parse(json.loads(path.read_bytes()))
    parsed = parse(answer := ask())
    with suppress(OSError, InputError):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)  # The answers show where customers are.
        write_atomically(path, json.dumps(answer, separators=(",", ":")))
        _sweep(folder, int(time.time() // 86_400))
    return parsed


def _folder() -> Path | None:
    root = os.environ.get("TOURPROOF_CACHE")
    if root == "off":
        return None
    if not root:
        root = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
        root += "/tourproof"
    return Path(root, f"osrm-{VERSION}")


def _has_expired(path: Path) -> bool:
    return time.time() - path.stat().st_mtime > LIFETIME


@cache
def _sweep(folder: Path, day: int) -> None:
    """Removes expired answers, once a day in each process."""
    for path in filter(_has_expired, folder.glob("*.json")):
        path.unlink()
