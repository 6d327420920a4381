"""Protobuf's text format, as the JSON document that says the same.

Only the tokens are protobuf's. Its parser keeps the last of two equal map keys, stops at a retired or
misspelt field, and wants `min_` for `min` with Google's Python package. Here, all that is left to validation.
"""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from tourproof.formats.text import DEEPEST, too_deep
from tourproof.model import Fault, InputError
from tourproof.validate.request.message import fields_of, is_map

_OPENING = re.compile(r"(?:\s++|#.*+)*+[A-Za-z_]\w*+\s*+[:{<]")
_NESTED = re.compile(r"\w[\s:\[]{0,200}+[{<]")
_VRPLIB = re.compile(r"(?im)^[ \t]*+\w+_SECTION\b")
_CLOSING = {"{": "}", "<": ">"}
_TRUTHS = {"true": True, "True": True, "t": True, "false": False, "False": False, "f": False}
_TOP_LEVEL = ("OptimizeToursRequest", "ShipmentModel", "OptimizeToursResponse")

Pairs = list[tuple[str, Any, int]]
"""A message as it is written: each field's name, value and line. A nested message is such a list again."""


def is_text_format(text: str) -> bool:
    return bool(_OPENING.match(text) and ("{" in text or "<" in text) and _NESTED.search(text)) and not (
        _VRPLIB.search(text)
    )


def parse_text_format(text: str, name: str) -> dict[str, Any]:
    """A request, a bare model or a response: whichever has the most of the text's fields."""
    from google.maps.routeoptimization_v1 import types
    from google.protobuf.text_format import ParseError

    try:
        pairs = _Parser(text, name).message("", 1)
    except ParseError as error:
        reason = str(error).rpartition("': ")[2][:200]
        where = f"{name}, line {error.GetLine()}, column {error.GetColumn()}"
        raise InputError(Fault(f"not valid protobuf text format. {reason}", where)) from None
    descriptors = [getattr(types, each).pb().DESCRIPTOR for each in _TOP_LEVEL]
    best = max(descriptors, key=lambda each: sum(key in _spellings(each) for key, _, _ in pairs))
    return _document(pairs, best, name)


class _Parser:
    def __init__(self, text: str, name: str) -> None:
        from google.protobuf import text_format

        self._tokens: Any = text_format.Tokenizer(text.split("\n"))
        self._name = name

    def message(self, closing: str, depth: int) -> Pairs:
        if depth > DEEPEST:
            raise too_deep(self._name)
        tokens, pairs = self._tokens, []
        while not (tokens.TryConsume(closing) if closing else tokens.AtEnd()):
            if tokens.AtEnd():
                raise InputError(f"{self._name} ends before its last {closing!r}. It seems to be cut off.")
            line, key = tokens._line + 1, tokens.ConsumeIdentifier()
            if not tokens.TryConsume(":") and tokens.token not in ("{", "<", "["):
                raise tokens.ParseError(f"Expected a colon or a brace after {key}.")
            pairs += [(key, value, line) for value in self._values(depth)]
            _ = tokens.TryConsume(",") or tokens.TryConsume(";")
        return pairs

    def _values(self, depth: int) -> Iterator[Any]:
        if not self._tokens.TryConsume("["):
            yield self._value(depth)
        elif not self._tokens.TryConsume("]"):
            yield self._value(depth)
            while not self._tokens.TryConsume("]"):
                self._tokens.Consume(",")
                yield self._value(depth)

    def _value(self, depth: int) -> Any:
        tokens = self._tokens
        token = tokens.token
        if token in _CLOSING:
            tokens.NextToken()
            return self.message(_CLOSING[token], depth + 1)
        if token.startswith(("'", '"')):
            return tokens.ConsumeString()
        if token.isidentifier() and token.lower() not in ("inf", "infinity", "nan"):
            return _TRUTHS.get(tokens.ConsumeIdentifier(), token)
        if re.fullmatch(r"[+-]?(\d+|0[xX][\da-fA-F]+)", token):
            return tokens.ConsumeInteger()
        return tokens.ConsumeFloat()


@cache
def _spellings(descriptor: Any) -> dict[str, Any]:
    fields = fields_of(descriptor).items() if descriptor else ()
    return {key: field for name, field in fields for key in (name, field.name, field.json_name)}


def _document(pairs: Pairs, descriptor: Any, name: str) -> dict[str, Any]:
    """Only the schema tells a list of one from a single value."""
    document: dict[str, Any] = {}
    for key, value, line in pairs:
        field = _spellings(descriptor).get(key)
        if isinstance(value, list):
            value = _document(value, field and field.message_type, name)
        elif field and field.type == field.TYPE_BOOL and value in (0, 1):
            value = bool(value)
        owner = document
        if field and is_map(field):
            if not (isinstance(value, dict) and value.keys() <= {"key", "value"}):
                raise InputError(Fault(f"{key} needs a `key` and a `value`.", f"{name}, line {line}"))
            owner, key, value = (
                document.setdefault(key, {}),
                str(value.get("key", "")),
                value.get("value", {}),
            )
        elif field.is_repeated if field else _is_plural(key):
            document.setdefault(key, []).append(value)
            continue
        if key in owner:
            raise InputError(
                Fault(f"{key!r} appears twice in one message. Keep one.", f"{name}, line {line}")
            )
        owner[key] = value
    return document


def _is_plural(key: str) -> bool:
    """For the fields that the schema has retired."""
    return key.endswith("s") and key not in ("seconds", "nanos")
