"""A request's places on the roads of each of its travel modes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from tourproof.formats.geometry import check_size
from tourproof.formats.roads.cache import cached
from tourproof.formats.roads.server import Server, Waypoint
from tourproof.formats.roads.table import Table, fetch_table
from tourproof.model import Matrix, Travel
from tourproof.model.travel import Point

FAR_FROM_A_ROAD = 1000
"""In meters. OSRM moves any place to its nearest road, even one that lies outside the map."""


@dataclass(frozen=True, slots=True)
class RoadNetwork:
    servers: tuple[Server, ...]
    """One for each matrix."""
    waypoints: tuple[Waypoint, ...]

    def travel(self, names: Sequence[str], never: int) -> tuple[Travel, list[str]]:
        """The travel, and warnings that call the places by `names`. With no road, a trip takes `never`."""
        check_size(len(self.waypoints))
        matrices, warnings = [], []
        for server in self.servers:
            table = fetch_table(server, self.waypoints)
            seconds = np.nan_to_num(np.floor(table.seconds + 0.5), nan=never).astype(np.int64)
            matrices.append(Matrix(seconds, np.nan_to_num(table.meters)))
            warnings += _doubts(server, table, names)
        source = "roads from OSRM at " + " and ".join(dict.fromkeys(map(str, self.servers)))
        points = tuple((each.latitude, each.longitude) for each in self.waypoints)
        return Travel(tuple(matrices), source, points, path=self), warnings

    def __call__(self, matrix: int, origin: int, target: int) -> Sequence[Point]:
        """The roads from one place to another. Each trip is asked for alone, as it is in the table."""
        server = self.servers[matrix]
        address = server.address("route", [self.waypoints[origin], self.waypoints[target]], overview="full")
        return cached(address, partial(server.get, address), partial(_geometry, server))


def _geometry(server: Server, answer: Any) -> list[Point]:
    import polyline

    try:
        return list(polyline.decode(answer["routes"][0]["geometry"]))
    except (LookupError, TypeError, ValueError):
        raise server.error("gives a route without its geometry.") from None


def _doubts(server: Server, table: Table, names: Sequence[str]) -> list[str]:
    doubts = []
    if server.is_shared and server.mode != "driving":
        doubts.append(
            f"The {server.mode} times come from {server}, and osrm-routed has one profile for all modes. "
            f"If that is not for {server.mode}, add `--osrm {server.mode}=URL`."
        )
    if len(far := np.flatnonzero(table.off_road > FAR_FROM_A_ROAD)):
        others = f" (and {len(far) - 1} more)" if len(far) > 1 else ""
        doubts.append(
            f"{names[far[0]]}{others} is {table.off_road[far[0]] / 1000:,.1f} km from the nearest road for "
            f"{server.mode}, and travel is counted from that road. Check the place, and the server's map."
        )
    if count := int((missing := np.isnan(table.seconds)).sum()):
        origin, target = divmod(int(missing.argmax()), len(names))
        others = f", nor for {count - 1:,} more trips" if count > 1 else ""
        doubts.append(
            f"There is no road for {server.mode} from {names[origin]} to {names[target]}{others}. "
            "No plan makes such a trip."
        )
    return doubts
