"""What `serve` and `batch` both are told: how much they may use, and where work runs."""

import os
from dataclasses import dataclass
from pathlib import Path

from tourproof.formats import read
from tourproof.formats.options import Reading
from tourproof.service.jobs import MEGABYTE, Allowance, Runner
from tourproof.service.launcher import Launcher

_CORES_PER_WORKER, _MOST_THREADS = 4, 16


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The fields are the commands' flags. Sizes are in megabytes."""

    roots: tuple[str, ...]
    state: Path | None
    workers: int | None
    threads: int | None
    memory: int
    max_request_size: float
    scheduler: str | None
    reading: Reading

    def __post_init__(self) -> None:
        """A wrong --speed or --osrm is the operator's to hear of, and not each client's."""
        read({"model": {}, "useGeodesicDistances": True, "geodesicMetersPerSecond": 1}, **self.reading)

    @property
    def largest(self) -> int:
        return round(self.max_request_size * MEGABYTE)

    def launcher(self, models: int | None = None) -> Launcher:
        """By default the workers share out the cores. A few `models` need no more workers than that."""
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        workers = self.workers or max(2, cores // (self.threads or _CORES_PER_WORKER))
        workers = min(workers, models or workers)
        threads = self.threads or min(max(1, cores // workers), _MOST_THREADS)
        return Launcher(Allowance(threads=threads, memory=self.memory * MEGABYTE), workers)

    def cluster(self) -> Runner | None:
        if self.scheduler is None:
            return None
        from tourproof.service.cluster import Cluster

        return Cluster(self.scheduler, Allowance(threads=self.threads or 1, memory=self.memory * MEGABYTE))
