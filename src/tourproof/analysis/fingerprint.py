"""A digest of content that is the same in every process, which a pickle's bytes are not."""

import hashlib
from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass, replace
from enum import Enum
from functools import partial
from types import CodeType, FunctionType

import cloudpickle
import numpy as np

from tourproof.model import Problem, Travel
from tourproof.model.errors import Hint


def fingerprint(value: object) -> str:
    return hashlib.sha256(_spelled(value, ()).encode(errors="backslashreplace")).hexdigest()[:16]


def _spelled(value: object, within: tuple[int, ...]) -> str:
    if isinstance(value, Enum):
        return value.name
    if value is None or isinstance(value, str | bytes | int | float):
        return repr(value)
    if id(value) in within:
        return "..."
    spell = partial(_spelled, within=(*within, id(value)))
    match value:
        case np.ndarray() if value.dtype != object:
            return f"{value.dtype}{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
        case np.ndarray() | np.generic():
            return spell(value.tolist())
        case Mapping():
            return f"{{{','.join(sorted(map(spell, value.items())))}}}"
        case set() | frozenset():
            return f"{{{','.join(sorted(map(spell, value)))}}}"
        case list() | tuple():
            return f"[{','.join(map(spell, value))}]"
        case partial():
            return spell((value.func, value.args, value.keywords))
        case FunctionType():
            return spell((value.__code__, value.__defaults__, _numbers_used_by(value)))
        case CodeType():
            # Without the file and the lines, which change whenever a notebook's cell is run again.
            return spell((value.co_code, value.co_consts, value.co_names))
        case Travel() if value.path or value.lacks_traffic:
            # These only fill in a response, and the path holds the address of a server that may move.
            return spell(replace(value, path=None, lacks_traffic=False))
        case Problem() if any(isinstance(each, Hint) for each in value.warnings):
            return spell(replace(value, warnings=tuple(x for x in value.warnings if not isinstance(x, Hint))))
        case type():
            return value.__qualname__
    if is_dataclass(value):
        # Defaults are left out, so that a field which a later release adds changes no fingerprint.
        given = {each.name: spell(getattr(value, each.name)) for each in fields(value)}
        defaults = {each.name: spell(each.default) for each in fields(value) if each.default is not MISSING}
        return spell({name: text for name, text in given.items() if text != defaults.get(name)})
    if hasattr(value, "to_dict"):  # A pandas table, as a plug-in family's data.
        return spell(value.to_dict())
    if attributes := getattr(value, "__dict__", None):
        return spell((type(value), attributes))
    return repr(cloudpickle.dumps(value))


def _numbers_used_by(function: FunctionType) -> list[object]:
    """Such as a big-M in a global variable or a closure."""
    outside = [function.__globals__.get(name) for name in function.__code__.co_names]
    outside += [cell.cell_contents for cell in function.__closure__ or ()]
    return [each for each in outside if isinstance(each, int | float)]
