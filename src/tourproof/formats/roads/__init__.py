"""Travel on roads, from an OSRM server."""

from tourproof.formats.roads.network import RoadNetwork
from tourproof.formats.roads.server import MODES, Addresses, RoadError, Server, Waypoint, servers_at

__all__ = ["MODES", "Addresses", "RoadError", "RoadNetwork", "Server", "Waypoint", "servers_at"]
