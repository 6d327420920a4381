"""The files for heterogeneous fleets of Golden and others, and of Taillard."""

from tourproof.formats.benchmarks.instance import (
    Node,
    assemble,
    check_depot,
    check_numbering,
    delivery,
    depot_vehicle,
    fleets,
    plane_travel,
)
from tourproof.formats.benchmarks.lines import Line, first
from tourproof.formats.benchmarks.rounding import UNROUNDED, Rounding
from tourproof.model import Problem, Vehicle, Visit


def parse_heterogeneous(
    lines: list[Line], name: str, customers: int | None, chosen: Rounding | None
) -> Problem:
    header, *body = lines
    count = header.whole(header.values()[0], "number of customers", 1)
    if len(body) < count + 3:
        raise header.error(
            f"announces {count} customers, as a heterogeneous fleet's file does. It then needs {count + 1} "
            "nodes, the number of vehicle types, and a row for each type. Is it cut off?"
        )
    nodes = [Node(line, *line.columns("number", "x", "y", "demand")) for line in body[: count + 1]]
    check_numbering(nodes)
    check_depot(depot := nodes[0])
    heading, *rows = body[count + 1 :]
    if heading.columns("the number of vehicle types") != [len(rows)]:
        raise heading.error(
            f"announces {heading.text} vehicle types, and {len(rows)} follow. Make them agree."
        )

    kept = first(nodes[1:], customers)
    shipments = [
        delivery(
            Visit(arrival=place, departure=place, label=node.label), node.line.whole(node.demand, "demand")
        )
        for place, node in enumerate(kept, start=1)
    ]
    if not (vehicles := fleets(map(_vehicle_type, rows), shipments)):
        raise heading.error("none of these types has a vehicle. Raise the last number of a row.")
    rounding = chosen or UNROUNDED
    description = f"Heterogeneous fleet: each vehicle's fixed cost, plus its rate on {rounding.distance}"
    return assemble(
        name, description, None, shipments, vehicles, plane_travel([depot, *kept], None, rounding)
    )


def _vehicle_type(line: Line) -> tuple[Vehicle, int]:
    capacity, fixed, rate, least, most = line.columns("capacity", "fixed cost", "rate", "least", "most")
    if least:
        raise line.error("a least number of vehicles of one type is not supported. Set it to 0.")
    vehicle = depot_vehicle(
        line.whole(capacity, "capacity"), line.amount(fixed, "fixed cost"), line.amount(rate, "rate")
    )
    return vehicle, line.whole(most, "number of vehicles")
