"""The master that a tree begins with."""

import numpy as np

from tourproof.decompose.master.master import Box, Snapshot
from tourproof.decompose.master.objective import Objective
from tourproof.decompose.master.rows import first_rows
from tourproof.decompose.problem.skeleton import Skeleton
from tourproof.kernel import Routes


def first_master(skeleton: Skeleton, objective: Objective, routes: Routes) -> Snapshot:
    """The first duals share the best plan's value among the requests, by the cheapest way into each."""
    entries = np.full(len(skeleton.request_of), np.inf)
    for each in skeleton.vehicle_types:
        entries = np.minimum(entries, each.least_cost.min(axis=0))
    firsts, seconds = np.full((2, len(skeleton.requests) + 1), np.inf)
    np.minimum.at(firsts, skeleton.request_of, entries)
    np.minimum.at(
        seconds, skeleton.owner_of, np.where(skeleton.request_of == skeleton.owner_of, np.inf, entries)
    )
    least = objective.weight * (np.nan_to_num(firsts, posinf=0) + np.nan_to_num(seconds, posinf=0))[:-1]
    # A dual above the cost of a skip would make the LP unbounded.
    most = np.array([objective.skip_costs.get(request, np.inf) for request in range(len(least))])
    centre = np.minimum(least, most).clip(min=0.0)
    if centre.sum() > 0:
        centre *= 0.95 * min(3.0, (objective.cutoff - objective.constant) / centre.sum())
    box = Box(np.minimum(centre, most), objective.unit / 10)
    return Snapshot(tuple(first_rows(skeleton, objective)), routes.scaled(objective.weight), box)
