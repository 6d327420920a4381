"""Hard, multiple and soft windows."""

from tourproof.decompose.problem.skeleton import Skeleton
from tourproof.formulations.contract import Component


def encode(skeleton: Skeleton) -> None:
    """t_j is in a window of j, and t_j >= t_i + service_i + travel_ij + delay_ij.

    A label has the earliest such time (Desrochers, Desrosiers and Solomon 1992). With soft windows it also
    has its cost as a function of t_j (Ioachim, Gélinas, Soumis and Desrosiers 1998).
    """
    for vehicle_type in skeleton.vehicle_types:
        each = vehicle_type.source
        vehicle_type.timing.windows = [each.open_times(node) for node in range(len(vehicle_type.arcs))]
        vehicle_type.timing.soft_windows = {
            node: own[0] for node, own in enumerate(each.windows) if own[0].is_soft
        }


COMPONENT = Component("time_windows", "resource", ("decompose",), encode)
