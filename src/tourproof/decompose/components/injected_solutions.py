"""The parts of a plan that a request fixes."""

from tourproof.decompose.skeleton import Skeleton
from tourproof.formulations.contract import Component


def encode(skeleton: Skeleton) -> None:
    """x = 1 for the fleet of each vehicle that has fixed visits. The network holds all the rest."""
    bound = {route.vehicle for route in skeleton.problem.injected.routes if route.prefix}
    for fleet in skeleton.fleets:
        if bound.intersection(fleet.source.vehicles):
            fleet.fewest = 1


COMPONENT = Component("injected_solutions", "counts", ("decompose",), encode)
