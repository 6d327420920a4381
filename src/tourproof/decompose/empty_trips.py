"""Vehicles that are used when empty: every plan pays for their trips, and each route gets one back."""

import math

from tourproof.decompose.skeleton import Skeleton
from tourproof.decompose.timetable import Timetable
from tourproof.formulations.routes import earliest_route


def charge_empty_trips(skeleton: Skeleton, timetable: Timetable | None) -> list[float]:
    """Returns what a route of each fleet gets back. Plain fleets need no timetable."""
    network, refunds = skeleton.network, []
    for number, fleet in enumerate(skeleton.fleets):
        vehicles, trip = fleet.source.vehicles, (network.start, network.end)
        cost = 0.0 if not fleet.runs_empty else math.inf
        if fleet.runs_empty and timetable:
            cost = timetable.alone((number, [])).bound
        elif fleet.runs_empty and fleet.source.arcs[trip] and earliest_route(network, vehicles[0], []):
            cost = float(fleet.cost[trip])
        if cost == math.inf:
            fleet.fewest, cost = len(vehicles), 0.0
        skeleton.constant += len(vehicles) * cost
        fleet.cost[network.start] -= cost
        refunds.append(cost)
    return refunds
