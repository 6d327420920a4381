"""Breaks and their frequency."""

from tourproof.decompose.problem.skeleton import Skeleton
from tourproof.formulations.contract import Component


def encode(skeleton: Skeleton) -> None:
    """A label counts the breaks taken, and crosses each arc once for each run k..m of the next ones:

        t_i + service_i <= latest_k
        t_j >= earliest_m + duration_m + delay_ij
        t_j >= t_i + service_i + travel_ij + delay_ij + the durations of k..m

    Labels leave a frequency constraint out. The exact scheduler then gives each route its true cost.
    """
    for vehicle_type in skeleton.vehicle_types:
        vehicle_type.timing.breaks = vehicle_type.source.vehicle.breaks
        vehicle_type.relaxes_times |= bool(vehicle_type.source.vehicle.break_frequencies)


COMPONENT = Component("breaks", "arcs", ("decompose",), encode)
