"""Derives a lower bound again from a problem and a certificate, with no solver and in whole numbers.

Read in this order; docs/certificates.md gives the argument.

    document.py   what a certificate says
    instance.py   the problem as tasks, fleets and whole costs
    prices.py     what the duals charge, and why each cut is valid
    arcs.py       the weak relaxation: visits choose their successors
    graph.py      the strong one: which rules a route keeps,
    limits.py     which limits,
    routes.py     and the search for the cheapest such route
    verifier.py   the bound
"""
