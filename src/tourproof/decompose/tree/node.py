"""A node of the tree, as plain data."""

import math
from dataclasses import dataclass, replace

from tourproof.decompose.branching.decisions import Decision
from tourproof.decompose.master.master import Snapshot
from tourproof.decompose.master.rows import Row
from tourproof.decompose.pricing.pricer import NgSets, Pricer


@dataclass(frozen=True, eq=False)
class WarmStart:
    """Where the parent ended: its columns and basis, and its graphs after fixing or its enumerated routes."""

    snapshot: Snapshot
    pricer: Pricer
    decided: int = 0
    """How many of the node's decisions these two have."""
    gap_when_fixed: float = math.inf


@dataclass(frozen=True, eq=False)
class Node:
    """Without its warm start it can be pickled, and is solved from the root's master and graphs."""

    bound: float = -math.inf
    """On the plans of this node that are below the cutoff."""
    depth: int = 0
    decisions: tuple[Decision, ...] = ()
    """All since the root."""
    cuts: tuple[Row, ...] = ()
    """As they stand once the routes of the parent's decisions are fixed."""
    ng_sets: NgSets | None = None
    """None for those of the root."""
    warm_start: WarmStart | None = None

    def bare(self) -> "Node":
        return replace(self, warm_start=None)
