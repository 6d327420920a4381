"""Penalties, alternative visits and visit costs."""

from tourproof.decompose.problem.skeleton import Skeleton
from tourproof.formulations.contract import Component


def encode(skeleton: Skeleton) -> None:
    """s_i costs the shipment's penalty, and each arc into a visit costs that visit.

    The alternatives of a shipment share its row of the master, so a plan makes at most one of them.
    """
    network = skeleton.network
    for request, shipment in enumerate(skeleton.requests):
        if (penalty := network.problem.shipments[shipment].penalty) is not None:
            skeleton.penalties[request] = penalty
    for vehicle_type in skeleton.vehicle_types:
        vehicle_type.cost[:, : network.start] += [node.visit.cost for node in network.nodes]


COMPONENT = Component("optional_shipments", "skips", ("decompose",), encode)
