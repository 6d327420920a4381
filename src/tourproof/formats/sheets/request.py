"""Turns the sheets into a request, and leads the request's faults back to their rows."""

import re
from collections.abc import Callable, Iterator, Mapping
from datetime import UTC, datetime
from typing import Any

from tourproof.formats.sheets.columns import Column, Kind, Path, key_of
from tourproof.formats.sheets.matrix import matrix_fields
from tourproof.formats.sheets.numbers import Numbers, coordinates
from tourproof.formats.sheets.records import Records, computed, records_of, text_of
from tourproof.formats.sheets.sheet import Sheet
from tourproof.formats.sheets.times import Times, zone_named
from tourproof.formats.translation import Translation
from tourproof.model import Fault, InputError
from tourproof.validate.request.scalars import show

_MOST_FAULTS = 20
_FLAGS = dict.fromkeys(("true", "yes", "y", "1", "wahr", "vrai", "verdadero"), True) | dict.fromkeys(
    ("false", "no", "n", "0", "falsch", "faux", "falso"), False
)
_LOADS = {"shipments": ("loadDemands", "amount"), "vehicles": ("loadLimits", "maxLoad")}
_TAGS = {"arrival": "tags", "start": "startTags", "end": "endTags"}


def tables_to_request(sheets: Mapping[str, Sheet], timezone: str | None) -> Translation:
    model: dict[str, Any] = {}
    request, times = Translation({"model": model}), Times(zone_named(timezone))
    faults: list[Fault] = []
    for part in ("shipments", "vehicles"):
        sheet = sheets[part]
        records = records_of(sheet, part)
        readers = _readers(sheet, records, times, has_matrix="durations" in sheets)
        model[part] = [
            _entity(part, row, readers, f"{sheet.name}, {where}", faults) for where, row in records.rows
        ]
        for index, (where, _) in enumerate(records.rows):
            request.origins[f"model.{part}[{index}]"] = f"{sheet.name}, {where}"
        request.warnings += records.warnings
    faults += _misspelt_loads(request)
    if faults:
        raise InputError(*faults[:_MOST_FAULTS])
    if span := times.span():
        model["globalStartTime"], model["globalEndTime"] = map(_timestamp, span)
    if times.assumes_utc:
        request.warnings.append(
            "The tables' times have no zone, and are taken as UTC. `--timezone` names theirs."
        )
    if "durations" in sheets:
        fields, warnings = matrix_fields(sheets["durations"], sheets.get("distances"), _named_places(model))
        model |= fields
        request.warnings += warnings
        request.origins["model.duration_distance_matrices[0]"] = sheets["durations"].name
    return request


def _named_places(model: Mapping[str, Any]) -> set[str]:
    visits = [
        x for each in model["shipments"] for side in ("pickups", "deliveries") for x in each.get(side, ())
    ]
    return {
        tag for each in (*visits, *model["vehicles"]) for key in _TAGS.values() for tag in each.get(key, ())
    }


def _readers(
    sheet: Sheet, records: Records, times: Times, has_matrix: bool
) -> dict[Kind, Callable[[Any], Any]]:
    numbers = Numbers(records.cells("number", "whole", "duration"), sheet.delimiter)
    times.learn_order(records.cells("time"))
    return {
        "text": text_of,
        "number": numbers.number,
        "whole": numbers.whole,
        "duration": lambda cell: f"{numbers.seconds(cell)}s",
        "time": lambda cell: _timestamp(times.moment(cell)),
        "place": text_of if has_matrix else coordinates,
        "flag": _flag,
        "choice": lambda cell: re.sub(r"[\s-]+", "_", text_of(cell).upper()),
        "indices": _indices,
    }


def _entity(
    part: str,
    row: Mapping[Column, Any],
    readers: Mapping[Kind, Callable[[Any], Any]],
    where: str,
    faults: list[Fault],
) -> dict[str, Any]:
    """One shipment or vehicle."""
    entity: dict[str, Any] = {}
    known = len(faults)
    for column, cell in row.items():
        try:
            value, (*path, name) = readers[column.kind](computed(cell)), column.path
        except ValueError as error:
            faults.append(Fault(str(error), f"{where}, {column.name}"))
            continue
        if column.kind == "place":
            is_named = isinstance(value, str)
            name, value = (_TAGS[str(name)], [value]) if is_named else (f"{name}Location", value)
        _owner(entity, tuple(path))[name] = value

    loads, amount = _LOADS[part]
    for prefix, load in entity.pop("loads", {}).items() if len(faults) == known else ():
        if "type" not in load:
            faults.append(Fault(f"has no {prefix}Type. Name the kind of load.", f"{where}, {prefix}Value"))
        elif load["type"] in entity.get(loads, ()):
            faults.append(Fault(f"names {show(load['type'])} again. Keep one.", f"{where}, {prefix}Type"))
        elif "value" in load:  # A kind that is filled down a whole column asks for nothing by itself.
            entity.setdefault(loads, {})[load["type"]] = {amount: load["value"]}
    # A vehicle needs no field at all, so a footnote would pass for one that is free and starts anywhere.
    if part == "vehicles" and len(row) == 1 and "label" in entity:
        remedy = "Remove the row, or give the vehicle a place or a cost."
        faults.append(Fault(f"{show(entity['label'])} looks like a note, and not a vehicle. {remedy}", where))
    return entity


def _misspelt_loads(request: Translation) -> Iterator[Fault]:
    """A limit on "kg" would not hold a demand of "Kg", and nothing in the plan would show it."""
    spellings: dict[str, str] = {}
    for part, (loads, _) in _LOADS.items():
        for index, entity in enumerate(request.document["model"][part]):
            for kind in entity.get(loads, ()):
                if (usual := spellings.setdefault(key_of(kind) or kind, kind)) != kind:
                    message = (
                        f"has the load {show(kind)}, which is {show(usual)} elsewhere. Spell them alike."
                    )
                    yield Fault(message, request.origins[f"model.{part}[{index}]"])


def _owner(entity: dict[str, Any], path: Path) -> Any:
    """The object at a path, made if need be. The only index is 0: a row has one visit or window of a kind."""
    owner: Any = entity
    for key, following in zip(path, (*path[1:], None), strict=False):
        owner = owner[0] if key == 0 else owner.setdefault(key, [{}] if following == 0 else {})
    return owner


def _timestamp(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%S}Z"


def _flag(cell: Any) -> bool:
    if (flag := _FLAGS.get(text_of(cell).lower())) is None:
        raise ValueError(f"{show(cell)} is neither TRUE nor FALSE.")
    return flag


def _indices(cell: Any) -> list[int]:
    text = " ".join(map(str, cell)) if isinstance(cell, list | tuple) else text_of(cell)
    words = re.findall(r"[^,;\s]+", text.strip("[]"))
    if not all(re.fullmatch(r"[0-9]{1,9}", word) for word in words):
        raise ValueError(f'{show(cell)} is no list of vehicles. Number them from 0, as in "0 2".')
    return list(map(int, words))
