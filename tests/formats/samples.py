"""Small inputs of our own, and ways to alter and compare them."""

import csv
import io
import json
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

from openpyxl import Workbook

DATA = Path(__file__).parent / "data"
TABLES = Path(__file__).parent / "tables"
EIGHT = 1_767_600_000
"""The sample request's global start."""


def at(clock):
    return f"2026-01-05T{clock}:00Z"


def request(**changes):
    """The sample request. `model__vehicles__0__fixedCost=5` sets that field."""
    return changed(json.loads((DATA / "request.json").read_text(encoding="utf-8")), **changes)


def changed(document, **changes):
    for path, value in changes.items():
        *parents, last = (int(key) if key.isdigit() else key for key in path.split("__"))
        owner = document
        for key in parents:
            owner = owner[key] if isinstance(key, int) else owner.setdefault(key, {})
        owner[last] = value
    return document


def response(**changes):
    """The van moves the piano, with a break on the way, and the stool is skipped."""
    route = {
        "vehicleStartTime": at("08:00"),
        "vehicleEndTime": at("09:15"),
        "visits": [{"isPickup": True, "startTime": at("08:05")}, {"startTime": at("09:00")}],
        "breaks": [{"startTime": at("08:20"), "duration": "900s"}],
    }
    return changed({"routes": [route, {"vehicleIndex": 1}]}, **changes)


def point(latitude, longitude):
    return {"latitude": latitude, "longitude": longitude}


def map_request(**changes):
    """One delivery, a degree west of the vehicle's start along the equator."""
    model = {
        "shipments": [{"deliveries": [{"arrivalLocation": point(0, 1)}]}],
        "vehicles": [{"startLocation": point(0, 2), "costPerKilometer": 1}],
    }
    return changed({"model": model, "useGeodesicDistances": True, "geodesicMetersPerSecond": 20}, **changes)


def contents(problem):
    """A form in which equal problems compare equal."""
    matrices = [(matrix.seconds.tolist(), matrix.meters.tolist()) for matrix in problem.travel.matrices]
    return replace(problem, travel=None), matrices


def rows_of(path):
    return list(csv.reader(io.StringIO(path.read_text(encoding="utf-8"))))


def workbook():
    """The two tables as a spreadsheet holds them: with typed cells, a title and a margin."""

    def typed(name, cell):
        if name.endswith("Duration") and cell:
            return (datetime.min + timedelta(seconds=int(cell))).time()
        if cell.startswith("2026"):
            return datetime.fromisoformat(cell[:-1])
        return float(cell) if cell.replace(".", "").isdigit() else {"FALSE": False, "": None}.get(cell, cell)

    book = Workbook()
    book.active["A1"] = "Notes for the drivers"
    for path in (TABLES / "vehicles.csv", TABLES / "shipments.csv"):
        sheet, (header, *body) = book.create_sheet(path.stem.title()), rows_of(path)
        for row in (["Tuesday"], [], [None, *header], *([None, *map(typed, header, row)] for row in body)):
            sheet.append(row)
    return book
