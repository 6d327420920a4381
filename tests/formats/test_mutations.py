"""Damaged inputs give a sound result or an InputError, and never another exception."""

import copy
import csv
import gzip
import json
import math
import random

import numpy as np
import pytest
from google.maps.routeoptimization_v1.types import OptimizeToursRequest

from tests.formats.samples import DATA, TABLES, map_request, request, response, rows_of, workbook
from tests.support.data import CASES, load_case
from tourproof.formats import read, read_pair, response_json, to_response
from tourproof.formats.conversion import request_json, to_request
from tourproof.model import InputError, Plan
from tourproof.validate import check_plan

VALUES = [
    *(None, True, 0, 1, -1, 2.5, 2**31, 2**63, 10**400, 1e308, math.nan, -math.inf),
    *("", "x", "7", "NaN", "1e999", "-5s", "0.5s", "1s 2s", "9" * 25 + "s", "\ud800", "٣s"),
    *("2026-02-30T08:00:00Z", "0001-01-01T00:00:00+10:00", "2026-01-05T09:00:00Z"),
    *(
        [],
        [None],
        [[]],
        [{}],
        ["x", "x"],
        [0],
        {},
        {"x": 1},
        {"": {}},
        {"seconds": -1},
        {"seconds": []},
        {3: 4},
    ),
]
WORDS = [
    "",
    "0",
    "-1",
    "0.5",
    "1e9",
    "1e999",
    "nan",
    "9" * 5000,
    "x",
    ":",
    "\n",
    "EOF",
    "1 2",
    "\0",
    "CUST",
    "#",
    "{",
    "}",
    "[",
    '"',
]
CELLS = [
    *(
        "",
        " ",
        "0",
        "-1",
        "0,5",
        "1.234",
        "1e999",
        "nan",
        "9" * 400,
        "٣",
        "²",
        "x",
        "=A1",
        "TRUE",
        "\n",
        "1 h",
        "h",
    ),
    *("1:30", "99999:59:59", "24:00", "31/02/2026 8:00", "0001-01-01 00:00+14", "9999-12-31 24:00", "8:00Z"),
    *(
        "2026-03-17 08:00",
        "2026-03-17T08:00+99",
        "1969-12-31 23:00Z",
        "1970-01-01 00:00+01",
        "2028-01-01T08:00Z",
    ),
    *("91, 0", "1, 1", "label", "Total", "kg", "loadDemand2Value", "WALKING"),
]


def slots(value):
    for key in (
        list(value) if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    ):
        yield value, key
        yield from slots(value[key])


def mutated(document, rng):
    document = copy.deepcopy(document)
    owner, key = rng.choice(list(slots(document)))
    if rng.random() < 0.2:
        del owner[key]
    else:
        owner[key] = copy.deepcopy(rng.choice(VALUES))
    return document


def is_accepted(reader, *sources, **options):
    """Whatever is accepted must keep the model's promises, and be fit to check and to write."""
    try:
        result = reader(*sources, **options)
    except InputError as error:
        assert str(error).encode()
        return False
    problem, plan = result if isinstance(result, tuple) else (result, Plan())
    for matrix in problem.travel.matrices:
        assert matrix.seconds.shape == matrix.meters.shape
        assert np.isfinite(matrix.meters).all() and (matrix.meters >= 0).all()
    for visit in (visit for each in problem.shipments for visit in (*each.pickups, *each.deliveries)):
        rows, columns = problem.travel.matrices[0].seconds.shape
        assert 0 <= visit.departure < rows and 0 <= visit.arrival < columns and visit.duration >= 0
        assert all(problem.start_time <= each.start <= each.end <= problem.end_time for each in visit.windows)
    verdict = check_plan(problem, plan)
    assert math.isfinite(verdict.cost)
    assert response_json(to_response(problem, verdict))
    return True


@pytest.mark.parametrize("seed", range(3))
def test_requests(seed):
    rng = random.Random(seed)
    documents = [load_case(case)["request"] for case in rng.sample(CASES, 40)] + [
        request(),
        map_request(),
    ] * 10
    assert {is_accepted(read, mutated(document, rng)) for document in documents * 5} == {True, False}


