"""The path of a field, such as `model.vehicles[2].load_limits['kg'].max_load`, taken apart and followed."""

import ast
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from tourproof.validate.request.scalars import show

_STEP = re.compile(r"""(\w+)(?:\[(\d+|'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")\])?(?:\.|$)""", re.ASCII)


class Step(NamedTuple):
    name: str
    subscript: int | str | None
    """An index into a list, or a key of a map."""


def camel_case(name: str) -> str:
    return re.sub(r"_(.)", lambda match: match[1].upper(), name)


def steps_of(path: str) -> list[Step]:
    """None at all for what is no such path, such as "line 12"."""
    steps, position = [], 0
    while position < len(path):
        if not (match := _STEP.match(path, position)):
            return []
        try:
            steps.append(Step(match[1], ast.literal_eval(match[2]) if match[2] else None))
        except (SyntaxError, ValueError):  # A long key was cut short within an escape.
            return []
        position = match.end()
    return steps


def key_for(document: Mapping[str, Any], name: str) -> str | None:
    """The spelling under which the document sets a field."""
    return next((key for key in (name, camel_case(name), f"{name}_") if document.get(key) is not None), None)


def value_at(document: Any, path: str) -> str:
    """What the user wrote there, cut short. Empty if nothing."""
    value, steps = document, steps_of(path)
    for name, subscript in steps:
        if not isinstance(value, Mapping) or (key := key_for(value, name)) is None:
            return ""
        try:
            value = value[key] if subscript is None else value[key][subscript]
        except (LookupError, TypeError):
            return ""
    if not steps:
        return ""
    return value if isinstance(value, str) and value.isprintable() and len(value) < 60 else show(value)
