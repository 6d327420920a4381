"""A vehicle's hard and soft limits, on amounts that add up along a route."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from tourproof.model import DurationLimit, Vehicle
from tourproof.validate.certificate.document import Rule
from tourproof.validate.certificate.instance import NEVER, Array, Instance, Legs


class Limit(NamedTuple):
    maximum: int
    uses: Array
    """What each arc, or its target, adds."""
    soft: tuple[tuple[int, int, int], ...] = ()
    """Each a threshold, a rate and a power."""

    def cost(self, amount: int) -> int:
        return sum(rate * max(0, amount - threshold) ** power for threshold, rate, power in self.soft)


def on_loads(instance: Instance, vehicle: Vehicle, rules: Collection[Rule]) -> Iterator[Limit]:
    """Two for each kind: on the highest load so far, and on what was picked up and is still aboard.

    What is only delivered was aboard from the start, so it adds to every load before it.
    """
    for kind, limit in vehicle.load_limits.items() if Rule.LOADS in rules else ():
        from_start, picked_up = np.zeros((2, instance.depot + 1), dtype=object)
        for j, node in enumerate(instance.nodes):
            shipment = instance.problem.shipments[node.shipment]
            if not shipment.is_pair:
                (picked_up if node.is_pickup else from_start)[j] = instance.demand(node, kind)
            elif Rule.PAIRS in rules:
                visits = (*shipment.pickups, *shipment.deliveries)
                least = min(shipment.demands_at(visit).get(kind, 0) for visit in visits)
                picked_up[j] = least if node.is_pickup else -least
        if limit.maximum is not None or limit.cost_per_unit_above_soft:
            soft = (limit.soft_maximum, instance.rate(limit.cost_per_unit_above_soft, 1), 1)
            yield Limit(_hard(limit.maximum), from_start, (soft,))
            yield Limit(_hard(limit.maximum), picked_up)


def on_sums(instance: Instance, vehicle: Vehicle, rules: Collection[Rule], legs: Legs) -> Iterator[Limit]:
    if Rule.ROUTE_LIMITS in rules and (limit := vehicle.distance_limit):
        soft = (limit.soft_maximum, instance.rate(limit.cost_per_kilometer_above_soft, 1000), 1)
        yield Limit(_hard(limit.maximum), legs.meters, (soft,))
    if Rule.ROUTE_LIMITS in rules and vehicle.travel_duration_limit:
        yield on_seconds(instance, vehicle.travel_duration_limit, legs.travel)
    if Rule.VISIT_COUNT in rules:
        yield Limit(len(instance.tasks) + 1, np.array(1))


def on_seconds(instance: Instance, limit: DurationLimit, seconds: Array) -> Limit:
    linear = (limit.soft_maximum, instance.rate(limit.cost_per_hour_after_soft, 3600), 1)
    square = (limit.quadratic_soft_maximum, instance.rate(limit.cost_per_square_hour, 3600**2), 2)
    return Limit(_hard(limit.maximum), seconds, (linear, square))


def _hard(maximum: int | None) -> int:
    return NEVER**2 if maximum is None else maximum
