"""SkippedShipment entries. A shipment has reasons only where they rule out every vehicle."""

from collections.abc import Iterable, Iterator

from tourproof.formats.response.metrics import Fields
from tourproof.model import Problem
from tourproof.validate.obstacles import Obstacle, Obstacles


def skipped_fields(problem: Problem, indices: Iterable[int]) -> Iterator[Fields]:
    obstacles = None
    for index in indices:
        obstacles = obstacles or Obstacles(problem)
        if (cause := _cause(problem, index, obstacles)) is None:
            is_free = problem.shipments[index].penalty == 0
            cause = {"reasons": [{"code": "ZERO_PENALTY_COST"}] if is_free else []}
        yield _identity(problem, index) | cause


def infeasible_fields(problem: Problem) -> Iterator[Fields]:
    """Those shipments that no plan performs, as far as that shows without solving."""
    obstacles = Obstacles(problem)
    for index in range(len(problem.shipments)):
        if cause := _cause(problem, index, obstacles):
            yield _identity(problem, index) | cause


def _identity(problem: Problem, index: int) -> Fields:
    shipment = problem.shipments[index]
    return {"index": index, "label": shipment.label, "penalty_cost": shipment.penalty}


def _cause(problem: Problem, index: int, obstacles: Obstacles) -> Fields | None:
    if (owner := problem.injected.stranded.get(index)) is not None:
        return {"reasons": [{"code": "VEHICLE_IGNORED", "example_vehicle_index": owner}]}
    for holds, code in (
        (problem.shipments[index].ignore, "SHIPMENT_IGNORED"),
        (index in problem.injected.skipped, "SKIPPED_IN_INJECTED_SOLUTION_CONSTRAINT"),
        (not problem.vehicles, "NO_VEHICLE"),
    ):
        if holds:
            return {"reasons": [{"code": code}]}
    examples: dict[Obstacle, int] = {}
    explained = 0
    for vehicle in range(len(problem.vehicles)):
        if (found := obstacles.between(index, vehicle)) is None:
            return None
        explained += bool(found)
        for obstacle in found:
            examples.setdefault(obstacle, vehicle)
    reasons = [
        {"code": code, "example_vehicle_index": vehicle, "example_exceeded_capacity_type": load}
        for (code, load), vehicle in examples.items()
    ]
    return {"reasons": reasons, "estimated_incompatible_vehicle_ratio": explained / len(problem.vehicles)}
