"""The parts of a plan that a request fixes."""

from tourproof.decompose.problem.skeleton import Skeleton
from tourproof.formulations.contract import Component


def encode(skeleton: Skeleton) -> None:
    """x = 1 for the vehicle type of each vehicle that has fixed visits. The network holds all the rest."""
    bound = {route.vehicle for route in skeleton.problem.injected.routes if route.prefix}
    for vehicle_type in skeleton.vehicle_types:
        if bound.intersection(vehicle_type.source.vehicles):
            vehicle_type.fewest = 1


COMPONENT = Component("injected_solutions", "counts", ("decompose",), encode)
