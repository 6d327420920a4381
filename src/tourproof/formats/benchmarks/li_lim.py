"""Li and Lim's files for pickup and delivery with time windows."""

from collections.abc import Sequence

from tourproof.formats.benchmarks.instance import (
    VEHICLE_COST,
    Clock,
    Node,
    assemble,
    check_depot,
    check_numbering,
    depot_vehicle,
    fleet,
    pair,
    plane_travel,
)
from tourproof.formats.benchmarks.lines import Line, first
from tourproof.formats.benchmarks.rounding import UNROUNDED, Rounding
from tourproof.model import InputError, Problem, Shipment

COLUMNS = ("number", "x", "y", "load", "earliest", "latest", "service time", "pickup", "delivery")


def parse_li_lim(lines: list[Line], name: str, customers: int | None, chosen: Rounding | None) -> Problem:
    header, *body = lines
    # The speed is 0 in some files and 1 in others, and published results use 1 for all.
    size, capacity, _ = header.columns("vehicles", "capacity", "speed")
    if not body:
        raise InputError("The Li & Lim file has only its header. Is it cut off?")
    rows = [line.columns(*COLUMNS) for line in body]
    nodes = [Node(line, *row[:7]) for line, row in zip(body, rows, strict=True)]
    check_numbering(nodes)
    check_depot(depot := nodes[0])
    pairs = first(linked_pairs(nodes[1:], rows[1:]), customers)

    rounding = chosen or UNROUNDED
    clock = Clock.fitting([depot], nodes, rounding)
    kept, shipments = paired_shipments(pairs, clock)
    vehicle = depot_vehicle(header.whole(capacity, "capacity"), VEHICLE_COST)
    vehicles = fleet(vehicle, header.whole(size, "number of vehicles", 1), shipments)
    description = f"Li & Lim: 10,000 a vehicle plus {rounding.distance}"
    return assemble(
        name, description, clock, shipments, vehicles, plane_travel([depot, *kept], clock, rounding)
    )


def paired_shipments(
    pairs: Sequence[tuple[Node, Node]], clock: Clock, depots: int = 1
) -> tuple[list[Node], list[Shipment]]:
    """The pairs' nodes, whose places follow the depots' in the file's order, and their shipments."""
    kept = sorted((node for both in pairs for node in both), key=lambda node: node.number)
    place = {node.number: index for index, node in enumerate(kept, start=depots)}
    return kept, [pair(clock, a, b, place[a.number], place[b.number]) for a, b in pairs]


def linked_pairs(nodes: Sequence[Node], rows: Sequence[Sequence[float]]) -> list[tuple[Node, Node]]:
    """A pickup names its delivery in the last column, and the delivery names it in the one before."""
    links = [(row[-2], row[-1]) for row in rows]
    by_number = {node.number: node for node in nodes}
    links_of = dict(zip(by_number, links, strict=True))
    for node, (pickup, delivery) in zip(nodes, links, strict=True):
        answer = (node.number, 0) if delivery else (0, node.number)
        if bool(pickup) == bool(delivery):
            raise node.line.error("must name either its pickup or its delivery, and have 0 for the other.")
        if links_of.get(pickup or delivery) != answer:
            raise node.line.error(
                f"names node {pickup or delivery:g}, which is missing or does not name it back."
            )
    return [
        (by_number[number], by_number[delivery]) for number, (_, delivery) in links_of.items() if delivery
    ]
