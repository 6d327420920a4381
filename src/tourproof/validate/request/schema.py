"""Decodes a JSON document against the API's message types.

Google's `json_format` stops at the first fault, refuses times written as {"seconds": ...}, and takes seconds
over a large matrix. So only the descriptors are Google's, and the walk is done here.
"""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tourproof.model import InputError
from tourproof.validate.request import newer, retired, scalars
from tourproof.validate.request.message import TIMES, Message, fields_of, is_map
from tourproof.validate.request.paths import camel_case
from tourproof.validate.request.report import Report
from tourproof.validate.request.scalars import show

# The fields for whose malformed values the API has a code.
_CODES = {
    ("OptimizeToursRequest", "solving_mode"): 1201,
    ("OptimizeToursRequest", "max_validation_errors"): 1203,
    ("OptimizeToursRequest", "geodesic_meters_per_second"): 1204,
    ("ShipmentModel", "global_start_time"): 2202,
    ("ShipmentModel", "global_end_time"): 2203,
    ("TimeWindow", "start_time"): 2800,
    ("TimeWindow", "end_time"): 2801,
    ("TimeWindow", "soft_start_time"): 2802,
    ("TimeWindow", "soft_end_time"): 2803,
    ("TransitionAttributes", "delay"): 3008,
    ("DurationLimit", "max_duration"): 3800,
    ("DurationLimit", "soft_max_duration"): 3801,
    ("DurationLimit", "quadratic_soft_max_duration"): 3805,
    ("Shipment", "pickup_to_delivery_absolute_detour_limit"): 4000,
    ("Shipment", "pickup_to_delivery_time_limit"): 4002,
    ("ExtraVisitDurationForVisitTypeEntry", "value"): 4207,
    ("VisitRequest", "duration"): 4404,
    ("BreakRequest", "min_duration"): 4804,
    ("FrequencyConstraint", "max_inter_break_duration"): 4809,
    ("FrequencyConstraint", "min_break_duration"): 4810,
    ("Row", "durations"): 5600,
    ("ShipmentTypeIncompatibility", "incompatibility_mode"): 5004,
    ("ShipmentTypeRequirement", "requirement_mode"): 52003,
}
_PLAIN_DURATIONS = re.compile(r"(?:[0-9]{1,11}+s )*+")


def decode(document: Any, type_name: str, report: Report | None = None) -> Message:
    """The document as a message of this type. An InputError lists unknown fields and malformed values."""
    from google.maps.routeoptimization_v1 import types  # A third of a second, which benchmarks never pay.

    if not isinstance(document, Mapping):
        raise InputError(f"An {type_name} is a JSON object in braces, not {show(document)}.")
    report, descriptor = report or Report(), getattr(types, type_name).pb().DESCRIPTOR
    strange = [
        key
        for key in document
        if key not in _spellings(descriptor) and not isinstance(key, newer.UnknownField)
    ]
    if len(strange) > max(2, len(document) / 2):
        keys = ", ".join(map(show, strange[:3]))
        report.add(0, "", f"This is no {type_name}, which has no fields {keys}. Are the files swapped?")
        report.conclude()
    try:
        message = _message(report, document, descriptor, "")
    except RecursionError:
        raise InputError(f"The document is nested too deeply to be an {type_name}.") from None
    report.conclude()
    return message


@cache
def _spellings(descriptor: Any) -> dict[str, str]:
    """The name of the field that each accepted key stands for."""
    names = [*fields_of(descriptor), *retired.PASSED_OVER.get(descriptor.name, ())]
    keys = {field.name: name for name, field in fields_of(descriptor).items()}
    return keys | {key: name for name in names for key in (name, camel_case(name))}


