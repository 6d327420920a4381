"""The arcs that are left when the visits to a hub become part of the arcs around them.

A visit to the hub is handled, in time and in cost, together with the other visit of its pair. So the clock of
a relaxed route differs from the true one by the handling of the hub's shipments that are aboard. It is exact
at the route's start and end, and the windows between are widened by the most that it can differ.
"""

from typing import NamedTuple

import numpy as np

from tourproof.formulations.hubs import Hub
from tourproof.formulations.loads import least_aboard
from tourproof.formulations.network import NEVER, Floats, Ints, Network, VehicleClass


class Arcs(NamedTuple):
    """Over the network's nodes. Both are infinite where no feasible route goes."""

    seconds: Floats
    """From the start of one visit to that of the next."""
    costs: Floats
    """With that time, and without the vehicle's fixed cost."""

    def least(self, other: "Arcs") -> "Arcs":
        return Arcs(np.minimum(self.seconds, other.seconds), np.minimum(self.costs, other.costs))


def arcs_of(network: Network, each: VehicleClass, hub: Hub, *, by_trip: bool = False) -> tuple[Arcs, Arcs]:
    """Straight from one visit to the next, and by way of the hub. Neither needs the triangle inequality.

    With `by_trip`, the start and the end also stand for the hub.
    """
    seconds = np.where(each.arcs, each.gap, np.inf)
    seconds[hub.nodes] -= each.service[hub.nodes, None]
    costs = np.where(each.arcs, each.travel_cost + each.attribute_cost, np.inf)
    for table in (seconds, costs) if by_trip else ():
        table[network.start] = table[[network.start, *hub.nodes]].min(axis=0)
        table[:, network.end] = table[:, [network.end, *hub.nodes]].min(axis=1)
    handling, fees = np.zeros((2, network.end + 1))
    fees[: network.start] = [node.visit.cost for node in network.nodes]
    for shipment in network.servable:
        own = network.problem.shipments[shipment].vehicle_costs.get(each.vehicles[0], 0.0)
        fees[network.first_side(shipment)] += own
    for node in hub.nodes:
        partners = network.side(network.nodes[node].shipment, not hub.loads)
        handling[partners] = each.service[node]
        fees[partners] += fees[node]

    def priced(seconds: Floats, costs: Floats) -> Arcs:
        # Loading comes before its delivery, and unloading after its pickup.
        seconds = seconds + (handling if hub.loads else handling[:, None])
        hourly = each.vehicle.cost_per_hour / 3600 * np.nan_to_num(seconds, posinf=0)
        return Arcs(seconds, costs + fees + hourly)

    def through_hub(table: Floats) -> Floats:
        return np.asarray(table[:, hub.nodes].min(axis=1)[:, None] + table[hub.nodes].min(axis=0))

    return priced(seconds, costs), priced(through_hub(seconds), through_hub(costs))


def carried(network: Network, hub: Hub, kind: str) -> Ints:
    """By the visit away from the hub: the least that its shipment has aboard between the two."""
    before, after = least_aboard(network, kind)
    amounts = np.zeros(network.end + 1, dtype=np.int64)
    for node in hub.nodes:
        partners = network.side(network.nodes[node].shipment, not hub.loads)
        amounts[partners] = (before if hub.loads else after)[partners]
    return amounts


def most_handling(network: Network, each: VehicleClass, hub: Hub) -> int:
    """Of the hub's shipments that can be aboard together."""
    most = len(hub.nodes)
    for kind, limit in each.vehicle.load_limits.items():
        if limit.maximum is not None:
            amounts = carried(network, hub, kind)
            sides = (network.side(network.nodes[node].shipment, not hub.loads) for node in hub.nodes)
            smallest = np.sort([amounts[side].min() for side in sides])
            most = min(most, int((smallest.cumsum() <= limit.maximum).sum()))
    return int(np.sort(each.service[hub.nodes])[::-1][:most].sum())


def longest_shift(network: Network, each: VehicleClass, hub: Hub, slack: int) -> float:
    """The most time that a route can spend on anything but waiting."""
    straight, by_hub = arcs_of(network, each, hub)
    seconds, away = straight.least(by_hub).seconds, np.setdiff1d(each.nodes, hub.nodes).astype(np.intp)
    out, back = (
        np.nan_to_num(own, posinf=0) for own in (seconds[network.start, away], seconds[away, network.end])
    )
    first = max(
        each.earliest[network.start], (each.earliest[away] - out).min(initial=NEVER) - slack * hub.loads
    )
    last = min(
        each.latest[network.end], (each.latest[away] + back).max(initial=-NEVER) + slack * (not hub.loads)
    )
    return float(min(last - first, each.vehicle.route_duration_limit.maximum or np.inf))
