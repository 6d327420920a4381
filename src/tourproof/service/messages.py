"""The API's messages, to and from bytes."""

import re
from typing import Any

from google.maps.routeoptimization_v1 import types
from google.protobuf import json_format, text_format
from google.protobuf.message import DecodeError

from tourproof.formats.text import decode
from tourproof.model import Fault, InputError
from tourproof.service.jobs import Format
from tourproof.service.status import invalid


def message_type(name: str) -> Any:
    """The bare protobuf class, which is far quicker than Google's wrapper."""
    return getattr(types, name).pb()


def text_of(data: bytes, name: str) -> str:
    """As the library reads text, but without its advice of a flag that only other commands have."""
    try:
        return decode(data, name)
    except InputError as error:
        raise InputError(re.sub(r", or name its encoding.*", ".", str(error))) from None


def parse(data: bytes, kind: Any, data_format: Format) -> Any:
    """With protobuf's own parsers. A model in text goes to the library's, which say more."""
    try:
        if data_format == "BINARY":
            return kind.FromString(data)
        parser = json_format if data_format == "JSON" else text_format
        return parser.Parse(data.decode("utf-8-sig"), kind())
    except (DecodeError, json_format.ParseError, text_format.ParseError, ValueError, RecursionError) as error:
        reason = " ".join(str(error).split())
        raise invalid(Fault(f"This is no valid {kind.DESCRIPTOR.name}: {reason}")) from None


def render(message: Any, data_format: Format) -> bytes:
    if data_format == "BINARY":
        return bytes(message.SerializeToString(deterministic=True))
    if data_format == "JSON":
        return f"{json_format.MessageToJson(message, ensure_ascii=False)}\n".encode()
    return text_format.MessageToString(message, as_utf8=True).encode()
