"""Finds violated sets by growing one from each visit, in the kernel. It takes cubic time."""

import numpy as np

from tourproof.cuts.capacity import CapacityCut, Floats, routes_needed
from tourproof.kernel import separate_capacity

# The kernel counts in whole numbers. They only guide its search.
_FULL = 2**40


def grown_cuts(shares: Floats, flows: Floats, most: int) -> list[CapacityCut]:
    """At most so many for each load, or of subtours if there is none. `flows` is from visit to visit."""
    loads = [load for load in shares.T if load.any()] or [np.zeros(len(shares))]
    flows = np.ascontiguousarray(flows)
    sets = (
        tuple(nodes)
        for load in loads
        for nodes, _ in separate_capacity(flows, (load * _FULL).astype(np.int64).tolist(), _FULL, most)
    )
    return [
        CapacityCut(nodes, len(nodes) - routes_needed(shares[list(nodes)].sum(axis=0)))
        for nodes in dict.fromkeys(sets)
    ]
