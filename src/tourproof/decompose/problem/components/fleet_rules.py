"""The number of active vehicles, and vehicles that run even when empty."""

from tourproof.decompose.problem.skeleton import Skeleton
from tourproof.formulations.contract import Component


def encode(skeleton: Skeleton) -> None:
    """min_active <= sum_r x_r <= max_active, over the routes with visits.

    If a vehicle is used when empty, every plan pays for its empty trip, and each of its routes
    gets that back. If it cannot make the empty trip, it needs a route with visits. Vehicles that a
    shipment does not allow have no arcs to it.
    """
    skeleton.fewest_routes = skeleton.problem.min_active_vehicles
    if skeleton.problem.max_active_vehicles is not None:
        skeleton.most_routes = min(skeleton.most_routes, skeleton.problem.max_active_vehicles)
    for vehicle_type in skeleton.vehicle_types:
        vehicle_type.runs_empty = vehicle_type.source.vehicle.used_if_empty


COMPONENT = Component("fleet_rules", "counts", ("decompose",), encode)
