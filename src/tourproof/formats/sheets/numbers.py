"""Numbers, durations and coordinates as people type them. A wrong or ambiguous one raises ValueError."""

import re
from collections.abc import Iterable
from datetime import time, timedelta
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from tourproof.validate.request.scalars import show

_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_SPACED_GROUPS = re.compile(r"(?<=\d)[ '\u2019\u00a0\u202f](?=\d{3}(?!\d))")
# The true minus sign, and the full-width forms that East Asian keyboards type.
_PLAIN = {0x2212: "-"} | {code: chr(code - 0xFEE0) for code in range(0xFF0B, 0xFF1A)}
_BY_MARK = {
    mark: re.compile(
        rf"[+-]?((\d+|[1-9]\d{{0,2}}(\{group}\d{{3}})+)(\{mark}\d*)?|\{mark}\d+)([eE][+-]?\d{{1,3}})?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
_CLOCK = re.compile(r"(\d{1,5}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_UNITS = {"s": 1, "sec": 1, "min": 60, "h": 3600}
# Programs write degrees that are near zero with an exponent.
_DEGREES = r"([+-]?\d+(?:\.\d+)?(?:[eE]-\d+)?)"
_WITH_POINTS = re.compile(rf"{_DEGREES}(?:\s*[,;]\s*|\s+){_DEGREES}", re.ASCII)
_WITH_COMMAS = re.compile(r"([+-]?\d+,\d+)(?:\s*[,;]\s*|\s+)([+-]?\d+,\d+)", re.ASCII)


class Numbers:
    """Reads one table's numbers. Whether 1.234 is over a thousand is settled by the others, or refused."""

    def __init__(self, cells: Iterable[Any], delimiter: str) -> None:
        typed = {_tidy(cell) for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell)}
        marks = {each[0] for cell in typed if len(each := _marks_that_fit(cell)) == 1}
        self._mark = next(iter(marks)) if len(marks) == 1 else None
        # Where commas part the cells, decimals have a point. A bare comma among them is still in doubt.
        self._has_points = not marks and delimiter in (",", "")

    def number(self, cell: Any) -> int | float:
        if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
            value = int(cell) if isinstance(cell, Integral) else float(cell)
        elif isinstance(cell, str) and cell.isascii() and cell.isdigit() and len(cell) < 19:
            return int(cell)
        elif isinstance(cell, str) and len(cell) < 100 and (marks := _marks_that_fit(text := _tidy(cell))):
            mark = self._choose(text, marks)
            value = float(text.replace("," if mark == "." else ".", "").replace(mark, "."))
        else:
            raise ValueError(f"{show(str(cell))} is not a number. Write digits alone, such as 12.5.")
        if not abs(value) < 2**63:
            raise ValueError(f"{show(cell)} is too large. Use a larger unit.")
        return int(value) if value == int(value) else float(value)

    def _choose(self, text: str, marks: list[str]) -> str:
        if not (doubt := _AMBIGUOUS.fullmatch(text)):
            return marks[0]
        if self._mark or (self._has_points and doubt[1] == "."):
            return self._mark or "."
        whole = text.replace(doubt[1], "")
        raise ValueError(f"{text!r} is ambiguous: thousands or decimals? Write {whole} or {text}0.")

    def whole(self, cell: Any) -> int:
        if not isinstance(value := self.number(cell), int):
            raise ValueError(f"{show(cell)} is not a whole number. Use a smaller unit, such as grams.")
        return value

    def seconds(self, cell: Any) -> int | float:
        """From a number of seconds, "15 min", "0:15:00", or a spreadsheet's own duration."""
        if isinstance(cell, time):
            cell = timedelta(
                hours=cell.hour, minutes=cell.minute, seconds=cell.second + cell.microsecond / 1e6
            )
        if isinstance(cell, timedelta):
            return round(cell.total_seconds())
        if isinstance(cell, str) and not cell.isdigit():
            if clock := _CLOCK.fullmatch(cell):
                if clock[3] is None:
                    raise ValueError(f"{cell!r} is ambiguous: hours or minutes? Write seconds, or h:mm:ss.")
                return int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3])
            amount = cell.lower().rstrip("abcdefghijklmnopqrstuvwxyz")
            if factor := _UNITS.get(cell[len(amount) :].lower()):
                return self.number(round(self.number(amount.strip()) * factor, 6))
        return self.number(cell)


def _tidy(cell: str) -> str:
    return _SPACED_GROUPS.sub("", cell.translate(_PLAIN))


def _marks_that_fit(text: str) -> list[str]:
    return [mark for mark, pattern in _BY_MARK.items() if pattern.fullmatch(text)]


def coordinates(cell: Any) -> dict[str, float]:
    if isinstance(cell, tuple | list) and len(cell) == 2:
        cell = f"{cell[0]}, {cell[1]}"
    text = str(cell).translate(_PLAIN).replace("\u00a0", " ").strip("()[] ")
    # "47,6" is far more likely half of a place than a whole one.
    if not re.fullmatch(r"[+-]?\d+,\d+", text) and (
        match := _WITH_POINTS.fullmatch(text) or _WITH_COMMAS.fullmatch(text)
    ):
        latitude, longitude = (float(each.replace(",", ".")) for each in match.groups())
        return {"latitude": latitude, "longitude": longitude}
    what = "is a street address or a name, which cannot be looked up offline"
    raise ValueError(
        f"{show(cell)} {what if re.search(r'[A-Za-z]{2}', text) else 'is not a place'}. "
        'Write "latitude, longitude", such as "53.35, -6.26", or give a table of durations that names it.'
    )
