"""The costs that objectives stand for. Google does not publish its rates, so these are ours."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from tourproof.model import Problem
from tourproof.model.errors import Hint
from tourproof.validate.request import Message

# The vehicles' field for each objective, and its rate at a weight of 1. At 36 km/h, distance and time cost
# alike, and a vehicle as much as 1,000 km. The baseline is small, and needs no meters in a matrix.
RATES = {
    "DEFAULT": ("cost_per_traveled_hour", 1.0),
    "MIN_DISTANCE": ("cost_per_kilometer", 10.0),
    "MIN_WORKING_TIME": ("cost_per_hour", 360.0),
    "MIN_TRAVEL_TIME": ("cost_per_traveled_hour", 360.0),
    "MIN_NUM_VEHICLES": ("fixed_cost", 10_000.0),
}


def with_objectives(problem: Problem, request: Message) -> Problem:
    """Validation has made sure that a request with objectives has no costs of its own."""
    if not request.model.objectives:
        return problem
    costs = _vehicle_costs(request.model)
    rates = " and ".join(f"{field} {rate:g}" for field, rate in costs.items()) or "no cost"
    words = f"are read as {rates} on each vehicle. The rates are tourproof's own, and Google's may differ."
    return replace(
        problem,
        vehicles=tuple(replace(vehicle, **costs) for vehicle in problem.vehicles),
        processed_request=_processed(request, costs),
        warnings=(*problem.warnings, Hint.about([request.model.at("objectives")], words)),
    )


def _vehicle_costs(model: Message) -> dict[str, Any]:
    weights = [
        (each.type or "DEFAULT", 1.0 if each.weight is None else each.weight) for each in model.objectives
    ]
    if "DEFAULT" not in dict(weights):
        weights.append(("DEFAULT", 1.0))
    costs: dict[str, float] = defaultdict(float)
    for kind, weight in weights:
        field, rate = RATES[kind]
        costs[field] += weight * rate
    return {field: rate for field, rate in costs.items() if rate}


def _processed(request: Message, costs: dict[str, float]) -> bytes:
    """A request that can be sent again to be solved."""
    from google.maps.routeoptimization_v1.types import OptimizeToursRequest

    fields = request.plain()
    fields.pop("solving_mode", None)
    del fields["model"]["objectives"]
    for vehicle in fields["model"].get("vehicles", ()):
        vehicle |= costs
    return bytes(OptimizeToursRequest.pb()(**fields).SerializeToString(deterministic=True))
