"""Sartori and Buriol's files for pickup and delivery, with travel minutes from real roads."""

from dataclasses import replace

import numpy as np

from tourproof.formats.benchmarks.instance import (
    VEHICLE_COST,
    Clock,
    Node,
    assemble,
    check_depot,
    check_numbering,
    depot_vehicle,
    fleet,
    travel,
)
from tourproof.formats.benchmarks.li_lim import COLUMNS, linked_pairs, paired_shipments
from tourproof.formats.benchmarks.lines import Line, first
from tourproof.formats.benchmarks.outline import Outline
from tourproof.formats.benchmarks.rounding import Rounding, as_written
from tourproof.model import Problem

# The last five tell how the instance was generated.
_KEYS = "NAME TYPE SIZE CAPACITY ROUTE-TIME NODES EDGES COMMENT LOCATION DISTRIBUTION DEPOT TIME-WINDOW"


def parse_sartori(lines: list[Line], name: str, customers: int | None, chosen: Rounding | None) -> Problem:
    file = Outline(lines, _KEYS.split(), lambda key: key in ("NODES", "EDGES"))
    file.choice("TYPE", ["PDPTW"])
    file.require("SIZE", "CAPACITY", "NODES", "EDGES")
    size = file.count("SIZE")
    body = file.rows("NODES", size, "SIZE")
    rows = [line.columns("number", "latitude", "longitude", *COLUMNS[3:]) for line in body]
    nodes = [Node(line, row[0], row[2], row[1], *row[3:7]) for line, row in zip(body, rows, strict=True)]
    check_numbering(nodes)
    check_depot(depot := nodes[0])
    if "ROUTE-TIME" in file:  # The horizon, which the depot's window repeats.
        depot = replace(depot, latest=min(depot.latest, file.number("ROUTE-TIME")))
    pairs = first(linked_pairs(nodes[1:], rows[1:]), customers)
    minutes = file.weights("EDGES", size * size, f"A matrix of {size} nodes").reshape(size, size)
    np.fill_diagonal(minutes, 0)

    rounding = chosen or as_written(minutes)
    clock = Clock.fitting([depot], [depot, *nodes], rounding)
    kept, shipments = paired_shipments(pairs, clock)
    order = [int(node.number - depot.number) for node in (depot, *kept)]
    points = [(node.x, node.y) for node in (depot, *kept)]
    trips = travel(rounding.apply(minutes[np.ix_(order, order)]), clock, "the file's matrix", points)
    vehicles = fleet(depot_vehicle(file.count("CAPACITY"), VEHICLE_COST), len(shipments), shipments)
    description = f"Sartori and Buriol: 10,000 a vehicle plus travel minutes, {rounding.words}"
    return assemble(file.text("NAME") or name, description, clock, shipments, vehicles, trips)
