"""Reads and writes a batch's files, and only within the roots that the operator has listed."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import unquote

from google.rpc import code_pb2 as codes

from tourproof.model import Fault, InputError
from tourproof.service.folders import LinklessFileSystem
from tourproof.service.jobs import MEGABYTE, Format
from tourproof.service.status import Refusal, invalid

GS = "gs://"
_BUCKET = re.compile(r"[a-z0-9][a-z0-9._-]*")
_LOCAL = re.compile(r"file://(?:localhost)?(/.*)", re.DOTALL)
_CONTENT_TYPES = {"JSON": "application/json", "PROTO_TEXT": "text/plain; charset=utf-8"}
_REQUEST_SECONDS = 120


def resolve(uri: str) -> str:
    """The one spelling of a place: a gs:// URI, or a path without `..` and links. Raises ValueError."""
    if not uri.isprintable():
        raise ValueError("holds a control character. Remove it.")
    if uri.startswith(GS):
        bucket, *parts = uri.removeprefix(GS).removesuffix("/").split("/")
        # They mean nothing to a bucket, but may to a proxy or an emulator on the way to it.
        if not _BUCKET.fullmatch(bucket) or {"", ".", ".."} & set(parts):
            raise ValueError("must be gs://BUCKET/NAME, where no part of the name is empty, '.' or '..'.")
        return uri.removesuffix("/")
    path = unquote(match[1]) if (match := _LOCAL.fullmatch(uri)) else uri
    if not path.startswith("/") or "\0" in path:
        raise ValueError("must be gs://BUCKET/NAME, file:///PATH or an absolute path.")
    return os.path.realpath(path)


def absolute(place: str) -> str:
    """For the command line, where a path may be relative."""
    return place if "://" in place else str(Path(place).absolute())


class Storage:
    """`roots` of None allows every place. `private` files are the server's own, and closed in any root."""

    def __init__(self, roots: Iterable[str] | None, largest: int, private: Iterable[Path] = ()) -> None:
        self.roots = None if roots is None else [_root(each) for each in roots]
        self._largest = largest
        self._private = tuple(os.path.realpath(each) for each in private)

    def locate(self, uri: str, field: str = "uri") -> str:
        """The resolved place of a file. Raises a Refusal unless batches may use it."""
        try:
            place = resolve(uri)
        except ValueError as error:
            raise invalid(Fault(str(error), field)) from None
        # SQLite keeps a journal beside its file.
        if not self._is_in_a_root(place) or place.removesuffix("-journal") in self._private:
            remedy = "There are none: have" if self.roots == [] else "Use one of them, or have"
            remedy += " the operator list its place with --root."
            fault = Fault(f"{uri} is outside the storage roots. {remedy}", field)
            raise Refusal(codes.PERMISSION_DENIED, str(fault), [fault])
        if uri.endswith("/") or "/" not in place.removeprefix(GS):
            raise invalid(Fault(f"{uri} is a folder or a bucket. Name a file in it.", field))
        return place

    def read(self, uri: str) -> bytes:
        with self._opened(uri, "read") as (files, place):
            found = files.info(place)
            if found["type"] != "file":
                raise invalid(Fault(f"{uri} is not a regular file. Name one that holds a request."))
            if found["size"] > self._largest:
                raise too_large(uri, self._largest)
            return bytes(files.cat_file(place, start=0, end=found["size"])) if found["size"] else b""

    def write(self, uri: str, data: bytes, data_format: Format) -> None:
        """The file appears whole, or not at all."""
        with self._opened(uri, "write") as (files, place):
            files.pipe_file(place, data, content_type=_CONTENT_TYPES[data_format])

    def _is_in_a_root(self, place: str) -> bool:
        return self.roots is None or any(PurePosixPath(place).is_relative_to(root) for root in self.roots)

    @contextmanager
    def _opened(self, uri: str, verb: str) -> Iterator[tuple[Any, str]]:
        place = self.locate(uri)
        try:
            yield self._buckets if place.startswith(GS) else LinklessFileSystem(), place
        except Refusal:
            raise
        except FileNotFoundError:
            what = "it" if verb == "read" else "its bucket"
            raise Refusal(codes.NOT_FOUND, f"Cannot {verb} {uri}: {what} does not exist.") from None
        except Exception as error:  # Those of gcsfs have no common base.
            reason = getattr(error, "strerror", None) or " ".join(str(error).split()) or type(error).__name__
            is_denied = isinstance(error, PermissionError) or reason.startswith("Forbidden")
            code = codes.PERMISSION_DENIED if is_denied else codes.FAILED_PRECONDITION
            raise Refusal(code, f"Cannot {verb} {uri}: {reason.rstrip('.')}.") from error

    @cached_property
    def _buckets(self) -> Any:
        # Not the class that fsspec would pick, which also asks Google's control API about each bucket.
        from gcsfs.core import GCSFileSystem

        # As in Google's own libraries, an emulator gets no credentials, and none are looked for.
        is_emulated = os.environ.get("STORAGE_EMULATOR_HOST", "") not in ("", "default")
        access = {"token": "anon"} if is_emulated else {}
        return GCSFileSystem(use_listings_cache=False, requests_timeout=_REQUEST_SECONDS, **access)


def too_large(what: str, largest: int) -> Refusal:
    limit = f"the limit of {largest / MEGABYTE:g} MB"
    return Refusal(codes.RESOURCE_EXHAUSTED, f"{what} is larger than {limit}. See --max-request-size.")


def _root(root: str) -> str:
    try:
        place = resolve(absolute(root) if root else root)
    except ValueError as error:
        raise InputError(f"The root {root!r} {error}") from None
    if not place.startswith(GS) and not Path(place).is_dir():
        raise InputError(f"The root {root!r} is not a folder. Create it, or name another.")
    return place
