"""Local files, for paths that were checked a moment ago and must still lead to the same place."""

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from fsspec import AbstractFileSystem

# O_PATH passes through a folder that may be entered but not listed.
_THROUGH = getattr(os, "O_PATH", os.O_RDONLY) | os.O_DIRECTORY | os.O_NOFOLLOW


class LinklessFileSystem(AbstractFileSystem):  # type: ignore[misc]
    """Takes resolved paths and follows no link, so one that is put in after the check leads nowhere."""

    def info(self, path: str, **_: Any) -> dict[str, Any]:
        with _folder_of(path) as (folder, name):
            found = os.stat(name, dir_fd=folder, follow_symlinks=False)
        kind = "file" if stat.S_ISREG(found.st_mode) else "other"
        return {"name": path, "type": kind, "size": found.st_size}

    def cat_file(self, path: str, start: int | None = None, end: int | None = None, **_: Any) -> bytes:
        with _folder_of(path) as (folder, name):
            descriptor = os.open(name, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK, dir_fd=folder)
        with os.fdopen(descriptor, "rb") as file:
            file.seek(start or 0)
            return file.read(-1 if end is None else end - (start or 0))

    def pipe_file(self, path: str, value: bytes, **_: Any) -> None:
        """Replaces the file in one step, and makes its folders as a bucket would."""
        with _folder_of(path, create=True) as (folder, name):
            draft = f".tourproof-{os.urandom(6).hex()}.tmp"
            descriptor = os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666, dir_fd=folder)
            try:
                with os.fdopen(descriptor, "wb") as file:
                    _take_over(descriptor, folder, name)
                    file.write(value)
                    file.flush()
                    os.fsync(descriptor)
                os.replace(draft, name, src_dir_fd=folder, dst_dir_fd=folder)
            finally:
                with suppress(FileNotFoundError):
                    os.unlink(draft, dir_fd=folder)


def _take_over(draft: int, folder: int, name: str) -> None:
    """The permissions of the file that the draft will replace."""
    with suppress(FileNotFoundError):
        mode = os.stat(name, dir_fd=folder, follow_symlinks=False).st_mode
        if not stat.S_ISREG(mode):
            raise OSError(errno.EINVAL, "it is not a regular file")
        os.fchmod(draft, stat.S_IMODE(mode))


@contextmanager
def _folder_of(path: str, *, create: bool = False) -> Iterator[tuple[int, str]]:
    """The open folder, and the file's name in it."""
    folder = os.open("/", _THROUGH)
    try:
        for part in Path(path).parent.parts[1:]:
            try:
                inner = os.open(part, _THROUGH, dir_fd=folder)
            except FileNotFoundError:
                if not create:
                    raise
                with suppress(FileExistsError):
                    os.mkdir(part, dir_fd=folder)
                inner = os.open(part, _THROUGH, dir_fd=folder)
            os.close(folder)
            folder = inner
        yield folder, Path(path).name
    finally:
        os.close(folder)
