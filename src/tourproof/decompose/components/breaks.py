"""Breaks and their frequency."""

from tourproof.decompose.skeleton import Skeleton
from tourproof.formulations.contract import Component


def encode(skeleton: Skeleton) -> None:
    """A label counts the breaks taken, and crosses each arc once for each run k..m of the next ones:

        t_i + service_i <= latest_k
        t_j >= earliest_m + duration_m + delay_ij
        t_j >= t_i + service_i + travel_ij + delay_ij + the durations of k..m

    Labels leave a frequency constraint out. The exact scheduler then gives each route its true cost.
    """
    for fleet in skeleton.fleets:
        fleet.timing.breaks = fleet.source.vehicle.breaks
        fleet.relaxes_times |= bool(fleet.source.vehicle.break_frequencies)


COMPONENT = Component("breaks", "arcs", ("decompose",), encode)
