"""Hard, soft and quadratic limits on each route's duration, travel time and distance."""

from collections.abc import Mapping

import numpy as np

from tourproof.formulations.network import Floats, Ints
from tourproof.mip.algebra import Linear, highest, total
from tourproof.mip.layers import Layer
from tourproof.mip.skeleton import Skeleton
from tourproof.model import DistanceLimit, DurationLimit
from tourproof.model.vehicle import METERS_OF_NOISE


def totals(skeleton: Skeleton) -> None:
    """used => total <= maximum and excess >= total - soft maximum. The quadratic cost is on excess^2."""
    for layer in skeleton.layers:
        vehicle = layer.vehicle
        if limit := vehicle.route_duration_limit:
            _route_duration(layer, limit)
        if limit := vehicle.travel_duration_limit:
            travel = _limited_totals(layer, "travel", layer.vehicle_class.travel, limit.maximum)
            _duration_costs(layer, "travel", travel, limit)
        if vehicle.distance_limit:
            _distance(layer, vehicle.distance_limit)


def _route_duration(layer: Layer, limit: DurationLimit) -> None:
    each, network = layer.vehicle_class, layer.network
    if limit.maximum is not None and limit.maximum < each.latest[network.end] - each.earliest[network.start]:
        for tour in layer.tours:
            layer.skeleton.add(tour.duration <= min(limit.maximum, tour.duration.ub) * tour.used)
    if limit.cost_per_hour_after_soft or limit.cost_per_square_hour:
        _duration_costs(layer, "duration", {tour.name: tour.duration for tour in layer.tours}, limit)


def _limited_totals(
    layer: Layer, name: str, values: Ints | Floats, maximum: float | None
) -> dict[str, Linear]:
    longest = sum(np.where(layer.vehicle_class.arcs, values, 0).max(axis=1).tolist())
    most = longest + 1 if maximum is None else min(longest + 1, maximum)
    # Implied, for the LP of a layer with several routes.
    layer.skeleton.add(layer.total(values) <= most * total(layer.used.values()))
    return layer.route_totals(name, values, most)


def _duration_costs(layer: Layer, name: str, seconds: Mapping[str, Linear], limit: DurationLimit) -> None:
    skeleton = layer.skeleton
    for route, amount in seconds.items():
        used, rate = layer.used[route], limit.cost_per_hour_after_soft / 3600
        skeleton.charge_if(used, rate, amount - limit.soft_maximum, f"over_{name}", route)
        most = int(highest(amount) if limit.maximum is None else min(highest(amount), limit.maximum))
        if limit.cost_per_square_hour and (most := most - limit.quadratic_soft_maximum) > 0:
            excess = skeleton.variable(f"excess_{name}", route, 0, most)
            skeleton.add_if(excess >= amount - limit.quadratic_soft_maximum, used)
            square = _square(skeleton, excess, most, name, route)
            skeleton.charge(limit.cost_per_square_hour / 3600**2, square)


def _square(skeleton: Skeleton, amount: Linear, most: int, name: str, route: str) -> Linear:
    """An expression whose least value is amount * amount at every whole amount, without any binary.

    Folding r at h leaves r - d, with d = max(0, 2 * (r - h)), and r^2 = (r - d)^2 + 2 * h * d. After folds at
    each power of two, r is 0 or 1 and its own square. Folding more than that costs more than it saves.
    """
    terms = []
    for power in reversed(range((most - 1).bit_length())):
        half, at = 2**power, f"{route}_{2**power}"
        folded = skeleton.variable(f"folded_{name}", at, 0, 2 * half)
        rest = skeleton.variable(f"unfolded_{name}", at, 0, half)
        skeleton.add(folded >= 2 * (amount - half))
        skeleton.add(rest == amount - folded)
        terms.append(2 * half * folded)
        amount = rest
    return total([*terms, amount])


def _distance(layer: Layer, limit: DistanceLimit) -> None:
    meters = layer.vehicle_class.meters
    if limit.maximum is not None and (meters != np.floor(meters)).any():
        meters = np.maximum(0, meters - METERS_OF_NOISE)
    rate = limit.cost_per_kilometer_above_soft / 1000
    for route, amount in _limited_totals(layer, "distance", meters, limit.maximum).items():
        layer.skeleton.charge_if(layer.used[route], rate, amount - limit.soft_maximum, "over_distance", route)
