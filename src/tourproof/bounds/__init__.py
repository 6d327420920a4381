"""Lower bounds for any request, from relaxations that need no column generation. See docs/bounds.md."""

from tourproof.bounds.relaxations import QUICK_RELAXATIONS, RELAXATIONS, Relaxation, solve_relaxations

__all__ = ["QUICK_RELAXATIONS", "RELAXATIONS", "Relaxation", "solve_relaxations"]
