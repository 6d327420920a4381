"""Finds violated sets by merging along the heaviest flows. It finds fewer, but in nearly linear time."""

import heapq

import numpy as np
from numpy.typing import NDArray

from tourproof.cuts.capacity import CapacityCut, Floats, routes_needed

Ints = NDArray[np.int64]

_FAINT, _LEAST_EXCESS = 1e-3, 0.05
_LARGEST = 60
"""The row of a larger set is too dense to pay."""


def merged_cuts(shares: Floats, tails: Ints, heads: Ints, flows: Floats) -> list[CapacityCut]:
    """Join the two sets with the most flow between them, again and again, and try each set that results."""
    size = len(shares)
    links: dict[int, dict[int, float]] = {node: {} for node in range(size)}
    used = (flows > _FAINT) & (tails < size) & (heads < size)
    for i, j, flow in zip(tails[used].tolist(), heads[used].tolist(), flows[used].tolist(), strict=True):
        links[i][j] = links[j][i] = links[i].get(j, 0.0) + flow
    queue = [(-flow, i, j) for i in links for j, flow in links[i].items() if i < j]
    heapq.heapify(queue)
    members: list[tuple[int, ...]] = [(node,) for node in range(size)]
    within, loads = [0.0] * size, list(shares)
    cuts = []
    while queue:
        flow, i, j = heapq.heappop(queue)
        if i not in links or j not in links or len(members[i]) + len(members[j]) > _LARGEST:
            continue
        joined = len(members)
        members.append(members[i] + members[j])
        within.append(within[i] + within[j] - flow)
        loads.append(loads[i] + loads[j])
        links[joined] = {}
        for part in (i, j):
            for other, between in links.pop(part).items():
                if other not in (i, j):
                    del links[other][part]
                    links[other][joined] = links[joined][other] = links[joined].get(other, 0.0) + between
        for other, between in links[joined].items():
            heapq.heappush(queue, (-between, other, joined))
        most = len(members[joined]) - routes_needed(loads[joined])
        if within[joined] > most + _LEAST_EXCESS:
            cuts.append(CapacityCut(tuple(sorted(members[joined])), most))
    return cuts
