"""A request's places on the roads of each of its travel modes and route modifiers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tourproof.formats.geometry import check_size
from tourproof.formats.roads.avoiding import CLASSES, avoiding, supported
from tourproof.formats.roads.cache import cached
from tourproof.formats.roads.server import Server, Waypoint
from tourproof.formats.roads.snapping import Name, snapped, some
from tourproof.formats.roads.table import Table
from tourproof.model import Matrix, Travel
from tourproof.model.travel import Point

FAR_FROM_A_ROAD = 1000
"""In meters. OSRM moves any place to its nearest road, even one that lies outside the map."""


@dataclass(frozen=True, slots=True, eq=False)
class Roads:
    """What one matrix was asked with."""

    server: Server
    waypoints: tuple[Waypoint, ...]
    is_usual: NDArray[np.bool_] | None = None
    """The trips that cannot avoid the roads that the server excludes."""


@dataclass(frozen=True, slots=True)
class RoadNetwork:
    roads: tuple[Roads, ...]

    def __call__(self, matrix: int, origin: int, target: int) -> Sequence[Point]:
        """The roads from one place to another. Each trip is asked for alone, as it is in the table."""
        roads = self.roads[matrix]
        is_usual = roads.is_usual is not None and roads.is_usual[origin, target]
        server = replace(roads.server, exclude=()) if is_usual else roads.server
        address = server.address("route", [roads.waypoints[origin], roads.waypoints[target]], overview="full")
        return cached(address, partial(server.get, address), partial(_geometry, server))


def road_travel(
    servers: Sequence[Server], waypoints: Sequence[Waypoint], names: Sequence[Name], never: int
) -> tuple[Travel, list[str]]:
    """A matrix for each server, and warnings. With no road, a trip takes `never`."""
    check_size(len(waypoints))
    usual: dict[Server, tuple[tuple[Waypoint, ...], Table]] = {}
    roads, matrices, warnings = [], [], []
    for wanted in servers:
        if (plain := replace(wanted, exclude=())) not in usual:
            held, table, moves = snapped(plain, waypoints, names)
            usual[plain] = held, table
            warnings += [*moves, *_doubts(plain, table, names)]
        held, table = usual[plain]
        server, is_usual = supported(wanted, held[0]) if held else wanted, None
        if server != wanted:
            warnings.append(_not_excluded(wanted, server))
        if server.exclude:
            table, is_usual = avoiding(server, held, table)
            warnings += _not_avoided(server, is_usual & ~np.isnan(table.seconds), names)
        roads.append(Roads(server, held, is_usual))
        seconds = np.nan_to_num(np.floor(table.seconds + 0.5), nan=never).astype(np.int64)
        matrices.append(Matrix(seconds, np.nan_to_num(table.meters)))
    source = "roads from OSRM at " + " and ".join(dict.fromkeys(map(str, servers)))
    points = tuple((each.latitude, each.longitude) for each in waypoints)
    return Travel(tuple(matrices), source, points, RoadNetwork(tuple(roads))), list(dict.fromkeys(warnings))


def _not_excluded(wanted: Server, server: Server) -> str:
    fields = [name for name, kind in CLASSES.items() if kind in {*wanted.exclude} - {*server.exclude}]
    return (
        f"route_modifiers.{' and '.join(fields)} is not applied: the map of {server} cannot exclude "
        f"{' with '.join(wanted.exclude)}. Add that set to `excludable` in its profile, and build it again."
    )


def _not_avoided(server: Server, trips: NDArray[np.bool_], names: Sequence[Name]) -> list[str]:
    np.fill_diagonal(trips, False)
    if not trips.any():
        return []
    kinds = " and ".join(server.exclude)
    return [f"There is no way without {kinds} roads {_trips(trips, names)}. Such trips go the usual way."]


def _trips(chosen: NDArray[np.bool_], names: Sequence[Name]) -> str:
    origin, target = divmod(int(chosen.argmax()), len(names))
    others = f", nor for {count - 1:,} more trips" if (count := int(chosen.sum())) > 1 else ""
    return f"from {names[origin]} to {names[target]}{others}"


def _geometry(server: Server, answer: Any) -> list[Point]:
    import polyline

    try:
        return list(polyline.decode(answer["routes"][0]["geometry"]))
    except (LookupError, TypeError, ValueError):
        raise server.error("gives a route without its geometry.") from None


def _doubts(server: Server, table: Table, names: Sequence[Name]) -> list[str]:
    doubts = []
    if server.is_shared and server.mode != "driving":
        doubts.append(
            f"The {server.mode} times come from {server}, and osrm-routed has one profile for all modes. "
            f"If that is not for {server.mode}, add `--osrm {server.mode}=URL`."
        )
    if far := np.flatnonzero(table.off_road > FAR_FROM_A_ROAD).tolist():
        doubts.append(
            f"{some(names, far)} is {table.off_road[far[0]] / 1000:,.1f} km from the nearest road for "
            f"{server.mode}, and travel is counted from that road. Check the place, and the server's map."
        )
    if (missing := np.isnan(table.seconds)).any():
        doubts.append(
            f"There is no road for {server.mode} {_trips(missing, names)}. No plan makes such a trip."
        )
    return doubts
