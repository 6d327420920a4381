"""Last in, first out and first in, first out."""

from tourproof.decompose.problem.skeleton import Skeleton
from tourproof.formulations.contract import Component


def encode(skeleton: Skeleton) -> None:
    """A label's pairs are a stack or a queue, and only its top or its front may be delivered.

    After Cherkesly, Desaulniers and Laporte (2015).
    """
    for vehicle_type in skeleton.vehicle_types:
        vehicle_type.unloading = vehicle_type.source.vehicle.unloading_policy


COMPONENT = Component("unloading_policy", "aboard", ("decompose",), encode)
