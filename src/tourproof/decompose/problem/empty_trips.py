"""Vehicles that are used when empty: every plan pays for their trips, and each route gets one back."""

import math
from collections.abc import Callable

from tourproof.decompose.problem.skeleton import Skeleton


def charge_empty_trips(skeleton: Skeleton, trip_cost: Callable[[int], float]) -> list[float]:
    """Returns what a route of each vehicle type gets back. A trip that cannot be made costs infinity."""
    refunds = []
    for number, vehicle_type in enumerate(skeleton.vehicle_types):
        count = len(vehicle_type.source.vehicles)
        cost = trip_cost(number) if vehicle_type.runs_empty else 0.0
        if cost == math.inf:
            vehicle_type.fewest, cost = count, 0.0
        skeleton.constant += count * cost
        vehicle_type.cost[skeleton.network.start] -= cost
        refunds.append(cost)
    return refunds
