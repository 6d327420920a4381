"""The multi-trip relaxation, for many pairs that share a place. See docs/multi-trip.md."""
