"""A place at which many pairs are picked up, such as a depot, or delivered, such as a dump."""

from typing import NamedTuple

import numpy as np

from tourproof.formulations.network import Network

# With fewer pairs, or a smaller share of them, labels do well enough with the pairs themselves.
_FEWEST_PAIRS, _LEAST_SHARE = 5, 0.7


class Hub(NamedTuple):
    nodes: list[int]
    """The only pickup of each of its pairs, or the only delivery."""
    loads: bool
    """Whether those are pickups."""
    has_trips: bool
    """Whether a route can come back to it. Otherwise it stays there only once, first or last."""


def find_hub(network: Network) -> Hub | None:
    pairs, hubs = sorted(set(network.pairs) & set(network.servable)), []
    for is_pickup in (True, False):
        sides = (network.side(shipment, is_pickup) for shipment in pairs)
        if nodes := [side[0] for side in sides if len(side) == 1]:
            # Coordinates of one place often differ in their last digits.
            is_near = network.classes[0].travel[np.ix_(nodes, nodes)] <= 1
            nearest = np.flatnonzero(is_near[is_near.sum(axis=1).argmax()])
            hubs.append(hub_of(network, [nodes[each] for each in nearest], is_pickup))
    hub = max(hubs, key=lambda each: len(each.nodes), default=None)
    return hub if hub and len(hub.nodes) >= max(_FEWEST_PAIRS, _LEAST_SHARE * len(pairs)) else None


def hub_of(network: Network, nodes: list[int], loads: bool) -> Hub:
    """Any nodes give a true relaxation, and those at one place a good one."""
    away = sorted(set(range(network.start)) - set(nodes))
    between = np.ix_(away, nodes) if loads else np.ix_(nodes, away)
    return Hub(nodes, loads, any(each.arcs[between].any() for each in network.classes))
