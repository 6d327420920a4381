"""Route modifiers, as OSRM's `exclude`. The API avoids a kind of road where it can, without a ban."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tourproof.formats.roads.cache import cached
from tourproof.formats.roads.server import InvalidValueError, NoSegmentError, Server, Waypoint
from tourproof.formats.roads.snapping import WALKABLE, without_a_road
from tourproof.formats.roads.table import Table, fetch_table

CLASSES = {"avoid_tolls": "toll", "avoid_highways": "motorway", "avoid_ferries": "ferry"}


def supported(server: Server, waypoint: Waypoint) -> Server:
    """With as many of its exclusions as the map was built for. OSRM's own car profile takes one at a time."""
    for count in range(len(server.exclude), 0, -1):
        for classes in combinations(server.exclude, count):
            if _can_exclude(trial := replace(server, exclude=classes), waypoint):
                return trial
    return replace(server, exclude=())


def _can_exclude(server: Server, waypoint: Waypoint) -> bool:
    address = server.address("table", [waypoint, waypoint], sources="0", destinations="1")

    def ask() -> dict[str, Any]:
        try:
            server.get(address)
        except InvalidValueError:
            return {"code": "InvalidValue"}
        except NoSegmentError:
            return {"code": "NoSegment"}
        return {"code": "Ok"}

    return cached(address, ask, lambda answer: bool(answer["code"] != "InvalidValue"))


def avoiding(server: Server, waypoints: Sequence[Waypoint], usual: Table) -> tuple[Table, NDArray[np.bool_]]:
    """The table, and the trips in it that go the usual way, since they cannot avoid the excluded roads."""
    kept = list(range(len(waypoints)))
    try:
        found = fetch_table(server, waypoints)
    except NoSegmentError:
        kept = sorted({*kept} - {*without_a_road(server, waypoints)})
        found = fetch_table(server, [waypoints[k] for k in kept])
    seconds, meters = np.full((2, *usual.seconds.shape), np.nan)
    seconds[np.ix_(kept, kept)], meters[np.ix_(kept, kept)] = found.seconds, found.meters
    # OSRM moves a place on an excluded road to another road, however far that is.
    moved = np.array(kept, dtype=int)[found.off_road > usual.off_road[kept] + WALKABLE]
    is_usual = np.isnan(seconds)
    is_usual[moved, :] = is_usual[:, moved] = True
    seconds, meters = np.where(is_usual, usual.seconds, seconds), np.where(is_usual, usual.meters, meters)
    return Table(seconds, meters, usual.off_road), is_usual
