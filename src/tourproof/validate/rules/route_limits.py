"""Hard, soft and quadratic limits on a route's duration, travel duration and distance."""

import math
from collections.abc import Iterator, Sequence

from tourproof.model import Charge, DurationLimit, Itinerary, Problem, Violation
from tourproof.model.vehicle import METERS_OF_NOISE
from tourproof.validate.wording import vehicle_name


def check(problem: Problem, itineraries: Sequence[Itinerary]) -> Iterator[Violation | Charge]:
    for itinerary in itineraries:
        route = itinerary.route
        vehicle = problem.vehicles[route.vehicle]
        if limit := vehicle.route_duration_limit:
            yield from _duration(problem, route.vehicle, "route", limit, route.end_time - route.start_time)
        if limit := vehicle.travel_duration_limit:
            travel = sum(transition.travel for transition in itinerary.transitions)
            yield from _duration(problem, route.vehicle, "travel", limit, travel)
        if vehicle.distance_limit:
            yield from _distance(problem, itinerary)


def _duration(
    problem: Problem, vehicle: int, kind: str, limit: DurationLimit, seconds: int
) -> Iterator[Violation | Charge]:
    if limit.maximum is not None and seconds > limit.maximum:
        yield Violation(
            rule=f"{kind}_duration_limit",
            message=f"The {kind} duration of {vehicle_name(problem, vehicle)} is {seconds} s, "
            f"above the maximum of {limit.maximum} s.",
            vehicle=vehicle,
            limit=limit.maximum,
            value=seconds,
        )
    path = f"model.vehicles.{kind}_duration_limit"
    yield Charge(
        key=f"{path}.cost_per_hour_after_soft_max",
        amount=limit.cost_per_hour_after_soft * max(0, seconds - limit.soft_maximum) / 3600,
        vehicle=vehicle,
    )
    yield Charge(
        key=f"{path}.cost_per_square_hour_after_quadratic_soft_max",
        amount=limit.cost_per_square_hour * (max(0, seconds - limit.quadratic_soft_maximum) / 3600) ** 2,
        vehicle=vehicle,
    )


def _distance(problem: Problem, itinerary: Itinerary) -> Iterator[Violation | Charge]:
    vehicle = itinerary.route.vehicle
    limit = problem.vehicles[vehicle].distance_limit
    meters = math.fsum(transition.meters for transition in itinerary.transitions)
    counted = math.fsum(max(0.0, each.meters - METERS_OF_NOISE) for each in itinerary.transitions)
    if limit.maximum is not None and counted > limit.maximum:
        yield Violation(
            rule="route_distance_limit",
            message=f"The route of {vehicle_name(problem, vehicle)} is {meters:.15g} m long, "
            f"above the maximum of {limit.maximum} m.",
            vehicle=vehicle,
            limit=limit.maximum,
            value=meters,
        )
    yield Charge(
        key="model.vehicles.route_distance_limit.cost_per_kilometer_above_soft_max",
        amount=limit.cost_per_kilometer_above_soft * max(0.0, meters - limit.soft_maximum) / 1000,
        vehicle=vehicle,
    )
