"""Finds the sheet for each part of a problem, among the input and the options."""

import os

from tourproof.formats.options import Reading, TableSource
from tourproof.formats.sheets import is_data_frame, is_workbook
from tourproof.formats.sheets.columns import key_of
from tourproof.formats.sheets.sheet import Sheet, from_csv, from_data_frame, from_workbook
from tourproof.formats.text import decode, name_of, read_bytes
from tourproof.model import InputError

PARTS = ("shipments", "vehicles", "durations", "distances")


def gather(source: "TableSource", data: bytes | None, reading: Reading) -> dict[str, Sheet]:
    """The sheets by part. `data` is the content of `source`, if that is a file."""
    sheets = _sheets_in(source, data, "shipments", reading.get("encoding"))
    others = (reading.get("vehicles"), reading.get("durations"), reading.get("distances"))
    for part, other in zip(PARTS[1:], others, strict=True):
        if other is not None:
            sheets[part] = _sheets_in(other, None, part, reading.get("encoding"))[part]
    if "vehicles" not in sheets:
        raise InputError(
            f"{sheets['shipments'].name} is a table, so it needs a second one. Give the shipments as the "
            "input and add `--vehicles FILE`, or use a workbook with sheets named shipments and vehicles."
        )
    if "distances" in sheets and "durations" not in sheets:
        raise InputError("A table of distances needs one of durations. Add `--durations FILE`.")
    return sheets


def _sheets_in(
    source: "TableSource", data: bytes | None, part: str, encoding: str | None
) -> dict[str, Sheet]:
    """The sheet for `part`, and those of a workbook that are named for other parts."""
    if is_data_frame(source):
        return {part: _frame_sheet(source, part)}
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"The {part} are a {type(source).__name__}. Give a path or a DataFrame.")
    name = name_of(source)
    data = read_bytes(source) if data is None else data
    if not is_workbook(data):
        return {part: from_csv(decode(data, name, encoding), name)}
    book = from_workbook(data, name)
    named = {
        each: sheet for title, sheet in book.items() for each in PARTS if key_of(title) in (each, each[:-1])
    }
    if part not in named:
        if named or len(book) != 1:
            titles = ", ".join(book) or "none"
            raise InputError(f"{name} has no sheet named {part}. Rename one of those with content: {titles}.")
        [named[part]] = book.values()
    return named


def _frame_sheet(frame: "TableSource", part: str) -> Sheet:
    import pandas as pd

    assert isinstance(frame, pd.DataFrame)
    if part in ("shipments", "vehicles"):
        with_index = frame.index.name is not None
    else:  # The names of a matrix's rows are its index, unless a first column of text holds them.
        is_square = frame.shape[0] == frame.shape[1]
        with_index = is_square or not frame.index.equals(pd.RangeIndex(len(frame)))
    return from_data_frame(frame, f"the DataFrame of {part}", with_index=with_index)
