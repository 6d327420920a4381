"""Travel on roads, from an OSRM server."""

from tourproof.formats.roads.server import Addresses, RoadError, Server, Waypoint, servers_at

__all__ = ["Addresses", "RoadError", "Server", "Waypoint", "servers_at"]
