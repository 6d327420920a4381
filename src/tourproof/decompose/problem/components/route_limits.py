"""Hard, soft and quadratic limits on a route's duration, travel duration and distance."""

import math

import numpy as np

from tourproof.decompose.problem.resources import SumResource, Surcharge
from tourproof.decompose.problem.skeleton import Skeleton, VehicleType
from tourproof.formulations.contract import Component
from tourproof.model.vehicle import METERS_OF_NOISE


def encode(skeleton: Skeleton) -> None:
    """Travel and distance are sums over the arcs. The duration is t_end - t_start.

    A label has the latest start of its route as a function of its own time, which makes the duration as
    short as it can be (Tilk and Irnich 2017). The soft costs are paid when the route is whole.
    """
    nothing = np.zeros(len(skeleton.events))
    for vehicle_type in skeleton.vehicle_types:
        each, vehicle = vehicle_type.source, vehicle_type.source.vehicle
        _limit_duration(vehicle_type)
        if limit := vehicle.travel_duration_limit:
            seconds, surcharge = each.travel.astype(np.float64), Surcharge.of_seconds(limit)
            vehicle_type.resources.append(
                SumResource("travel", nothing, _most(limit.maximum), seconds, surcharge)
            )
        if distance := vehicle.distance_limit:
            most = _most(distance.maximum)
            surcharge = Surcharge.beyond(distance.soft_maximum, distance.cost_per_kilometer_above_soft / 1000)
            if most < math.inf:
                meters = np.maximum(0, each.meters - METERS_OF_NOISE)
                vehicle_type.resources.append(SumResource("distance", nothing, most, meters))
            if surcharge:
                vehicle_type.resources.append(
                    SumResource("distance paid for", nothing, math.inf, each.meters, surcharge)
                )


def _most(maximum: int | None) -> float:
    return math.inf if maximum is None else maximum


def _limit_duration(vehicle_type: VehicleType) -> None:
    """A limit that no route has a reason to reach is left out."""
    limit = vehicle_type.source.vehicle.route_duration_limit
    longest, overtime = _most(limit.maximum), Surcharge.of_seconds(limit)
    if min(longest, overtime.threshold, overtime.square_threshold) < _longest_worthwhile(vehicle_type):
        vehicle_type.timing.longest, vehicle_type.timing.overtime = longest, overtime


def _longest_worthwhile(vehicle_type: VehicleType) -> int:
    """Nothing is gained by ending later than this after the earliest start."""
    each, breaks = vehicle_type.source, vehicle_type.source.vehicle.breaks
    last_window, before = each.windows[-1][-1], each.arcs[:, -1]
    waits_for = [
        *(each.latest + each.gap[:, -1])[before].tolist(),
        *(request.earliest_start + int(each.delay[:, -1].max()) for request in breaks),
        last_window.start,
        (last_window.cost_per_hour_early and last_window.soft_start) or 0,
        each.earliest[-1],
    ]
    return int(max(waits_for) + sum(request.min_duration for request in breaks) - each.earliest[-2])


COMPONENT = Component("route_limits", "resource", ("decompose",), encode)
