"""Tables of durations and distances: places across the top, and down the first column."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from tourproof.formats.geometry import check_size
from tourproof.formats.sheets.numbers import Numbers
from tourproof.formats.sheets.records import text_of
from tourproof.formats.sheets.sheet import Sheet
from tourproof.model import InputError


@dataclass(frozen=True, slots=True)
class _Grid:
    columns: list[str]
    rows: dict[str, list[float]]


def matrix_fields(durations: Sheet, distances: Sheet | None) -> dict[str, Any]:
    """The model's fields for one matrix, whose tags are the places' names."""
    seconds = _grid(durations, Numbers.seconds)
    rows: list[dict[str, Any]] = [
        {"durations": [f"{math.floor(cell + 0.5)}s" for cell in row]} for row in seconds.rows.values()
    ]
    if distances is not None:
        meters = _grid(distances, Numbers.number)
        if odd := sorted({*seconds.rows} ^ {*meters.rows} | {*seconds.columns} ^ {*meters.columns}):
            raise InputError(
                f"{durations.name} and {distances.name} differ on {odd[0]!r}. Name the same places."
            )
        position = {name: k for k, name in enumerate(meters.columns)}
        for row, name in zip(rows, seconds.rows, strict=True):
            row["meters"] = [meters.rows[name][position[column]] for column in seconds.columns]
    return {
        "durationDistanceMatrixSrcTags": list(seconds.rows),
        "durationDistanceMatrixDstTags": seconds.columns,
        "durationDistanceMatrices": [{"rows": rows}],
    }


def _grid(sheet: Sheet, read: Callable[[Numbers, Any], float]) -> _Grid:
    # A title has one cell. The header has at least a corner, which may be empty, and a name.
    rows = [(where, cells) for where, cells in sheet.rows if len(cells) > 1]
    if len(rows) < 2:
        raise InputError(
            f"{sheet.name} is no matrix. Name the places across the top and down the first column."
        )
    (top, header), *body = rows
    margin = min(next(k for k, cell in enumerate(cells) if cell is not None) for _, cells in body)
    columns = _names(sheet, top, header[margin + 1 :])
    check_size(max(len(columns), len(body)))
    numbers = Numbers((cell for _, cells in body for cell in cells[margin + 1 :]), sheet.delimiter)
    grid = _Grid(columns, {})
    for name, (where, cells) in zip(
        _names(sheet, "first column", [c[margin] for _, c in body]), body, strict=True
    ):
        values = cells[margin + 1 :]
        if len(values) > len(columns):
            raise sheet.error(where, f"has {len(values)} values, and the header names {len(columns)} places.")
        row = grid.rows[name] = []
        for column, cell in zip(columns, values + [None] * (len(columns) - len(values)), strict=True):
            try:
                if cell is None and column != name:
                    raise ValueError("is empty. Give the travel between every two places.")
                row.append(0 if cell is None else read(numbers, cell))
                if row[-1] < 0:
                    raise ValueError(f"is {cell}. Give 0 or more.")
            except ValueError as error:
                raise sheet.error(f"{where}, column {column}", str(error)) from None
    return grid


def _names(sheet: Sheet, where: str, cells: list[Any]) -> list[str]:
    if not cells or any(cell is None for cell in cells):
        raise sheet.error(where, "has an empty cell. Name a place in each.")
    try:
        names = list(map(text_of, cells))
    except ValueError as error:
        raise sheet.error(where, str(error)) from None
    [(name, count)] = Counter(names).most_common(1)
    if count > 1:
        raise sheet.error(where, f"names {name!r} {count} times. Name each place once.")
    return names
