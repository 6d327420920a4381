"""Cuts that a solution of the master violates: one file for each kind."""
