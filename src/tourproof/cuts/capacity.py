"""The rounded capacity inequality (Laporte, Nobert and Desrochers 1985).

`shares` has a row for each visit and a column for each load: the share of the largest vehicle that the visit
fills, which is at most 1. So the inequality holds even for a plan that leaves some of the visits out.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


class CapacityCut(NamedTuple):
    """A plan has at most `most` arcs within these nodes: their number, less the routes that they fill."""

    nodes: tuple[int, ...]
    most: int


def routes_needed(totals: Floats) -> int:
    """For some visits, given their shares added up by load."""
    return max(1, math.ceil(totals.max(initial=0) - 1e-9))
