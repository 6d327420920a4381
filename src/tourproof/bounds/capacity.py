"""How many routes it takes to carry a set of visits' loads from the start, or to the end."""

import numpy as np

from tourproof.formulations.loads import depot_loads
from tourproof.formulations.network import Floats, Network


def vehicle_shares(network: Network) -> Floats:
    """For each node and limited load, the share of the largest vehicle that it fills."""
    shares = [np.zeros(network.start)]
    for kind in sorted({kind for each in network.classes for kind in each.vehicle.load_limits}):
        limits = [each.vehicle.load_limits.get(kind) for each in network.classes]
        capacities = [limit.maximum for limit in limits if limit and limit.maximum is not None]
        if len(capacities) == len(limits) and max(capacities) > 0:
            shares += [np.minimum(use / max(capacities), 1.0) for use in depot_loads(network, kind)]
    return np.array(shares).T
