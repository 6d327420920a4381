"""Brings a CSV file, a workbook's sheets or a DataFrame to one form: numbered rows of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from tourproof.formats.sheets import DELIMITERS
from tourproof.formats.text import check_length
from tourproof.model import Fault, InputError

_LINES_TO_SNIFF = 30
_END = "END"
"""A last line of our own, which an open quote would swallow."""

Row = tuple[str, list[Any]]
"""What a message calls the row, such as "row 4", and its cells. An empty cell is None."""


@dataclass(frozen=True, slots=True)
class Sheet:
    name: str
    """For messages."""
    rows: list[Row]
    """Without the empty ones."""
    delimiter: str = ""
    """A CSV file's."""
    widths: Mapping[str, int] = field(default_factory=dict)
    """Where commas part the cells, how many each row has, with the empty ones at its end."""

    def excess(self, where: str, header: str) -> int:
        """The cells that a row has beyond the header's. Each decimal comma without quotes adds one."""
        return self.widths.get(where, 0) - self.widths.get(header, 0)

    def error(self, where: str, message: str) -> InputError:
        return InputError(Fault(message, f"{self.name}, {where}"))


def from_csv(text: str, name: str) -> Sheet:
    if hint := re.match(r'"?sep=([,;\t|:])"?.?\n', text):  # Excel's own way to name the delimiter.
        delimiter, text = hint[1], text[hint.end() - 1 :]
    else:
        delimiter = max(DELIMITERS, key=lambda each: _most_words(text, each))
    # Spaces before a quote must not hide it, and a tab is no space to skip.
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=delimiter, skipinitialspace=True)
    try:
        *rows, last = reader
    except csv.Error:
        rows, last = [], []
    if last != [_END]:
        raise InputError(f"{name} has a quote that is never closed. Close it, or see whether it is cut off.")
    named = [(f"row {k}", cells) for k, cells in enumerate(rows, start=1)]
    widths = {where: len(cells) for where, cells in named if delimiter == ","}
    return Sheet(name, _filled(named), delimiter, widths)


def split_number(cells: Sequence[Any], positions: Iterable[int]) -> str:
    """Words on the first two cells, from one of these positions, that may be one number. Empty if none."""
    for position in positions:
        if re.fullmatch(r"-?\d+,\d+", text := ",".join(map(str, cells[position : position + 2]))):
            return f"If {text} is one number, put it in quotes or write {text.replace(',', '.')}."
    return ""


def _most_words(text: str, delimiter: str) -> tuple[int, int]:
    """How well a delimiter splits the first lines: by the cells that look like headings, then by all."""
    lines = text[:200_000].split("\n")[:_LINES_TO_SNIFF]
    rows = [line.split(delimiter) for line in lines]
    headings = (sum(bool(re.fullmatch(r'\s*"?[A-Za-z][\w ]*"?\s*', cell)) for cell in row) for row in rows)
    return max(headings), min((len(row) for row in rows[-3:] if len(row) > 1), default=0)


def from_data_frame(frame: Any, name: str, *, with_index: bool) -> Sheet:
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    header = list(frame.columns)
    if with_index:
        header = [frame.index.name, *header]
        cells = [[index, *row] for index, row in zip(frame.index, cells, strict=True)]
    body = ((f"index {index}", row) for index, row in zip(frame.index, cells, strict=True))
    return Sheet(name, _filled([("header", header), *body]))


def from_workbook(data: bytes, name: str) -> dict[str, Sheet]:
    """The sheets that hold anything, by their titles."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_length(sum(each.file_size for each in archive.infolist()), f"{name}, once unpacked,")
        with warnings.catch_warnings(action="ignore"):  # They are about styles and extensions.
            return {title: sheet for title, sheet in _worksheets(data, name) if sheet.rows}
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever its parsers raise.
        raise InputError(f"{name} is a workbook that cannot be read. Save it again as .xlsx.") from None


def _worksheets(data: bytes, name: str) -> Iterator[tuple[str, Sheet]]:
    from openpyxl import load_workbook

    books = [load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)]
    pages: Any = zip(*(book.worksheets for book in books), strict=True)
    for shown, written in pages:
        where = f"{name}, sheet {shown.title}"
        shown.reset_dimensions()  # Some programs state a wrong size.
        written.reset_dimensions()
        rows = enumerate(zip(shown.iter_rows(), written.iter_rows(), strict=True), start=1)
        cells = ((f"row {number}", list(map(_value, *pair))) for number, pair in rows)
        yield shown.title, Sheet(where, _filled(cells))


@dataclass(frozen=True, slots=True)
class Uncomputed:
    """A formula that was saved without its result. It is an error only in a cell that is read."""

    formula: str


def _value(shown: Any, written: Any) -> Any:
    if written.data_type == "f" and shown.value is None and shown.data_type != "str":
        return Uncomputed(str(written.value))
    return shown.value


def _filled(rows: Iterable[Row]) -> list[Row]:
    kept = []
    for name, cells in rows:
        cells = [cell.strip() or None if isinstance(cell, str) else cell for cell in cells]
        while cells and cells[-1] is None:
            cells.pop()
        if cells:
            kept.append((name, cells))
    return kept
