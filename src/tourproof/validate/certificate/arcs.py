"""The weak relaxation, for any size: each visit chooses its successor, whatever the others choose."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from tourproof.model import Vehicle
from tourproof.validate.certificate.budget import Budget
from tourproof.validate.certificate.document import Rejected
from tourproof.validate.certificate.instance import Array, Instance, Legs
from tourproof.validate.certificate.prices import Prices

_ARCS_AT_ONCE = 100_000


def all_arcs(instance: Instance, budget: Budget) -> Iterator[tuple[Sequence[int], Sequence[int], Legs]]:
    """Blocks of origins, targets and legs, among which is each transition of a route at no higher cost."""
    nodes, depot = range(instance.depot), [instance.depot]
    vehicles = [instance.problem.vehicles[fleet[0]] for fleet in instance.fleets] if nodes else []
    blocks: list[tuple[Vehicle, Sequence[int], Sequence[int]]] = []
    for vehicle in vehicles:
        blocks += [(vehicle, depot, nodes), (vehicle, nodes, depot)]
    for matrix in sorted({vehicle.matrix for vehicle in vehicles}):
        # Between visits, one vehicle with the best of all figures stands for those that share a matrix.
        names = "travel_multiple", "cost_per_hour", "cost_per_traveled_hour", "cost_per_kilometer"
        best = {name: min(getattr(v, name) for v in vehicles if v.matrix == matrix) for name in names}
        rows = 1 + _ARCS_AT_ONCE // len(nodes)
        blocks += [(Vehicle(matrix=matrix, **best), nodes[k : k + rows], nodes) for k in nodes[::rows]]
    for vehicle, origins, targets in blocks:
        ends = (len(origins) + len(targets)) * (20 + len(instance.problem.transition_attributes))
        budget.spend(3 * len(origins) * len(targets) + ends)
        legs = instance.legs(vehicle, origins, targets)
        if origins is depot:
            legs.cost[:] += instance.whole(vehicle.fixed_cost)
        yield origins, targets, legs


def cheapest_arcs(prices: Prices, potentials: Sequence[int]) -> tuple[Array, int]:
    """The least reduced cost of leaving each node, the depot last, and a divisor of all costs.

    A visit is left as often as it is entered, so its potential can be moved from the one arc to the other.
    """
    instance = prices.instance
    if len(potentials) != instance.depot:
        raise Rejected(f"It has {len(potentials)} potentials, for {instance.depot} nodes.")
    moved = np.array([*potentials, 0], dtype=object)
    least, grain = np.full(instance.depot + 1, math.inf, dtype=object), 0
    for origins, targets, legs in all_arcs(instance, prices.budget):
        reduced = prices.reduced(legs.cost - moved[targets], origins, targets) + moved[origins][:, None]
        least[origins] = np.minimum(least[origins], reduced.min(axis=1, where=legs.exists, initial=math.inf))
        grain = math.gcd(grain, *legs.cost[legs.exists])
    return least, grain
