"""Opens any input, recognising its format from its content."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from tourproof.formats import sheets, vroom
from tourproof.formats.benchmarks import benchmark_parser
from tourproof.formats.benchmarks.rounding import rounding_named
from tourproof.formats.documents import Source, is_document, load_document, parse_document
from tourproof.formats.options import Reading
from tourproof.formats.text import decode, name_of, read_bytes
from tourproof.formats.translation import Translation
from tourproof.model import InputError, Problem
from tourproof.model.errors import Hint

if TYPE_CHECKING:
    from pandas import DataFrame

Input: TypeAlias = "Source | DataFrame"

_ONLY_FOR = {
    "customers": "Only a benchmark file can be cut to its first customers.",
    "rounding": "Only a benchmark file's arcs can be rounded.",
    **{
        option: f"`{option}` is only for an input that is a table of shipments."
        for option in ("vehicles", "durations", "distances", "timezone")
    },
}


@dataclass(frozen=True, slots=True)
class Opened:
    """A request's document, whatever it was made from."""

    document: Any
    translation: Translation | None = None
    is_table: bool = False

    @property
    def warnings(self) -> Sequence[str]:
        return self.translation.warnings if self.translation else ()

    def located(self, warning: str) -> str:
        """A hint about the request is shown at the part of the input that it comes from."""
        return (
            self.translation.located_hint(warning)
            if self.translation and isinstance(warning, Hint)
            else warning
        )

    @contextmanager
    def locating_faults(self) -> Iterator[None]:
        """A fault in the request is shown at the part of the input that it comes from."""
        try:
            yield
        except InputError as error:
            if self.translation is None:
                raise
            raise self.translation.located(error) from None


def open_input(source: Input, reading: Reading) -> Opened | Problem:
    """A request's document, or a benchmark's Problem."""
    if unknown := reading.keys() - Reading.__annotations__.keys():
        raise TypeError(f"{min(unknown)!r} is not an option of `read`.")
    if isinstance(source, str | os.PathLike):
        return _open_file(source, reading)
    if sheets.is_data_frame(source):
        return _open_tables(source, None, reading)
    return _open_request(load_document(source), reading)  # type: ignore[arg-type]


def _open_file(path: str | os.PathLike[str], reading: Reading) -> Opened | Problem:
    name, data = name_of(path), read_bytes(path)
    if sheets.is_workbook(data):
        return _open_tables(path, data, reading)
    text = decode(data, name, reading.get("encoding"))
    if is_document(text) and not (reading.get("vehicles") is not None and sheets.looks_like_a_table(text)):
        del data
        return _open_request(parse_document(text, name), reading)
    if sheets.looks_like_a_table(text):
        return _open_tables(path, data, reading)
    if parse := benchmark_parser(text):
        _refuse_options(reading, but=("customers", "rounding"))
        stem, rounding = Path(name.removesuffix(".gz")).stem, rounding_named(reading.get("rounding"))
        problem = parse(stem, reading.get("customers"), rounding)
        idle = ["The OSRM server is not used: a benchmark has its own distances."] * bool(reading.get("osrm"))
        return replace(problem, warnings=(*problem.warnings, *idle))
    if reading.get("vehicles") is not None:
        return _open_tables(path, data, reading)
    opening = text.lstrip()[:40].partition("\n")[0]
    raise InputError(
        f"{name} is in no known format: it starts with {opening!r}. Give a request in JSON or protobuf text "
        "format, a table of shipments, VROOM's JSON, or a benchmark file such as VRPLIB's or Solomon's."
    )


def _open_request(document: Any, reading: Reading) -> Opened:
    _refuse_options(reading, but=())
    if isinstance(document, Mapping) and "model" not in document:
        if "request" in document:  # A test case, which keeps its optimum beside the request.
            return Opened(document["request"])
        if vroom.is_input(document):
            from tourproof.formats.vroom.request import vroom_to_request

            translation = vroom_to_request(document)
            return Opened(translation.document, translation)
        if "shipments" in document or "vehicles" in document:
            return Opened({"model": document})
    return Opened(document)


def _open_tables(source: Any, data: bytes | None, reading: Reading) -> Opened:
    from tourproof.formats.sheets.request import tables_to_request
    from tourproof.formats.sheets.sources import gather

    _refuse_options(reading, but=("vehicles", "durations", "distances", "timezone"))
    tables = tables_to_request(gather(source, data, reading), reading.get("timezone"))
    return Opened(tables.document, tables, is_table=True)


def _refuse_options(reading: Mapping[str, object], but: Sequence[str]) -> None:
    if reading.get("now") is not None:
        but = (*but, "timezone")
    for option, reason in _ONLY_FOR.items():
        if option not in but and reading.get(option) is not None:
            raise InputError(f"{reason} Leave that option out.")
