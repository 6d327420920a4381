"""Cordeau's files for several depots, with and without time windows."""

from dataclasses import replace

from tourproof.formats.benchmarks.instance import (
    Clock,
    Node,
    ample_time,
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
from tourproof.formats.geometry import euclidean
from tourproof.model import Problem, Visit

_TYPES = dict(enumerate(("VRP", "PVRP", "MDVRP", "SDVRP", "VRPTW", "PVRPTW", "MDVRPTW", "SDVRPTW")))
_COLUMNS = ("number", "x", "y", "service time", "demand", "frequency", "number of combinations")


def parse_multi_depot(
    lines: list[Line], name: str, customers: int | None, chosen: Rounding | None
) -> Problem:
    header, *body = lines
    code, *counts = header.columns("type", "vehicles", "customers", "depots")
    if (kind := _TYPES.get(header.whole(code, "type"), "unknown")) not in ("MDVRP", "MDVRPTW"):
        raise header.error(
            f"Cordeau's type {code:g} ({kind}) is not supported. Use 2 (MDVRP) or 6 (MDVRPTW)."
        )
    size, n, t = (header.whole(count, "number of vehicles, customers or depots", 1) for count in counts)
    if len(body) != n + 2 * t:
        raise header.error(
            f"announces {n} customers and {t} depots, which take {n + 2 * t} rows. The file has {len(body)}. "
            "Is it cut off?"
        )
    has_windows = kind == "MDVRPTW"
    limits = [_limits(line) for line in body[:t]]
    nodes = [_node(line, has_windows, t if k < n else None) for k, line in enumerate(body[t:])]
    check_numbering(nodes)
    for depot in nodes[n:]:
        check_depot(depot)
    nodes = [*nodes[n:], *first(nodes[:n], customers)]

    rounding, clock = chosen or UNROUNDED, None
    durations = [duration for duration, _ in limits]
    if not has_windows and (any(durations) or any(node.service for node in nodes)):
        ample = ample_time(nodes, euclidean([(node.x, node.y) for node in nodes]))
        end = min(ample, max(duration or ample for duration in durations) // 1 + 1)
        nodes = [replace(node, latest=end) for node in nodes]
    if has_windows or nodes[0].latest:
        clock = Clock.fitting(nodes[:t], nodes, rounding)

    shipments = []
    for place, node in enumerate(nodes[t:], start=t):
        visit = clock.visit(node, place) if clock else Visit(arrival=place, departure=place, label=node.label)
        shipments.append(delivery(visit, node.line.whole(node.demand, "demand")))
    kinds = []
    for place, (duration, capacity) in enumerate(limits):
        vehicle = depot_vehicle(capacity, depot=place)
        if clock:
            vehicle = replace(
                clock.based_at(vehicle, nodes[place]), route_duration_limit=clock.limit(duration)
            )
        kinds.append((vehicle, size))
    description = f"Cordeau {kind}: {rounding.distance}; at most {size} vehicles at each depot"
    trips = plane_travel(nodes, clock, rounding)
    return assemble(name, description, clock, shipments, fleets(kinds, shipments), trips)


def _limits(line: Line) -> tuple[float | None, int]:
    """A duration of 0 stands for no limit."""
    duration, capacity = line.columns("duration", "capacity")
    return line.amount(duration, "duration") or None, line.whole(capacity, "capacity")


def _node(line: Line, has_windows: bool, depots: int | None) -> Node:
    """`depots` is None for a depot's own row. A customer's combinations name the depots, a bit for each."""
    values = line.values()
    listed = line.whole(values[6], _COLUMNS[6]) if len(values) > 6 else 0
    window = ("earliest", "latest") if has_windows else ()
    if len(values) != (due := len(_COLUMNS) + listed + len(window)):
        names = ", ".join((*_COLUMNS, f"{listed} combinations", *window))
        raise line.error(f"has {len(values)} values. It needs {due}: {names}.")
    number, x, y, service, demand, frequency, _, *rest = values
    if depots and (frequency != 1 or sorted(rest[:listed]) != [2**k for k in range(depots)]):
        raise line.error(
            "only one visit from any depot is supported. "
            f"Give the frequency 1, and the {depots} combinations 1, 2, 4 and so on."
        )
    earliest, latest = rest[listed:] or (0, 0)
    return Node(line, number, x, y, demand, earliest, latest, service)
