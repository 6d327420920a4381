"""Nodes, the work at a node, and the search that orders them."""
