"""A request as protobuf's JSON mapping writes it, however it was spelled."""

import math
from datetime import timedelta
from typing import Any

import numpy as np

from tourproof.validate.request import Message, validate_request
from tourproof.validate.request.message import fields_of, is_map
from tourproof.validate.request.newer import UnknownField, enum_for_clients
from tourproof.validate.request.scalars import EPOCH


def canonical(document: Any) -> tuple[dict[str, Any], list[str]]:
    """The valid request, and a warning for each retired field that is rewritten or dropped."""
    from google.maps.routeoptimization_v1.types import OptimizeToursRequest

    request = validate_request(document)
    written = _message(request, OptimizeToursRequest.pb().DESCRIPTOR)
    dropped: dict[str, str] = {}
    for name, path, _ in request.unread():
        why = "it comes from a newer client" if isinstance(name, UnknownField) else "the API has retired it"
        dropped.setdefault(name, f"{path} is left out, here and wherever it is set: {why}.")
    return written, [*request.notices, *dropped.values()]


def duration(seconds: float) -> str:
    return f"{seconds:.9f}".rstrip("0").rstrip(".") + "s"


def timestamp(seconds: int) -> str:
    return (EPOCH + timedelta(seconds=seconds)).isoformat().replace("+00:00", "Z")


def _message(message: Message, descriptor: Any) -> dict[str, Any]:
    return {
        field.json_name.rstrip("_"): _field(getattr(message, name), field)
        for name, field in fields_of(descriptor).items()
        if message.has(name)
    }


def _field(value: Any, field: Any) -> Any:
    if isinstance(value, np.ndarray):
        return [f"{cell}s" for cell in value.tolist()] if field.message_type else value.tolist()
    if is_map(field):
        return {key: _single(item, field.message_type.fields[1]) for key, item in value.items()}
    return [_single(item, field) for item in value] if field.is_repeated else _single(value, field)


def _single(value: Any, field: Any) -> Any:
    if isinstance(value, Message):
        return _message(value, field.message_type)
    if field.message_type:
        return duration(value) if field.message_type.name == "Duration" else timestamp(value)
    if field.enum_type:
        return enum_for_clients(value, field.enum_type) or value
    if isinstance(value, float) and not math.isfinite(value):
        return str(value).replace("inf", "Infinity").replace("nan", "NaN")
    return str(value) if field.type == field.TYPE_INT64 else value
