"""Cordeau's dial-a-ride files, and Ropke and Cordeau's pickup and delivery files in the same layout."""

from dataclasses import replace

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
from tourproof.model import Problem, Shipment

_DIAL_A_RIDE = "Cordeau dial-a-ride: {}, ride time from the end of the pickup's service"
_ROPKE = "Ropke and Cordeau: 10,000 a vehicle plus {}"


def parse_cordeau(lines: list[Line], name: str, customers: int | None, chosen: Rounding | None) -> Problem:
    header, *body = lines
    size, count, duration, capacity, ride = header.columns(
        "vehicles", "n", "duration", "capacity", "ride time"
    )
    if min(duration, ride) < 0:
        raise header.error("has a negative limit. Give 0 or more.")
    nodes = [_node(line) for line in body]
    n = _pair_count(header, header.whole(count, "number of requests", 1), len(nodes))
    check_numbering(nodes)
    opening, closing = nodes[0], nodes[-1] if len(nodes) == 2 * n + 2 else nodes[0]
    check_depot(opening)
    check_depot(closing)
    pickups = first(nodes[1 : n + 1], customers)
    drops = nodes[n + 1 : n + 1 + len(pickups)]

    rounding = chosen or UNROUNDED
    # The ride limit, too, must be a time on the clock.
    hours = replace(opening, latest=max(opening.earliest, closing.latest))
    clock = Clock.fitting([hours], [*nodes, replace(opening, service=ride)], rounding)
    horizon = closing.latest - opening.earliest
    # Nothing in a file names its objective. Only Ropke and Cordeau's have neither service times nor limits.
    is_ropke = min(duration, ride) >= horizon and not any(node.service for node in nodes)
    shipments = tuple(
        _limit_ride(pair(clock, a, b, place, place + len(pickups)), clock.seconds(ride, header), clock)
        for place, (a, b) in enumerate(zip(pickups, drops, strict=True), start=1)
    )
    places = [opening, *pickups, *drops]
    returns_home = (closing.x, closing.y) == (opening.x, opening.y)
    vehicle = replace(
        depot_vehicle(header.whole(capacity, "capacity"), VEHICLE_COST if is_ropke else 0.0),
        end=0 if returns_home else len(places),
        start_windows=clock.windows(opening),
        end_windows=clock.windows(closing),
        route_duration_limit=clock.limit(duration),
    )
    vehicles = fleet(vehicle, header.whole(size, "number of vehicles", 1), shipments)
    trips = plane_travel(places if returns_home else [*places, closing], clock, rounding)
    description = (_ROPKE if is_ropke else _DIAL_A_RIDE).format(rounding.distance)
    return assemble(name, description, clock, shipments, vehicles, trips)


def _node(line: Line) -> Node:
    columns = line.columns("number", "x", "y", "service time", "load", "earliest", "latest")
    number, x, y, service, load, earliest, latest = columns
    return Node(line, number, x, y, load, earliest, latest, service)


def _pair_count(header: Line, count: int, rows: int) -> int:
    """One layout counts the pairs, and closes with a depot. The other counts the stops, and need not."""
    if rows == 2 * count + 2:
        return count
    if count % 2 == 0 and rows - count in (1, 2):
        return count // 2
    raise header.error(
        f"announces {count}, so the file needs {2 * count + 2} rows if that counts pairs, "
        f"or {count + 1} if it counts stops. It has {rows}. Is it cut off?"
    )


def _limit_ride(shipment: Shipment, ride: int, clock: Clock) -> Shipment:
    """The file's ride starts when the pickup ends, and the model's when it starts."""
    pickup, drop = shipment.pickups[0], shipment.deliveries[0]
    earliest = pickup.windows[0].start if pickup.windows else clock.start
    latest = drop.windows[0].end if drop.windows else clock.end
    limit = ride + pickup.duration
    return replace(shipment, ride_time_limit=limit) if limit < latest - earliest else shipment
