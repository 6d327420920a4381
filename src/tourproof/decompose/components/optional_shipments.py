"""Penalties, alternative visits and visit costs."""

from tourproof.decompose.skeleton import Skeleton
from tourproof.formulations.contract import Component


def encode(skeleton: Skeleton) -> None:
    """s_i costs the shipment's penalty, and each arc into a visit costs that visit.

    The alternatives of a shipment share its row of the master, so a plan makes at most one of them.
    """
    network = skeleton.network
    items = {shipment: item for item, shipment in enumerate(skeleton.items)}
    for shipment in network.shipments:
        if (penalty := network.problem.shipments[shipment].penalty) is None:
            continue
        if shipment in items:
            skeleton.penalties[items[shipment]] = penalty
        else:
            skeleton.constant += penalty
    for fleet in skeleton.fleets:
        fleet.cost[:, : network.start] += [node.visit.cost for node in network.nodes]


COMPONENT = Component("optional_shipments", "skips", ("decompose",), encode)
