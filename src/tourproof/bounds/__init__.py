"""Lower bounds for any request, from relaxations that need no column generation. See docs/bounds.md."""

from tourproof.bounds.ladder import QUICK_RUNGS, RUNGS, Rung, climb

__all__ = ["QUICK_RUNGS", "RUNGS", "Rung", "climb"]
