"""Costs and delays between tagged places."""

from tourproof.decompose.problem.skeleton import Skeleton
from tourproof.formulations.contract import Component


def encode(skeleton: Skeleton) -> None:
    """c_ij gains the cost of the attributes that match the arc. Their delay is part of the clock's steps."""
    for vehicle_type in skeleton.vehicle_types:
        vehicle_type.cost += vehicle_type.source.attribute_cost


COMPONENT = Component("transition_attributes", "arcs", ("decompose",), encode)
