"""Finds a table's header below any title, and gives each row's cells by column."""

import difflib
import re
import unicodedata
from dataclasses import dataclass
from typing import Any

from tourproof.formats.sheets.columns import COLUMNS, LOAD_PREFIX, Column, column_for, key_of
from tourproof.formats.sheets.sheet import Sheet, Uncomputed, split_number
from tourproof.model import InputError
from tourproof.model.errors import Hint

_MOST_TITLE_ROWS = 30
_MOST_DOUBTS = 3
# Closer than this to a known name, a heading is a slip and not a column of the user's own.
_LIKENESS = 0.8
TOTAL = re.compile(r"(?i)(grand |sub)?(totals?|sum|summe|gesamt)\W*$")

Record = tuple[str, dict[Column, Any]]
"""What a message calls the row, and its cells that are not empty."""


@dataclass(frozen=True, slots=True)
class Records:
    rows: list[Record]
    warnings: list[str]
    """About the columns and rows that are left out."""

    def cells(self, *kinds: str) -> list[Any]:
        return [cell for _, row in self.rows for column, cell in row.items() if column.kind in kinds]


def records_of(sheet: Sheet, part: str) -> Records:
    top = _header_row(sheet, part)
    where, header = sheet.rows[top]
    columns: dict[int, Column] = {}
    for position, heading in enumerate(header):
        if heading is None:
            continue
        if (column := column_for(heading, part)) is None:
            _refuse_a_slip(sheet, where, heading, part)
        elif column in columns.values():
            raise sheet.error(where, f"has the column {column.name} twice. Keep one.")
        else:
            columns[position] = column

    rows, warnings = [], _shifted_rows(sheet, top, columns)
    unused: dict[int, str] = {}
    for where, cells in sheet.rows[top + 1 :]:
        if len(cells) > len(header):
            remedy = "Give each column a heading, and put quotes around a cell that holds the delimiter."
            raise sheet.error(where, f"has {len(cells)} cells, and the header has {len(header)}. {remedy}")
        if cells == header:  # Two exports, one below the other.
            continue
        filled = {position: cell for position, cell in enumerate(cells) if cell is not None}
        unused |= {k: str(header[k] or f"column {k + 1}") for k in filled if k not in columns}
        row = {columns[k]: cell for k, cell in filled.items() if k in columns}
        if TOTAL.match(str(next(iter(filled.values())))) and all(each.kind != "place" for each in row):
            warnings.append(f"{sheet.name}, {where} is taken for a row of totals, and left out.")
        elif row:
            rows.append((where, row))
    if not rows:
        raise InputError(f"{sheet.name} has no {part} below its header. Add a row for each.")
    if unused:
        warnings.append(f"These columns of {sheet.name} are not applied: {', '.join(unused.values())}.")
    return Records(rows, warnings)


def _shifted_rows(sheet: Sheet, top: int, columns: dict[int, Column]) -> list[str]:
    """A decimal comma moves the cells after it along. If the last was empty, only the row's length shows it.

    Spare commas at the end are common, so it is an error only in a row that is full and longer than others.
    """
    (heading, header), *body = sheet.rows[top:]
    numeric = [k for k, column in columns.items() if column.kind in ("number", "whole", "duration")]
    full = [(where, cells) for where, cells in body if len(cells) > 1 and cells != header]
    least = min((sheet.excess(where, heading) for where, _ in full), default=0)
    doubts: list[str] = []
    for where, cells in full:
        if (excess := sheet.excess(where, heading)) > 0 and (remedy := split_number(cells, numeric)):
            words = f"has more commas than the header. {remedy} If not, remove the commas at its end."
            if excess > least and len(cells) == len(header):
                raise sheet.error(where, words)
            doubts.append(Hint.plain(f"{sheet.name}, {where} {words}"))
    return doubts[:_MOST_DOUBTS]


def _header_row(sheet: Sheet, part: str) -> int:
    def best(part: str) -> tuple[int, int]:
        counts = [
            sum(isinstance(cell, str) and column_for(cell, part) is not None for cell in cells)
            for _, cells in sheet.rows[:_MOST_TITLE_ROWS]
        ]
        return (max(counts), counts.index(max(counts))) if counts else (0, 0)

    [other] = COLUMNS.keys() - {part}
    known, row = best(part)
    if best(other)[0] > known:
        raise InputError(
            f"{sheet.name} has the columns of {other}, where {part} are due. "
            "Give the shipments as the input, and the vehicles with `--vehicles`."
        )
    if not known:
        some = ", ".join(column.name for column in COLUMNS[part].values() if column.kind in ("text", "place"))
        raise InputError(f"{sheet.name} has no header for {part}. Start it with column names such as {some}.")
    return row


def _refuse_a_slip(sheet: Sheet, where: str, heading: Any, part: str) -> None:
    names = [column.name for column in COLUMNS[part].values()]
    names += [f"{LOAD_PREFIX[part]}{k}{end}" for k in range(1, 5) for end in ("Type", "Value")]
    by_key = {key_of(name): name for name in names}
    if close := difflib.get_close_matches(key_of(heading)[:100], by_key, n=1, cutoff=_LIKENESS):
        remedy = f'Did you mean "{by_key[close[0]]}"? If not, remove it or give it another name.'
        raise sheet.error(where, f"{heading!r} is not a column of {part}. {remedy}")


def computed(cell: Any) -> Any:
    if isinstance(cell, Uncomputed):
        raise ValueError(
            f"holds the formula {cell.formula[:40]!r} without its result. "
            "Open and save the workbook, or store the cell as text."
        )
    return cell


def text_of(cell: Any) -> str:
    """Names that look alike are equal, as they join the tables. A spreadsheet turns the name 7 into 7.0."""
    text = str(int(cell) if isinstance(cell, float) and cell.is_integer() else computed(cell))
    return unicodedata.normalize("NFC", text).replace("\u00a0", " ")
