"""Ride time limits and detour limits."""

from tourproof.decompose.problem.skeleton import Skeleton
from tourproof.formulations.contract import Component


def encode(skeleton: Skeleton) -> None:
    """t_delivery - t_pickup <= the strictest limit for the chosen alternatives.

    For each pair aboard, a label has the latest time of its pickup as a function of the label's own time.
    That is exact, since all pickups can be at their latest at once (Gschwind and Irnich 2015).
    """
    network, events = skeleton.network, skeleton.events
    for vehicle_type in skeleton.vehicle_types:
        each = vehicle_type.source
        for event, (pickup, partner) in enumerate(events):
            if partner > event:
                delivery = events[partner].node
                limit = each.ride_limit(network.shipment_at(pickup), pickup, delivery)
                if limit is not None and limit < each.latest[delivery] - each.earliest[pickup]:
                    vehicle_type.timing.ride_limits[event] = limit


COMPONENT = Component("detour_limits", "spans", ("decompose",), encode)
