"""A file of `KEY : value` lines and of sections, as TSPLIB and its descendants write them."""

from collections.abc import Callable, Collection
from difflib import get_close_matches

import numpy as np

from tourproof.formats.benchmarks.lines import Line
from tourproof.formats.benchmarks.rounding import Lengths
from tourproof.model import InputError


class Outline:
    """Any key but those that are `known` is refused, since it would not be applied."""

    def __init__(self, lines: list[Line], known: Collection[str], is_section: Callable[[str], bool]) -> None:
        self.heads: dict[str, Line] = {}
        """The line of each key, with only its value."""
        self.sections: dict[str, list[Line]] = {}
        self.has_end = False
        rows: list[Line] | None = None
        for line in lines:
            key, colon, value = (part.strip() for part in line.text.partition(":"))
            key = key.upper()
            if key == "EOF":
                self.has_end = True
                break
            if key.isprintable() and (colon or is_section(key)):
                self._add(key, Line(line.number, tuple(value.split())), known)
                if is_section(key):
                    rows = self.sections[key] = [self.heads[key]] if value else []
            elif rows is not None:
                rows.append(line)
            else:
                raise line.error(f"{line.text[:40]!r} is neither `KEY : value` nor part of a section.")

    def _add(self, key: str, head: Line, known: Collection[str]) -> None:
        if key not in known:
            near = get_close_matches(key[:60], known, 1, cutoff=0.87)
            remedy = f"Did you mean {near[0]}?" if near else "Remove it, or write a request."
            raise head.error(f"{key[:40]} is not supported. {remedy}")
        if key in self.heads and key != "COMMENT":
            raise head.error(f"{key} is given twice. Keep one.")
        self.heads.setdefault(key, head)

    def __contains__(self, key: str) -> bool:
        return key in self.heads

    def error(self, key: str, message: str) -> InputError:
        return self.heads[key].error(f"{key} {message}")

    def require(self, *keys: str) -> None:
        for key in keys:
            if not (self.text(key) or self.sections.get(key)):
                raise InputError(f"The file has no {key}. Add it, or see whether the file is cut off.")

    def text(self, key: str) -> str:
        return self.heads[key].text if key in self else ""

    def choice(self, key: str, choices: Collection[str]) -> str:
        """Empty if the key is absent. A remark in brackets may follow the value."""
        value = self.text(key).partition("(")[0].strip().upper()
        if key in self and value not in choices:
            raise self.error(key, f"{value[:40]} is not supported. Use one of {', '.join(choices)}.")
        return value

    def number(self, key: str) -> float:
        return self.heads[key].amount(self.heads[key].columns(key)[0], key)

    def count(self, key: str) -> int:
        return self.heads[key].whole(self.heads[key].columns(key)[0], key, 1)

    def rows(self, key: str, size: int, size_key: str) -> list[Line]:
        if len(rows := self.sections[key]) != size:
            raise self.error(key, f"has {len(rows)} rows, and {size_key} is {size}. Make the two agree.")
        return rows

    def weights(self, key: str, due: int, subject: str) -> Lengths:
        """All of a section's values, however they are broken into lines."""
        values = np.array([value for row in self.sections[key] for value in row.values()], dtype=np.float64)
        if len(values) != due:
            raise self.error(key, f"has {len(values)} values. {subject} needs {due}.")
        if (values < 0).any():
            raise self.error(key, "has a negative distance. Give 0 or more.")
        return values
