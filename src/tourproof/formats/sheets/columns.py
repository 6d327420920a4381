"""The columns of the two tables, and the request field that each one fills.

The names are those of the CSV import of Google's js-route-optimization-app.
"""

import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

Kind = Literal["text", "number", "whole", "duration", "time", "place", "flag", "choice", "indices"]
Path = tuple[str | int, ...]

LOAD = re.compile(r"load(demand|limit)(\d{1,4})(type|value)")


@dataclass(frozen=True, slots=True)
class Column:
    name: str
    kind: Kind
    path: Path


def key_of(heading: object) -> str:
    """Letter case, spaces and punctuation do not matter in a heading."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", str(heading))).lower()


def _window(prefix: str, *path: str | int) -> list[Column]:
    fields: dict[str, Kind] = {
        "startTime": "time",
        "endTime": "time",
        "softStartTime": "time",
        "softEndTime": "time",
        "costPerHourBeforeSoftStartTime": "number",
        "costPerHourAfterSoftEndTime": "number",
    }
    return [
        Column(prefix + name[0].upper() + name[1:], kind, (*path, 0, name)) for name, kind in fields.items()
    ]


def _visit(prefix: str, field: str) -> list[Column]:
    return [
        Column(f"{prefix}ArrivalWaypoint", "place", (field, 0, "arrival")),
        Column(f"{prefix}Duration", "duration", (field, 0, "duration")),
        Column(f"{prefix}Cost", "number", (field, 0, "cost")),
        *_window(prefix, field, 0, "timeWindows"),
    ]


def _plain(kind: Kind, *names: str) -> list[Column]:
    return [Column(name, kind, (name,)) for name in names]


def _by_key(*columns: Column) -> dict[str, Column]:
    return {key_of(column.name): column for column in columns}


COLUMNS = {
    "shipments": _by_key(
        *_plain("text", "label"),
        *_plain("number", "penaltyCost"),
        *_visit("pickup", "pickups"),
        *_visit("delivery", "deliveries"),
        *_plain("indices", "allowedVehicleIndices"),
    ),
    "vehicles": _by_key(
        *_plain("text", "label"),
        *_plain("choice", "travelMode", "unloadingPolicy"),
        Column("startWaypoint", "place", ("start",)),
        Column("endWaypoint", "place", ("end",)),
        *_plain("number", "costPerHour", "costPerTraveledHour", "costPerKilometer", "fixedCost"),
        *_plain("number", "travelDurationMultiple"),
        *_plain("flag", "usedIfRouteIsEmpty"),
        *_window("startTimeWindow", "startTimeWindows"),
        *_window("endTimeWindow", "endTimeWindows"),
    ),
}
LOAD_PREFIX = {"shipments": "loadDemand", "vehicles": "loadLimit"}


def column_for(heading: object, part: str) -> Column | None:
    """Loads come in any number of pairs, such as loadDemand1Type and loadDemand1Value."""
    key, prefix = key_of(heading), LOAD_PREFIX[part]
    if (load := LOAD.fullmatch(key)) and key.startswith(prefix.lower()):
        name = f"{prefix}{int(load[2])}{load[3].title()}"
        return Column(
            name, "text" if load[3] == "type" else "whole", ("loads", name[: -len(load[3])], load[3])
        )
    return COLUMNS[part].get(key)
