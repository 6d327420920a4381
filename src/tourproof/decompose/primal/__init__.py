"""Primal heuristics. Their plans are proposals, and no bound depends on them."""
