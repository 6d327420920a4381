"""The columns of a study, and the way between plain rows and a DataFrame."""

from collections.abc import Iterable
from dataclasses import astuple
from typing import TYPE_CHECKING, Any

from tourproof.formulations.ledger import Progress
from tourproof.model import Break, InputError, Plan, Route, Stop

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]
"""One run, by column. What is not known is None. It also has the run's `plan`, which only a report uses."""

_TEXT, _REAL, _WHOLE = "object", "float64", "Int64"
COLUMNS = {
    "instance": _TEXT,
    "formulation": _TEXT,
    "seed": _WHOLE,
    "status": _TEXT,
    "cost": _REAL,
    "lower_bound": _REAL,
    "gap": _REAL,
    "skipped_mandatory": _WHOLE,
    "seconds": _REAL,
    "variables": _WHOLE,
    "constraints": _WHOLE,
    "nonzeros": _WHOLE,
    "lp_bound": _REAL,
    "root_bound": _REAL,
    "nodes": _WHOLE,
    "build_seconds": _REAL,
    "solve_seconds": _REAL,
    "peak_memory_mb": _REAL,
    "resolved": _TEXT,
    "message": _TEXT,
    "time_limit": _REAL,
    "gap_limit": _REAL,
    "threads": _WHOLE,
    "solver": _TEXT,
    "plugins": _TEXT,
    "versions": _TEXT,
    "hardware": _TEXT,
    "fingerprint": _TEXT,
}
"""With their pandas types. A DataFrame has one more, `history`, which no CSV cell could hold well."""

FAILURES = ("refused", "error", "crashed", "timeout")
"""The statuses of runs that gave no Result."""


def completed(stored: Row) -> Row:
    """A row as it comes out of JSON, with every column and no other, each of its own type."""
    kinds = {_TEXT: str, _REAL: float, _WHOLE: int}
    row = {
        name: None if stored.get(name) is None else kinds[kind](stored[name])
        for name, kind in COLUMNS.items()
    }
    history = tuple(Progress(*point) for point in stored.get("history", ()))
    routes = stored.get("plan")
    return row | {"history": history, "plan": None if routes is None else Plan(tuple(map(_route, routes)))}


def _route(stored: list[Any]) -> Route:
    vehicle, start, end, stops, breaks = stored
    return Route(
        int(vehicle),
        int(start),
        int(end),
        tuple(
            Stop(int(index), bool(is_pickup), int(which), int(time))
            for index, is_pickup, which, time in stops
        ),
        tuple(Break(*map(int, each)) for each in breaks),
    )


def storable(row: Row) -> Row:
    history = [[p.seconds, p.cost, p.lower_bound, p.gap, p.skipped_mandatory] for p in row["history"]]
    return row | {"history": history, "plan": row["plan"] and [astuple(each) for each in row["plan"].routes]}


def to_frame(rows: Iterable[Row]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(list(rows), columns=[*COLUMNS, "history"]).astype(COLUMNS)


def records(table: "pd.DataFrame", *needed: str) -> list[Row]:
    """The rows of any table, with None for each of pandas' ways to say that a value is missing."""
    if missing := [name for name in needed if name not in table.columns]:
        raise InputError(f"The table has no column {', '.join(missing)}. Give a study from `compare`.")
    cells = table.astype(object).where(table.notna(), None).to_dict("records")
    return [{str(name): value for name, value in row.items()} for row in cells]


def run_name(row: Row) -> str:
    return f"{row['formulation']} (seed {row['seed']})" if row.get("seed") else str(row["formulation"])


def printable(text: object) -> str:
    """On one line, with terminal codes and other control characters spelled out."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))
