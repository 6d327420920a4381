"""Finds the routes that the master lacks. `pricer.py` has the protocol, and the others meet it."""