def _message(report: Report, document: Any, descriptor: Any, path: str) -> Message:
    values: dict[str, Any] = {}
    message = Message(descriptor, path, values)
    if not isinstance(document, Mapping):
        report.add(0, path, f"must be an object in braces, not {show(document)}.")
        return message
    spellings, fields = _spellings(descriptor), fields_of(descriptor)
    for key, value in document.items():
        name = key if isinstance(key, newer.UnknownField) else spellings.get(key)
        if name is None:
            printable = key if isinstance(key, str) and key.isprintable() and 0 < len(key) < 80 else show(key)
            report.add(0, message.at(printable), _unknown(printable, descriptor))
        elif name in values:
            report.add(0, message.at(name), "is given twice, in two spellings. Keep one.")
        elif value is not None:
            values[name] = _field(report, value, fields[name], message.at(name)) if name in fields else value
        elif descriptor.name == "LatLng":  # Any other null is an unset field. This one would be a zero.
            report.add(0, message.at(name), "is null. Give the degrees.")
    return Message(descriptor, path, values)


def _unknown(key: str, descriptor: Any) -> str:
    for (owner, name), explanation in retired.REFUSED.items():
        if owner == descriptor.name and key in (name, camel_case(name)):
            return explanation
    if (descriptor.name, key) in (("OptimizeToursRequest", "routes"), ("OptimizeToursResponse", "model")):
        return f"is not a field of {descriptor.name}. Are the request and the response swapped?"
    names = [name if "_" in key else camel_case(name) for name in fields_of(descriptor)]
    if suggestion := scalars.nearest(key, names):
        return f'is not a field of {descriptor.name}. Did you mean "{suggestion}"?'
    return f"is not a field of {descriptor.name}. Remove it, or use one of: {', '.join(names)}."


def _field(report: Report, value: Any, field: Any, path: str) -> Any:
    if not field.is_repeated:
        return _single(report, value, field, path)
    if is_map(field):
        if not isinstance(value, Mapping):
            report.add(0, path, f"must be an object in braces, keyed by name, not {show(value)}.")
            return {}
        key_field, value_field = field.message_type.fields
        return {
            _single(report, key, key_field, path): _single(report, item, value_field, f"{path}[{show(key)}]")
            for key, item in value.items()
        }
    if not isinstance(value, list | tuple):
        report.add(0, path, f"must be a list in square brackets, not {show(value)}.")
        return []
    is_row = field.containing_type.name == "Row"
    if is_row and (row := _plain_row(value, field.name)) is not None:
        return row
    items = [_single(report, item, field, f"{path}[{index}]") for index, item in enumerate(value)]
    return np.array(items) if is_row else items


def _plain_row(cells: Any, name: str) -> NDArray[Any] | None:
    """A matrix row at the speed of numpy. None where a cell needs a closer look."""
    with suppress(TypeError, KeyError, ValueError, OverflowError):
        if name == "meters":
            return np.array(cells, dtype=np.float64) if set(map(type, cells)) <= {int, float} else None
        if all(type(cell) is dict and len(cell) == 1 for cell in cells):
            cells = [f"{cell['seconds']}s" for cell in cells]
        joined = " ".join(cells) + " "
        if _PLAIN_DURATIONS.fullmatch(joined) and joined.count(" ") == len(cells):
            return np.fromstring(joined.replace("s", ""), dtype=np.int64, sep=" ")
    return None


def _single(report: Report, value: Any, field: Any, path: str) -> Any:
    if field.message_type and field.message_type.name not in TIMES:
        return _message(report, value, field.message_type, path)
    try:
        return _reader(field)(value)
    except ValueError as error:
        report.add(_CODES.get((field.containing_type.name, field.name), 0), path, str(error))
        return None


@cache
def _reader(field: Any) -> Callable[[Any], Any]:
    if field.enum_type:
        return partial(
            newer.travel_mode if field.name == "travel_mode" else scalars.enum_name, enum=field.enum_type
        )
    if field.name == "timeout":
        return lambda value: float(scalars.duration(value))
    if field.message_type:
        read = scalars.duration if field.message_type.name == "Duration" else scalars.timestamp
        return lambda value: scalars.whole(read(value))
    readers: dict[int, Callable[[Any], Any]] = {
        field.TYPE_STRING: scalars.text,
        field.TYPE_BOOL: scalars.boolean,
        field.TYPE_INT32: partial(scalars.integer, bits=32),
        field.TYPE_INT64: scalars.integer,
    }
    return readers.get(field.type, scalars.real)
