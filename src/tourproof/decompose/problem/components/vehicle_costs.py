"""The fixed, hourly, distance and per-shipment costs of a vehicle."""

from tourproof.decompose.problem.skeleton import Skeleton
from tourproof.formulations.contract import Component


def encode(skeleton: Skeleton) -> None:
    """c_ij = the travel's cost + what j's shipment costs on the vehicle + the fixed cost, from the start.

    A route also pays its hourly cost times t_end - t_start. A label has that as a function of its time,
    so the start is free.
    """
    network = skeleton.network
    firsts = [node for shipment in network.shipments for node in network.first_side(shipment)]
    for vehicle_type in skeleton.vehicle_types:
        number, vehicle = vehicle_type.source.vehicles[0], vehicle_type.source.vehicle
        vehicle_type.cost += vehicle_type.source.travel_cost
        vehicle_type.cost[:, firsts] += [
            network.shipment_at(j).vehicle_costs.get(number, 0.0) for j in firsts
        ]
        vehicle_type.cost[network.start, : network.start] += vehicle.fixed_cost
        vehicle_type.timing.hourly = vehicle.cost_per_hour / 3600


COMPONENT = Component("vehicle_costs", "arcs", ("decompose",), encode)
