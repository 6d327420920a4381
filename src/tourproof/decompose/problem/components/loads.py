"""Capacities, soft limits, the loads at the start and at the end, and load costs."""

import math
from typing import NamedTuple

import numpy as np

from tourproof.decompose.problem.resources import LoadResource, SumResource, Surcharge
from tourproof.decompose.problem.skeleton import Packing, Skeleton, VehicleType
from tourproof.formulations.contract import Component
from tourproof.formulations.loads import most_aboard
from tourproof.formulations.network import Floats, Ints
from tourproof.model import LoadCost, LoadLimit

_LARGEST_PACKING = 2**40
_NEARLY_ALL = 0.9


class _Amounts(NamedTuple):
    """By event, as a `LoadResource` takes them."""

    from_start: Ints
    to_end: Ints
    carried: Ints


def encode(skeleton: Skeleton) -> None:
    """A route starts with its deliveries D and ends with its pickups P, so both sums are limited.

    Where it has both, or pairs, D - delivered so far + picked up so far <= capacity at each visit as well
    (Dell'Amico, Righini and Salani 2006). The soft cost is on the highest of those loads.

    Labels pay load costs at one rate for each unit. With two rates that is a lower bound, and the exact
    scheduler gives each route its true cost.
    """
    for kind in sorted(
        {kind for vehicle_type in skeleton.vehicle_types for kind in vehicle_type.source.vehicle.load_limits}
    ):
        amounts, total = _amounts(skeleton, kind), most_aboard(skeleton.network, kind)
        limits = [
            vehicle_type.source.vehicle.load_limits.get(kind, LoadLimit())
            for vehicle_type in skeleton.vehicle_types
        ]
        for vehicle_type, limit in zip(skeleton.vehicle_types, limits, strict=True):
            _limit(vehicle_type, kind, amounts, limit, total)
        _pack(skeleton, amounts.from_start, [_least(each.maximum, each.at_start.maximum) for each in limits])
        _pack(skeleton, amounts.to_end, [_least(each.maximum, each.at_end.maximum) for each in limits])


def _amounts(skeleton: Skeleton, kind: str) -> _Amounts:
    network, events = skeleton.network, skeleton.events
    from_start, to_end, carried = np.zeros((3, len(events)), dtype=np.int64)
    for event, (node, partner) in enumerate(events[:-2]):
        here = network.demand(node, kind)
        shared = min(here, network.demand(events[partner].node, kind)) if partner >= 0 else 0
        if network.nodes[node].is_pickup:
            to_end[event], carried[event] = here - shared, shared
        else:
            from_start[event] = here - shared
    return _Amounts(from_start, to_end, carried)


def _least(*limits: int | None) -> float:
    return min((limit for limit in limits if limit is not None), default=math.inf)


def _limit(vehicle_type: VehicleType, kind: str, amounts: _Amounts, limit: LoadLimit, total: int) -> None:
    capacity = _least(limit.maximum) if _least(limit.maximum) < total else math.inf
    soft = Surcharge.beyond(limit.soft_maximum, limit.cost_per_unit_above_soft * (limit.soft_maximum < total))
    # Then the highest load is that of the start, or that of the end.
    is_one_sum = not (amounts.carried.any() or (amounts.from_start.any() and amounts.to_end.any()))
    for name, sizes, interval in (
        (f"{kind} at the start", amounts.from_start, limit.at_start),
        (f"{kind} at the end", amounts.to_end, limit.at_end),
    ):
        most = _least(limit.maximum, interval.maximum)
        surcharge = soft if is_one_sum and sizes.any() else Surcharge()
        # Labels are fewer with the load aboard alone, unless nearly every visit adds to this sum.
        is_implied = not is_one_sum and most == capacity and np.mean(sizes[:-2] > 0) < _NEARLY_ALL
        if (most < sizes.sum() and not is_implied) or surcharge:
            vehicle_type.resources.append(SumResource(name, sizes, most, surcharge=surcharge))
        if interval.minimum:
            vehicle_type.resources.append(SumResource(f"{name}, at the least", -sizes, -interval.minimum))
    rates = _rates(vehicle_type, limit, int(min(capacity, total)))
    if is_one_sum and rates is not None:
        vehicle_type.resources.append(LoadResource(f"{kind} aboard", *amounts, math.inf, rates=rates))
    elif not is_one_sum and (capacity < math.inf or soft or rates is not None):
        vehicle_type.resources.append(LoadResource(f"{kind} aboard", *amounts, capacity, soft, rates))


def _rates(vehicle_type: VehicleType, limit: LoadLimit, highest: int) -> Floats | None:
    """The most that each unit can be charged on each arc, without overcharging any load."""

    def rate(cost: LoadCost) -> float:
        if cost.threshold >= highest:
            return cost.below
        if cost.threshold == 0 or cost.below == cost.above:
            return cost.above
        vehicle_type.relaxes_sequences = True
        return min(cost.below, cost.above + (cost.below - cost.above) * cost.threshold / highest)

    by_meter, by_second = rate(limit.cost_per_kilometer) / 1000, rate(limit.cost_per_traveled_hour) / 3600
    if not (highest and (by_meter or by_second)):
        return None
    return by_meter * vehicle_type.source.meters + by_second * vehicle_type.source.travel


def _pack(skeleton: Skeleton, amounts: Ints, limits: list[float]) -> None:
    if 0 < max(limits) < min(int(amounts.sum()), _LARGEST_PACKING):
        sizes = np.full(len(skeleton.requests) + 1, int(max(limits)))
        nodes, partners = np.array(skeleton.events).T
        np.minimum.at(
            sizes, skeleton.owner_of[nodes], amounts + np.where(partners >= 0, amounts[partners], 0)
        )
        skeleton.packings.append(Packing(sizes[:-1], int(max(limits))))


COMPONENT = Component("loads", "resource", ("decompose",), encode)
