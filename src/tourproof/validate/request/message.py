"""A decoded message of the API, which knows its place in the document and which of its fields were read."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

import numpy as np

from tourproof.validate.request.newer import enum_for_clients

TIMES = ("Duration", "Timestamp")


@cache
def fields_of(descriptor: Any) -> dict[str, Any]:
    """A message type's fields by their names in the reference. Google's package writes `min` as `min_`."""
    return {field.name.rstrip("_"): field for field in descriptor.fields}


def is_map(field: Any) -> bool:
    return bool(field.message_type and field.message_type.GetOptions().map_entry)


class Message:
    """Its fields are attributes. Times are seconds, and enums are names.

    An unset field gives its default: None for times and optional numbers, an empty Message for a message.
    """

    __slots__ = ("_descriptor", "_unread", "_values", "notices", "path")

    def __init__(self, descriptor: Any, path: str, values: dict[str, Any]) -> None:
        self._descriptor = descriptor
        self._values = values
        self._unread = set(values)
        self.path = path
        self.notices: tuple[str, ...] = ()
        """On a whole request, the warnings of its validation."""

    def at(self, name: str) -> str:
        """The path of one of its fields."""
        return f"{self.path}.{name}" if self.path else name

    def has(self, name: str) -> bool:
        return name in self._values

    def peek(self, name: str) -> Any:
        """A field's value, or None if it is unset. This does not count as applying the field."""
        return self._values.get(name)

    def fields(self) -> Iterable[tuple[str, Any]]:
        """The names and values that are set. Like `peek`, this applies none of them."""
        return self._values.items()

    def plain(self) -> dict[str, Any]:
        """The fields that are set, as protobuf's constructors take them. Retired ones are left out."""
        fields = fields_of(self._descriptor)
        return {fields[k].name: _plain(v, fields[k]) for k, v in self._values.items() if k in fields}

    def __bool__(self) -> bool:
        return bool(self._values)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name in self._values:
            self._unread.discard(name)
            return self._values[name]
        field = fields_of(self._descriptor).get(name)
        if field is None:
            raise AttributeError(f"{self._descriptor.name} has no field {name}")
        if field.is_repeated:
            return {} if is_map(field) else ()
        if field.message_type and field.message_type.name not in TIMES:
            return Message(field.message_type, self.at(name), {})
        if field.has_presence:
            return None
        return field.enum_type.values[0].name if field.enum_type else field.default_value

    def unread(self) -> Iterator[tuple[str, str, Any]]:
        """The name, path and value of each field, at any depth, that is set and that nothing has read."""
        for name, value in self._values.items():
            if name in self._unread:
                yield name, self.at(name), value
                continue
            parts = (
                value.values() if isinstance(value, dict) else value if isinstance(value, list) else [value]
            )
            for part in parts:
                if isinstance(part, Message):
                    yield from part.unread()


def _plain(value: Any, field: Any) -> Any:
    if isinstance(value, Message):
        return value.plain()
    if isinstance(value, list):
        return [_plain(item, field) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item, field.message_type.fields_by_name["value"]) for key, item in value.items()}
    if isinstance(value, np.ndarray):
        return _plain(value.tolist(), field)
    if field.enum_type:
        return enum_for_clients(value, field.enum_type)
    if field.name == "timeout":  # The only time that may have a fraction.
        return dict(zip(("seconds", "nanos"), divmod(round(value * 10**9), 10**9), strict=True))
    return {"seconds": value} if field.message_type else value
