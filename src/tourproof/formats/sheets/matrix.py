"""Tables of durations and distances: places across the top, and down the first column."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Set
from dataclasses import dataclass, field
from typing import Any

from tourproof.formats.geometry import check_size
from tourproof.formats.sheets.numbers import Numbers
from tourproof.formats.sheets.records import TOTAL, text_of
from tourproof.formats.sheets.sheet import Sheet
from tourproof.model import InputError
from tourproof.model.errors import Hint


@dataclass(frozen=True, slots=True)
class _Grid:
    columns: list[str]
    rows: dict[str, list[float]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def matrix_fields(
    durations: Sheet, distances: Sheet | None, used: Set[str]
) -> tuple[dict[str, Any], list[str]]:
    """The model's fields for one matrix, whose tags are the places' names, and any warnings.

    `used` are the places that the shipments and the vehicles name.
    """
    seconds = _grid(durations, Numbers.seconds, used)
    warnings = seconds.warnings
    rows: list[dict[str, Any]] = [
        {"durations": [f"{math.floor(cell + 0.5)}s" for cell in row]} for row in seconds.rows.values()
    ]
    if distances is not None:
        meters = _grid(distances, Numbers.number, used)
        warnings += meters.warnings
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
    }, list(map(Hint.plain, warnings))


def _grid(sheet: Sheet, read: Callable[[Numbers, Any], float], used: Set[str]) -> _Grid:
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
    lines = dict(zip(_names(sheet, "first column", [c[margin] for _, c in body]), body, strict=True))
    # A filling station may well be called Total.
    totals = [x for x in dict.fromkeys((*lines, *columns)) if TOTAL.match(x) and x not in used]
    grid = _Grid([name for name in columns if name not in totals])
    grid.warnings.extend(f"{sheet.name}: {name!r} is taken for totals, and left out." for name in totals)
    for name, (where, cells) in lines.items():
        if name in totals:
            continue
        values = cells[margin + 1 :]
        if len(values) > len(columns):
            remedy = "Name each, and put quotes around a number that holds the delimiter."
            raise sheet.error(
                where, f"has {len(values)} values, and the header names {len(columns)} places. {remedy}"
            )
        row = grid.rows[name] = []
        for column, cell in zip(columns, values + [None] * (len(columns) - len(values)), strict=True):
            if column in totals:
                continue
            try:
                if cell is None and column != name:
                    raise ValueError("is empty. Give the travel between every two places.")
                row.append(0 if cell is None else read(numbers, cell))
                if row[-1] < 0:
                    raise ValueError(f"is {cell}. Give 0 or more.")
            except ValueError as error:
                raise sheet.error(f"{where}, column {column}", str(error)) from None
    grid.warnings.extend(_doubts(sheet, grid, top, {name: where for name, (where, _) in lines.items()}, used))
    return grid


def _doubts(sheet: Sheet, grid: _Grid, top: str, wheres: Mapping[str, str], used: Set[str]) -> Iterator[str]:
    if odd := sorted(({*grid.rows} ^ {*grid.columns}) - used):
        yield (
            f"{sheet.name} has {odd[0]!r} only as a row or only as a column, and no shipment or vehicle "
            "is there. If it is no place, remove it."
        )
    # A row with a split number still fits if its last cell, on the diagonal, was empty.
    diagonal = {name: grid.rows[name][k] for k, name in enumerate(grid.columns) if name in grid.rows}
    if [name for name, cell in diagonal.items() if cell] == grid.columns[-1:] and len(diagonal) > 1:
        name = grid.columns[-1]
        words = f"gives {diagonal[name]:g} from {name!r} to itself, where the other places have 0."
        words += " If a decimal comma has split a number, put that in quotes."
        if sheet.excess(wheres[name], top) > max(0, sheet.excess(next(iter(wheres.values())), top)):
            raise sheet.error(wheres[name], words)
        yield f"{sheet.name}, {wheres[name]} {words}"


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
