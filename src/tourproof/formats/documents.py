"""Brings a path, a dict or a protobuf message to one form: the JSON document."""

import os
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from tourproof.formats.text import name_of, parse_json, read_text
from tourproof.formats.textproto import is_text_format, parse_text_format
from tourproof.model import InputError
from tourproof.validate.request.message import TIMES
from tourproof.validate.request.newer import UnknownField

if TYPE_CHECKING:
    from google.maps.routeoptimization_v1.types import OptimizeToursRequest, OptimizeToursResponse

Source: TypeAlias = (
    "str | os.PathLike[str] | Mapping[str, Any] | OptimizeToursRequest | OptimizeToursResponse"
)


_JSON = re.compile(r"\s*+(?:[{\[]|/[/*])")


def is_document(text: str) -> bool:
    return bool(_JSON.match(text)) or is_text_format(text)


def parse_document(text: str, name: str) -> Any:
    return parse_text_format(text, name) if is_text_format(text) else parse_json(text, name)


def load_document(source: Source, encoding: str | None = None) -> Any:
    if isinstance(source, str | os.PathLike):
        return parse_document(read_text(source, encoding), name_of(source))
    if isinstance(source, Mapping):
        return source
    # Google's classes wrap a protobuf message, and the bare one is welcome too.
    message = type(source).pb(source) if hasattr(type(source), "pb") else source
    if not hasattr(message, "ListFields"):
        raise InputError(
            f"Cannot read a {type(source).__name__}. Give a path, a dict or a message of the API."
        )
    return _document(message)


def _document(value: Any) -> Any:
    """Like `json_format.MessageToDict`, but quick on a matrix and with no opinion on the values."""
    if isinstance(value, str | int | float):
        return value
    if hasattr(value, "ListFields"):
        if value.DESCRIPTOR.name in TIMES:
            return {field.name: item for field, item in value.ListFields()}
        if value.DESCRIPTOR.name == "Row":
            durations = [_document(cell) if cell.nanos else f"{cell.seconds}s" for cell in value.durations]
            return {"durations": durations, "meters": list(value.meters), **_unknown_fields(value)}
        return {field.name: _document(item) for field, item in value.ListFields()} | _unknown_fields(value)
    if hasattr(value, "items"):
        return {key: _document(item) for key, item in sorted(value.items())}
    return [_document(item) for item in value]


def _unknown_fields(message: Any) -> dict[str, bool]:
    """A newer client's fields, which protobuf keeps apart from those in the schema."""
    from google.protobuf.unknown_fields import UnknownFieldSet

    unknown: Any = UnknownFieldSet(message)
    return {UnknownField.numbered(each.field_number): True for each in unknown}
