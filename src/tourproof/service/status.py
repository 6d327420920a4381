"""How a call fails, in the API's terms."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from google.rpc import code_pb2 as codes
from google.rpc.error_details_pb2 import BadRequest
from google.rpc.status_pb2 import Status

from tourproof.model import Fault, TourproofError

Figures: TypeAlias = Mapping[str, Any]
"""What a call has to say that the API's schema has no place for, such as the bound."""

_LONGEST_MESSAGE = 600


class Refusal(TourproofError):
    """`code` is a google.rpc.Code. The faults become BadRequest details."""

    def __init__(
        self, code: int, message: str, faults: Iterable[Fault] = (), figures: Figures | None = None
    ) -> None:
        self.code, self.message, self.faults = code, _clipped(message), tuple(faults)
        self.figures = dict(figures or {})
        super().__init__(code, self.message, self.faults, self.figures)

    def __str__(self) -> str:
        return self.message

    @property
    def name(self) -> str:
        return str(codes.Code.Name(self.code))

    def detached(self) -> "Refusal":
        """Without its traceback, whose frames would keep the request in memory until a collection."""
        self.__cause__ = self.__context__ = None
        return self.with_traceback(None)

    def status(self, room: int | None = None) -> Any:
        """As a google.rpc.Status, with as many of the faults as fit in `room` bytes."""
        status, details = Status(code=self.code, message=self.message), BadRequest()
        for fault in self.faults:
            details.field_violations.add(
                field=_clipped(fault.field), description=_clipped(fault.message), reason=fault.name
            )
            if room is not None and details.ByteSize() > room:
                del details.field_violations[-1]
                break
        if details.field_violations:
            status.details.add().Pack(details)
        return status


def invalid(*faults: Fault, figures: Figures | None = None) -> Refusal:
    others = f" (and {len(faults) - 1} more)" if len(faults) > 1 else ""
    return Refusal(codes.INVALID_ARGUMENT, f"{_clipped(str(faults[0]), 20)}{others}", faults, figures)


def as_metadata(figures: Figures) -> list[tuple[str, str]]:
    """The figures that are known, as gRPC metadata or HTTP headers."""
    return [
        (f"tourproof-{key.replace('_', '-')}", str(value))
        for key, value in figures.items()
        if value is not None
    ]


def _clipped(text: str, spare: int = 0) -> str:
    """Short enough for a header, and free of the lone surrogates that JSON allows and protobuf does not."""
    data, most = text.encode(errors="replace"), _LONGEST_MESSAGE - spare
    return data.decode() if len(data) <= most else f"{data[: most - 3].decode(errors='ignore')}..."
