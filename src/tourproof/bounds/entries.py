"""The first relaxation takes no solver: each visit must be entered by some arc."""

import math

import numpy as np

from tourproof.bounds.capacity import vehicle_shares
from tourproof.bounds.run import RelaxationRun
from tourproof.cuts.capacity import routes_needed
from tourproof.formulations.network import Network


def prove(network: Network, run: RelaxationRun) -> None:
    for skips in run.skip_counts:
        if (bound := entry_bound(network, skips)) < math.inf:
            run.prove_bound(bound, skips)


def entry_bound(network: Network, skips: int) -> float:
    """No plan that skips at most this many mandatory shipments costs less.

    A shipment costs at least the cheapest arcs into its visits, or else its penalty. The skips go to the
    dearest mandatory ones. The vehicles that the rest must fill pay their fixed costs, and return.
    """
    size, problem = len(network.nodes), network.problem
    entries, closing = np.full(size, np.inf), np.inf
    for each in network.classes:
        busy = each.travel + each.delay + each.service
        costs = each.travel_cost + each.attribute_cost + each.vehicle.cost_per_hour / 3600 * busy
        costs = np.where(each.arcs, costs, np.inf)
        entries = np.minimum(entries, costs[:, :size].min(axis=0))
        closing = min(closing, each.vehicle.fixed_cost + costs[:size, network.end].min(initial=np.inf))
    entries += [node.visit.cost for node in network.nodes]

    shares = vehicle_shares(network)
    optional, mandatory, loads = 0.0, [], []
    for index in network.shipments:
        sides = [side for side in (network.pickups(index), network.deliveries(index)) if side]
        cost = sum(entries[side].min() for side in sides)
        if (penalty := problem.shipments[index].penalty) is None:
            mandatory.append(cost)
            loads.append(sum(shares[side].min(axis=0) for side in sides))
        else:
            optional += min(cost, penalty)
    if (served := len(mandatory) - skips) <= 0:
        return float(optional)
    routes = max(problem.min_active_vehicles, routes_needed(np.sort(loads, axis=0)[:served].sum(axis=0)))
    return float(optional + sum(sorted(mandatory)[:served]) + routes * closing)
