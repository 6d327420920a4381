"""Hard, soft and quadratic limits on each route's duration, travel time and distance."""

from collections.abc import Mapping

import numpy as np

from tourproof.cpsat.expressions import Expr, highest
from tourproof.cpsat.layers import Layer
from tourproof.cpsat.skeleton import Skeleton
from tourproof.formulations.network import Ints
from tourproof.formulations.recipes import TooLargeError
from tourproof.model import DistanceLimit, DurationLimit
from tourproof.model.vehicle import METERS_OF_NOISE

_MICROMETERS = 10**6
_LARGEST_SUM = 2**61


def totals(skeleton: Skeleton) -> None:
    """used => total <= maximum and excess >= total - soft maximum. A quadratic cost squares its excess."""
    for layer in skeleton.layers:
        vehicle = layer.vehicle
        if limit := vehicle.route_duration_limit:
            durations = {tour.name: tour.duration for tour in layer.tours}
            for duration in durations.values() if limit.maximum is not None else ():
                layer.model.add(duration <= limit.maximum)
            _duration_costs(layer, "duration", durations, limit)
        if limit := vehicle.travel_duration_limit:
            travel = _limited_totals(layer, "travel", layer.vehicle_class.travel, limit.maximum)
            _duration_costs(layer, "travel", travel, limit)
        if vehicle.distance_limit:
            _distance(layer, vehicle.distance_limit)


def _limited_totals(layer: Layer, name: str, values: Ints, maximum: int | None) -> dict[str, Expr]:
    longest = sum(np.where(layer.vehicle_class.arcs, values, 0).max(axis=1).tolist())
    most = longest if maximum is None else min(longest, maximum)
    # Implied, for the LP of a layer with several routes.
    layer.model.add(layer.total(values) <= most * sum(layer.used.values()))
    return layer.route_totals(name, values, most)


def _duration_costs(layer: Layer, name: str, seconds: Mapping[str, Expr], limit: DurationLimit) -> None:
    model, skeleton = layer.model, layer.skeleton
    for route, total in seconds.items():
        used, at = layer.used[route], f"{name}[{route}]"
        skeleton.charge_if(
            used, limit.cost_per_hour_after_soft / 3600, total - limit.soft_maximum, f"over_{at}"
        )
        most = highest(total) if limit.maximum is None else min(highest(total), limit.maximum)
        if limit.cost_per_square_hour and (most := most - limit.quadratic_soft_maximum) > 0:
            excess = model.new_int_var(0, most, f"excess_{at}")
            square = model.new_int_var(0, most * most, f"squared_excess_{at}")
            model.add(excess >= total - limit.quadratic_soft_maximum).only_enforce_if(used)
            model.add_multiplication_equality(square, [excess, excess])
            skeleton.charge(limit.cost_per_square_hour / 3600**2, square)


def _distance(layer: Layer, limit: DistanceLimit) -> None:
    """Fractional meters count in micrometers, rounded down, so that no route within the limit is lost."""
    meters = np.where(layer.vehicle_class.arcs, layer.vehicle_class.meters, 0)
    if limit.maximum is not None:
        meters = np.minimum(meters, float(limit.maximum) + 1)
    unit = 1 if (meters == np.floor(meters)).all() else _MICROMETERS
    if meters.sum() * unit >= _LARGEST_SUM:
        raise TooLargeError(
            "The distances are too large for CP-SAT. Round them to whole meters, or give a max_meters."
        )
    if unit > 1 and limit.maximum is not None:
        meters = np.maximum(0, meters - METERS_OF_NOISE)
    # The inner rounding keeps a whole number of micrometers whole.
    lengths = np.floor(np.round(meters * unit, 3)).astype(np.int64)
    maximum = None if limit.maximum is None else limit.maximum * unit
    rate = limit.cost_per_kilometer_above_soft / 1000 / unit
    for route, total in _limited_totals(layer, "distance", lengths, maximum).items():
        layer.skeleton.charge_if(
            layer.used[route], rate, total - limit.soft_maximum * unit, f"over_distance[{route}]"
        )