@pytest.mark.parametrize("travel", [None, "recorded"])
def test_responses(travel):
    rng, (problem, plan) = random.Random(1), read_pair(request(), response())
    whole = json.loads(response_json(to_response(problem, check_plan(problem, plan))))
    outcomes = {is_accepted(read_pair, request(), mutated(whole, rng), travel=travel) for _ in range(250)}
    assert outcomes == {True, False}


def mutated_rows(rows, words, rng):
    rows = [list(row) for row in rows if row]
    row = rng.randrange(len(rows))
    match rng.randrange(8):
        case 0:
            del rows[row]
        case 1:
            del rows[row:]
        case 2:
            rows.insert(row, rng.choice(rows))
        case 3:
            del rows[row][rng.randrange(len(rows[row]))]
        case _:
            rows[row][rng.randrange(len(rows[row]))] = rng.choice(words)
    return rows


def text_format():
    return str(OptimizeToursRequest.from_json(json.dumps(request())))


@pytest.mark.parametrize("name", [*sorted(path.name for path in DATA.iterdir()), "text format"])
def test_files(name, tmp_path):
    text = text_format() if name == "text format" else (DATA / name).read_text(encoding="utf-8")
    rng, outcomes = random.Random(name), set()
    for _ in range(200):
        lines = mutated_rows(map(str.split, text.splitlines()), WORDS, rng)
        (tmp_path / "input").write_text("\n".join(map(" ".join, lines)), encoding="utf-8")
        outcomes.add(is_accepted(read, tmp_path / "input"))
    assert outcomes == {True, False}


@pytest.mark.parametrize("part", ["shipments", "vehicles", "durations"])
def test_tables(part, tmp_path):
    tables = {name: rows_of(TABLES / f"{name}.csv") for name in ("shipments", "vehicles")}
    if part == "durations":
        places = sorted({cell for rows in tables.values() for row in rows for cell in row if ", -6" in cell})
        tables["durations"] = tables["distances"] = [
            ["", *places],
            *([each] + ["60"] * len(places) for each in places),
        ]
    rng, outcomes = random.Random(part), set()
    for _ in range(150):
        delimiter = rng.choice(",;\t")
        for name, rows in tables.items():
            with (tmp_path / name).open("w", encoding="utf-8", newline="") as file:
                csv.writer(file, delimiter=delimiter).writerows(
                    mutated_rows(rows, CELLS, rng) if name == part else rows
                )
        others = {name: tmp_path / name for name in tables if name != "shipments"}
        outcomes.add(
            is_accepted(read, tmp_path / "shipments", timezone=rng.choice([None, "Asia/Tokyo"]), **others)
        )
    assert outcomes == {True, False}


@pytest.mark.parametrize("form", ["gzip", "utf-16", "workbook"])
def test_bytes(form, tmp_path):
    text = (DATA / "solomon.txt").read_text(encoding="utf-8")
    if form == "workbook":
        workbook().save(tmp_path / "input")
        data = (tmp_path / "input").read_bytes()
    else:
        data = gzip.compress(text.encode(), mtime=0) if form == "gzip" else text.encode(form)
    rng, outcomes = random.Random(form), set()
    for _ in range(80):
        at = rng.randrange(len(data))
        rest = rng.choice([b"", data[at + 1 :], data[at + 1 :], data[at:]])
        (tmp_path / "input").write_bytes(data[:at] + rng.randbytes(1) + rest)
        outcomes.add(is_accepted(read, tmp_path / "input"))
    assert False in outcomes


def test_whatever_is_converted_is_parsed_by_googles_library():
    rng, count = random.Random(5), 0
    for document in [request(), map_request(), *(load_case(case)["request"] for case in CASES[::20])] * 25:
        try:
            converted, _ = to_request(mutated(document, rng), {}, freeze=True)
        except InputError:
            continue
        count += is_accepted(read, OptimizeToursRequest.from_json(request_json(converted)))
    assert count > 20
