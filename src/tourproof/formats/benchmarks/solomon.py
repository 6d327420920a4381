"""Solomon's files for routing with time windows, and Gehring and Homberger's larger ones."""

from dataclasses import replace

from tourproof.formats.benchmarks.instance import (
    Clock,
    Node,
    assemble,
    check_depot,
    check_numbering,
    delivery,
    depot_vehicle,
    fleet,
    plane_travel,
)
from tourproof.formats.benchmarks.lines import NUMBER, Line, first
from tourproof.formats.benchmarks.rounding import ROUNDINGS, Rounding, distortion
from tourproof.formats.geometry import euclidean
from tourproof.model import InputError, Problem


def parse_solomon(lines: list[Line], name: str, customers: int | None, chosen: Rounding | None) -> Problem:
    if not lines[0].text.upper().startswith(("VEHICLE", "NUMBER", "CUST")):
        name, lines = lines[0].text, lines[1:]
    headings = [k for k, line in enumerate(lines[:10]) if line.text.upper().startswith("CUST")]
    if not headings or not lines[headings[-1] + 1 :]:
        raise InputError("The Solomon file has no rows under its CUSTOMER heading. Is it cut off?")
    size, capacity = _fleet_header(lines[: headings[-1] + 1])
    nodes = [
        Node(line, *line.columns("number", "x", "y", "demand", "ready time", "due date", "service time"))
        for line in lines[headings[-1] + 1 :]
    ]
    check_numbering(nodes)
    check_depot(depot := nodes[0])
    kept = first(nodes[1:], customers)

    rounding = chosen or ROUNDINGS["dimacs"]
    clock = Clock.fitting([depot], [depot, *kept], rounding)
    shipments = tuple(
        delivery(clock.visit(node, place), node.line.whole(node.demand, "demand"))
        for place, node in enumerate(kept, start=1)
    )
    vehicles = fleet(depot_vehicle(capacity), size, shipments)
    trips = plane_travel([depot, *kept], clock, rounding)
    problem = assemble(name, f"Solomon: total distance, {rounding.words}", clock, shipments, vehicles, trips)
    return (
        problem if chosen else replace(problem, warnings=distortion(euclidean(trips.coordinates), rounding))
    )


def _fleet_header(lines: list[Line]) -> tuple[int, int]:
    """The two numbers stand under their headings in some copies, and beside them in others."""
    words = tuple(word for line in lines for word in line.words if NUMBER.fullmatch(word))
    header = Line(next((line for line in lines if line.is_numeric), lines[0]).number, words)
    size, capacity = header.columns("the number of vehicles", "their capacity")
    return header.whole(size, "number of vehicles", 1), header.whole(capacity, "capacity")
