"""Injected solutions. The network holds their order, their vehicles, their times and their skips."""

from tourproof.cpsat.skeleton import Skeleton
from tourproof.formulations.injected_solutions import required_shipments


def prefixes(skeleton: Skeleton) -> None:
    """performed[s] = 1 for each shipment in a prefix, which only the arcs of that prefix can reach."""
    for shipment in required_shipments(skeleton.problem):
        skeleton.add(skeleton.performed[shipment] == 1)
