"""What goes to a solving process, and what comes back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, Protocol, TypeAlias

from tourproof.formats.options import Reading
from tourproof.service.status import Figures

Format: TypeAlias = Literal["BINARY", "JSON", "PROTO_TEXT"]
MEGABYTE = 10**6


@dataclass(frozen=True, kw_only=True)
class Job:
    request: bytes = field(repr=False)
    """An OptimizeToursRequest, as it arrived."""
    request_format: Format
    response_format: Format
    source: str = "the request"
    """What errors call it."""
    began: float | None = None
    """When a caller began to wait, on the monotonic clock. None in an operation, where no caller waits."""
    deadline: float | None = None
    """The seconds that the caller waits in all."""
    reading: Reading = field(default_factory=Reading)
    """The operator's choice of travel for a request without a matrix."""


@dataclass(frozen=True, kw_only=True)
class Allowance:
    """What each solve may use."""

    threads: int
    memory: int
    """In bytes."""


@dataclass(frozen=True)
class Answer:
    body: bytes = field(repr=False)
    figures: Figures = field(default_factory=dict)


class Runner(Protocol):
    """Does jobs in other processes. Many threads may call it at once."""

    def capacity(self) -> int:
        """How many jobs it should be given at a time."""

    def run(self, job: Job, is_wanted: Callable[[], bool], is_hurried: Callable[[], bool]) -> Answer:
        """Raises a Refusal. A job that is not wanted is killed, and a hurried one hands in what it has."""

    def close(self) -> None: ...
