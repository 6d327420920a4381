"""The errors that tourproof raises on purpose."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self


class TourproofError(Exception):
    """The base of all of them. Its text is fit to show to a user."""


@dataclass(frozen=True, slots=True)
class Fault:
    """One thing wrong with an input."""

    message: str
    """What is wrong and how to mend it."""
    field: str = ""
    """Where, such as "model.shipments[2].penalty_cost" or "line 12"."""
    code: int = 0
    """The API's validation code, with its `name`; 0 where it has none."""
    name: str = "UNSPECIFIED"
    value: str = ""
    """The offending values, as they were written."""
    related: tuple[str, ...] = ()
    """The other fields that it is about."""

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.field else self.message


class Notice(str):
    """A warning that can be told as the API tells one: with a code and the fields that it is about."""

    fault: Fault
    is_rejected: bool = False
    """Whether the API takes it for an error."""

    @classmethod
    def of(cls, fault: Fault, text: str = "") -> Self:
        notice = cls(text or str(fault))
        notice.fault = fault
        return notice

    @classmethod
    def about(cls, fields: Sequence[str], words: str, code: int = 9, name: str = "WARNING") -> Self:
        """One line, however many fields it is about."""
        subject = f"{fields[0]} (and {len(fields) - 1} more)" if len(fields) > 1 else fields[0]
        return cls.of(Fault(words, fields[0], code, name), f"{subject} {words}")

    @classmethod
    def tolerating(cls, fault: Fault) -> Self:
        notice = cls.of(fault, f"The API would reject this request ({fault.name}). {fault}")
        notice.is_rejected = True
        return notice


class Hint(Notice):
    """A warning that is no part of a problem's fingerprint, so that a new one lets a stored study resume."""

    @classmethod
    def plain(cls, text: str) -> Self:
        return cls.of(Fault(text, code=9, name="WARNING"))


def _as_fault(fault: Fault | str) -> Fault:
    if isinstance(fault, Notice):
        return fault.fault
    return Fault(fault) if isinstance(fault, str) else fault


class InputError(TourproofError, ValueError):
    """A file, request or argument is wrong."""

    def __init__(self, *faults: Fault | str) -> None:
        super().__init__(*faults)
        self.faults = tuple(map(_as_fault, faults))

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class RequestError(InputError):
    """A request fails validation."""

    validate_only = False
    """Whether it asks for its faults in a response, as VALIDATE_ONLY does."""
    label = ""


class UnsupportedError(InputError):
    """The input is right, but the chosen formulation cannot take it."""


class SolverError(TourproofError, RuntimeError):
    """A solver failed, or gave an answer that the checker refutes. It is never taken for a proof."""


class ContradictionError(SolverError):
    """A checked plan and a model disagree, so no proof from that model can be believed."""


def is_lack_of_memory(error: BaseException) -> bool:
    """Under `ulimit -v` that also shows as a library that cannot be loaded, or a thread that cannot start."""
    signs = ("failed to map segment", "cannot allocate memory", "can't start new thread")
    is_other = isinstance(error, ImportError | OSError | RuntimeError) and not isinstance(
        error, TourproofError
    )
    return isinstance(error, MemoryError) or (is_other and any(sign in str(error).lower() for sign in signs))
