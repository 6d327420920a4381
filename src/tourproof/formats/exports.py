"""A checked plan for spreadsheets and maps: CSV and GeoJSON."""

import csv
import json
import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tourproof.formats.paths import is_on_the_globe, joined, transition_paths
from tourproof.formats.tables import routes_table, visits_table
from tourproof.model import InputError, Mode, Problem, Verdict
from tourproof.model.travel import Point

if TYPE_CHECKING:
    from pandas import DataFrame


def inert(text: str) -> str:
    """Text that a spreadsheet does not take for a formula."""
    is_live = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return f"'{text}" if is_live else text


def visits_csv(problem: Problem, verdict: Verdict) -> str:
    """A row for each visit. The byte-order mark makes Excel read the text as UTF-8."""
    table = _plain(visits_table(problem, verdict))
    if is_on_the_globe(problem):
        calls = (call for itinerary in verdict.itineraries for call in itinerary.calls)
        points = [problem.travel.coordinates[call.visit.arrival] for call in calls]
        table["latitude"], table["longitude"] = [each[0] for each in points], [each[1] for each in points]
    for name in ("vehicle_label", "shipment_label", "visit_label"):
        table[name] = table[name].map(inert)
    # With every text in quotes, a spreadsheet that splits at semicolons cannot find a formula inside one.
    return "\ufeff" + table.to_csv(index=False, lineterminator="\r\n", quoting=csv.QUOTE_NONNUMERIC)


def check_exportable(problem: Problem, path: Path) -> None:
    """Raises now what writing a plan of this problem would raise after the solve."""
    if path.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError(f"{path.name} would be no workbook. Write .csv, which spreadsheets open.")
    if path.suffix.lower() in (".csv", ".geojson") and problem.mode is not Mode.SOLVE:
        raise InputError(
            f"The request asks for no solving, so there is no plan for {path.name}. Write .json."
        )
    if path.suffix.lower() == ".geojson" and problem.shipments and not is_on_the_globe(problem):
        raise InputError(
            "GeoJSON needs latitudes and longitudes, and this input has none. Write .csv or .json."
        )


def plan_geojson(problem: Problem, verdict: Verdict) -> str:
    """A line for each route, and a point for each visit and for each place of a skipped shipment."""
    lines = [json.dumps(each, ensure_ascii=False, allow_nan=False) for each in _features(problem, verdict)]
    return '{"type": "FeatureCollection", "features": [\n' + ",\n".join(lines) + "\n]}\n"


def _features(problem: Problem, verdict: Verdict) -> Iterator[dict[str, Any]]:
    def point(place: int) -> dict[str, Any]:
        return {"type": "Point", "coordinates": problem.travel.coordinates[place][::-1]}

    for itinerary, row in zip(verdict.itineraries, _records(routes_table(problem, verdict)), strict=True):
        yield _feature(_line(joined(transition_paths(problem, itinerary))), {"kind": "route", **row})
    calls = (call for itinerary in verdict.itineraries for call in itinerary.calls)
    for call, row in zip(calls, _records(visits_table(problem, verdict)), strict=True):
        yield _feature(point(call.visit.arrival), row)
    for index in verdict.skipped:
        shipment = problem.shipments[index]
        for visit in (*shipment.pickups, *shipment.deliveries):
            names = {"shipment": index, "shipment_label": shipment.label, "visit_label": visit.label}
            yield _feature(point(visit.arrival), {"kind": "skipped", **names})


def _feature(geometry: dict[str, Any] | None, properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _line(points: Sequence[Point]) -> dict[str, Any] | None:
    """Cut where it crosses the 180th meridian, as RFC 7946 asks."""
    if len(points) < 2:
        return None
    parts = [[points[0][::-1]]]
    for (y0, x0), (y1, x1) in pairwise(points):
        if 180 < abs(x1 - x0) < 360:
            edge = math.copysign(180, x0)
            y = y0 + (y1 - y0) * (edge - x0) / (x1 + 2 * edge - x0)
            parts[-1].append((edge, y))
            parts.append([(-edge, y)])
        parts[-1].append((x1, y1))
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}


def _plain(table: "DataFrame") -> "DataFrame":
    """With times as in a response, and durations as seconds."""
    for name, column in table.items():
        if column.dtype.kind == "M":
            table[name] = column.dt.strftime("%Y-%m-%dT%H:%M:%SZ")
        elif column.dtype.kind == "m":
            table[name] = column.dt.total_seconds().astype("Int64")
    return table


def _records(table: "DataFrame") -> list[dict[Any, Any]]:
    return _plain(table).to_dict("records")
