"""One vehicle picks up and then delivers."""

from tourproof.decompose.problem.skeleton import Skeleton
from tourproof.formulations.contract import Component


def encode(skeleton: Skeleton) -> None:
    """A label has the set of pairs aboard, and competes only with labels that have the same set.

    A delivery needs its pair in the set, and the end needs the set empty (Dumas, Desrosiers and Soumis
    1991). Equal sets need no triangle inequality. The master's row for a pair counts its pickups.
    """
    for shipment in skeleton.network.pairs:
        skeleton.request_of[skeleton.network.deliveries(shipment)] = len(skeleton.requests)


COMPONENT = Component("pickup_delivery", "aboard", ("decompose",), encode)
