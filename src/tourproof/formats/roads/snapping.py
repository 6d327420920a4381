"""Where OSRM puts each place on the roads.

It passes over a place's nearest road when that belongs to a small network of its own. That is right for a
yard behind a gate, and wrong for an island.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from tourproof.formats.roads.cache import cached
from tourproof.formats.roads.server import NoSegmentError, RoadError, Server, Waypoint
from tourproof.formats.roads.table import Table, fetch_table
from tourproof.model import Fault, InputError
from tourproof.model.errors import Hint

NOTICED, WALKABLE = 50, 250
"""Meters by which the road that OSRM takes may be farther than the nearest: in silence, and at all."""


class Name(NamedTuple):
    """Of a place: the first visit or vehicle that is there, and which of its ends."""

    owner: str
    end: str

    def __str__(self) -> str:
        return f"the {self.end} of {self.owner}"


def some(names: Sequence[Name], places: Sequence[int]) -> str:
    return str(names[places[0]]) + (f" (and {len(places) - 1} more)" if len(places) > 1 else "")


def hint(name: Name, text: str) -> Hint:
    return Hint.of(Fault(text, name.owner, 9, "WARNING"), text)


def snapped(
    server: Server, waypoints: Sequence[Waypoint], names: Sequence[Name]
) -> tuple[tuple[Waypoint, ...], Table, list[Hint]]:
    """The waypoints, with those on islands held to their own roads; their table; and warnings."""
    try:
        table = fetch_table(server, waypoints)
    except NoSegmentError:
        if not (lost := without_a_road(server, waypoints)):
            raise
        raise InputError(*(_no_road(server, waypoints[k], names[k]) for k in lost)) from None

    away = np.flatnonzero(table.off_road > NOTICED).tolist()
    try:
        moves = {k: table.off_road[k] - _nearest_road(server, waypoints[k]) for k in away}
    except RoadError as error:
        # A table in the cache, or a server that offers only tables, must still serve.
        doubt = f"{some(names, away)} is off the road, and may have been moved from an island. {error}"
        return tuple(waypoints), table, [hint(names[away[0]], doubt)]

    held, warnings = list(waypoints), []
    if islands := [k for k in away if moves[k] > WALKABLE]:
        for k in islands:
            held[k] = held[k]._replace(radius=round(table.off_road[k] - moves[k] / 2))
        remedy = "It stays on its own road. To serve it from the others, move it there."
        warnings.append(_cut_off(server, table, names, islands, remedy))
    if yards := [k for k in away if NOTICED < moves[k] <= WALKABLE]:
        warnings.append(
            _cut_off(server, table, names, yards, "Travel is counted from there. Check the place.")
        )
    return tuple(held), fetch_table(server, held) if islands else table, warnings


def without_a_road(server: Server, waypoints: Sequence[Waypoint]) -> list[int]:
    """OSRM's own message names at most one, and not in every release."""
    lost = []
    for place, waypoint in enumerate(waypoints):
        try:
            _nearest_road(server, waypoint)
        except NoSegmentError:
            lost.append(place)
    return lost


def _nearest_road(server: Server, waypoint: Waypoint) -> float:
    address = server.address("nearest", [waypoint])
    return cached(address, partial(server.get, address), partial(_distance, server))


def _distance(server: Server, answer: Any) -> float:
    try:
        return float(answer["waypoints"][0]["distance"])
    except (LookupError, TypeError, ValueError):
        raise server.error("does not tell how far the nearest road is.") from None


def _no_road(server: Server, waypoint: Waypoint, name: Name) -> Fault:
    heading = "" if waypoint.heading is None else ", its heading"
    return Fault(
        f"OSRM finds no road for {server.mode} near its {name.end}, at latitude {waypoint.latitude} and "
        f"longitude {waypoint.longitude} (NoSegment). Check the place{heading} and the server's map.",
        name.owner,
    )


def _cut_off(server: Server, table: Table, names: Sequence[Name], places: list[int], outcome: str) -> Hint:
    return hint(
        names[places[0]],
        f"{some(names, places)} is by a road that is cut off for {server.mode}, as on an island or behind a "
        f"gate. The connected roads are {table.off_road[places[0]]:,.0f} m away. {outcome}",
    )
