"""How much memory the process may still take."""

import math
import mmap
import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from numbers import Real
from pathlib import Path

from tourproof.model import InputError

_DEFAULT_SHARE, _ADDRESS_SHARE = 0.8, 0.9
# Engines that can, keep this share of the limit free. With less than the second, the run ends.
_RESERVE, _LAST_RESERVE = 0.15, 0.03
_UNITS = {"": 0, "k": 1, "m": 2, "g": 3, "t": 4}
_SMALLEST = 10**6


class Memory:
    """A limit on the resident memory of the whole process. `ulimit -v` also limits its address space."""

    def __init__(self, limit: int | None = None) -> None:
        self._limit = limit or _DEFAULT_SHARE * min([_machine_memory(), *_cgroup_limits()])
        self._address_limit = _ADDRESS_SHARE * _address_space()

    @property
    def limit(self) -> float:
        return min(self._limit, self._address_limit)

    @property
    def reserve(self) -> float:
        return _RESERVE * self.limit

    @property
    def spare(self) -> int:
        """The bytes that an engine may still take. Negative if it should give some back."""
        return int(self._free - self.reserve)

    @property
    def is_full(self) -> bool:
        return self._free < _LAST_RESERVE * self.limit

    @property
    def _free(self) -> float:
        resident, addressed = _in_use()
        return min(self._limit - resident, self._address_limit - addressed)

    def __str__(self) -> str:
        return f"{self.limit / 1e9:.3g} GB" if self.limit >= 1e9 else f"{self.limit / 1e6:.0f} MB"


def parse_size(size: object) -> int:
    """Bytes, or a text such as "4GB", "512 MiB" or "4G"."""
    amount = float(size) if isinstance(size, Real) else math.nan
    if isinstance(size, str) and (
        parts := re.fullmatch(r"(\d+\.?\d*|\.\d+) *([kmgt]?)(i?)b?", size.strip().lower())
    ):
        amount = float(parts[1]) * (1024 if parts[3] else 1000) ** _UNITS[parts[2]]
    if not _SMALLEST <= amount < math.inf:
        raise InputError(f"The memory limit is {size!r}. Give a size with its unit, such as 4GB or 500MB.")
    return int(amount)


def _in_use() -> tuple[int, int]:
    """The resident memory and the address space. Linux does without psutil, whose import slows each start."""
    if sys.platform == "linux":
        addressed, resident = map(int, Path("/proc/self/statm").read_bytes().split()[:2])
        return resident * mmap.PAGESIZE, addressed * mmap.PAGESIZE
    import psutil

    return psutil.Process().memory_info().rss, 0


def _machine_memory() -> int:
    if sys.platform == "linux":
        return os.sysconf("SC_PHYS_PAGES") * mmap.PAGESIZE
    import psutil

    return psutil.virtual_memory().total


def _address_space() -> float:
    if sys.platform != "linux":
        return math.inf
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return math.inf if limit == resource.RLIM_INFINITY else limit


@cache
def _cgroup_limits(root: Path = Path("/")) -> list[int]:
    limits = []
    for path in _cgroup_files(root):
        with suppress(OSError, ValueError):  # No such file, or "max".
            limits.append(int(path.read_text()))
    return limits


def _cgroup_files(root: Path) -> Iterator[Path]:
    """Of the process's control group and those above it, in version 2 or version 1."""
    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for _, controllers, name in (line.split(":", 2) for line in lines):
        if controllers == "" or "memory" in controllers.split(","):
            folder, file = ("memory", "memory.limit_in_bytes") if controllers else ("", "memory.max")
            own = Path(name.lstrip("/"))
            yield from (root / "sys/fs/cgroup" / folder / each / file for each in (own, *own.parents))
