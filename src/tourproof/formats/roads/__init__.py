"""Travel on roads, from an OSRM server."""

from tourproof.formats.roads.server import Addresses, OutageError, RoadError, Server, Waypoint, servers_at

__all__ = ["Addresses", "OutageError", "RoadError", "Server", "Waypoint", "servers_at"]
