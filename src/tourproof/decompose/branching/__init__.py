"""Branching rules, one in each file, and the decisions that they make."""
