"""Writes a problem's travel into its request, as matrices in place of locations."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from tourproof.model import Problem, Vehicle, Visit

Fields = dict[str, Any]


def freeze_travel(request: Fields, problem: Problem) -> None:
    """Changes `request`, which is the problem's own in the API's spelling, and has no matrices yet."""
    model = request["model"]
    if not (size := len(problem.travel.matrices[0].seconds)):
        return
    request.pop("useGeodesicDistances", None)
    request.pop("geodesicMetersPerSecond", None)
    tags = _Tags.apart_from(problem)
    for fields, visit in _visits(model, problem):
        _drop_places(fields, "arrival", "departure")
        fields["tags"] = [*fields.get("tags", ()), tags.source(visit.departure), tags.target(visit.arrival)]

    vehicles = list(zip(model.get("vehicles", ()), problem.vehicles, strict=True))
    kinds = list(dict.fromkeys(_kind(problem, vehicle) for _, vehicle in vehicles)) or [(0, 1.0)]
    far = _beyond_any_route(problem)
    matrices = [_matrix(problem, *kind, far) for kind in kinds]
    for fields, vehicle in vehicles:
        index = kinds.index(kind := _kind(problem, vehicle))
        _place_vehicle(fields, vehicle, problem, tags)
        if len(kinds) > 1:
            fields["startTags"] = [*fields.get("startTags", ()), tags.matrix(index)]
            matrices[index]["vehicleStartTag"] = tags.matrix(index)
        if kind[1] != 1:
            del fields["travelDurationMultiple"]
        if _could_fit_a_clipped_trip(problem, vehicle):
            limit = fields.setdefault("routeDistanceLimit", {})
            limit["maxMeters"] = str(min(far - 1, int(limit.get("maxMeters", far))))
    model["durationDistanceMatrixSrcTags"] = list(map(tags.source, range(size)))
    model["durationDistanceMatrixDstTags"] = list(map(tags.target, range(size)))
    model["durationDistanceMatrices"] = matrices


@dataclass(frozen=True, slots=True)
class _Tags:
    """A visit may leave from another place than it arrives at, so rows and columns have tags of their own."""

    prefix: str

    @classmethod
    def apart_from(cls, problem: Problem) -> "_Tags":
        taken = _tags_in_rules(problem)
        for shipment in problem.shipments:
            taken.update(*(visit.tags for visit in (*shipment.pickups, *shipment.deliveries)))
        for vehicle in problem.vehicles:
            taken.update(vehicle.start_tags, vehicle.end_tags)
        prefix = ""
        while any(tag.startswith((f"{prefix}from-", f"{prefix}to-", f"{prefix}matrix-")) for tag in taken):
            prefix += "_"
        return cls(prefix)

    def source(self, place: int) -> str:
        return f"{self.prefix}from-{place}"

    def target(self, place: int) -> str:
        return f"{self.prefix}to-{place}"

    def matrix(self, index: int) -> str:
        return f"{self.prefix}matrix-{index}"


def _tags_in_rules(problem: Problem) -> set[str]:
    return {side.tag for rule in problem.transition_attributes for side in (rule.source, rule.destination)}


def _visits(model: Fields, problem: Problem) -> Iterator[tuple[Fields, Visit]]:
    for fields, shipment in zip(model.get("shipments", ()), problem.shipments, strict=True):
        yield from zip(fields.get("pickups", ()), shipment.pickups, strict=True)
        yield from zip(fields.get("deliveries", ()), shipment.deliveries, strict=True)


def _drop_places(fields: Fields, *ends: str) -> None:
    for end in ends:
        fields.pop(f"{end}Location", None)
        fields.pop(f"{end}Waypoint", None)


def _place_vehicle(fields: Fields, vehicle: Vehicle, problem: Problem, tags: _Tags) -> None:
    _drop_places(fields, "start", "end")
    if problem.travel.path:  # The matrix holds their effect now.
        fields.pop("travelMode", None)
        fields.pop("routeModifiers", None)
    rules = problem.transition_attributes
    for name, place, tag_of, used in (
        ("startTags", vehicle.start, tags.source, {rule.source.tag for rule in rules}),
        ("endTags", vehicle.end, tags.target, {rule.destination.tag for rule in rules}),
    ):
        own = fields.pop(name, [])
        # At an open end, a tag that nothing uses would be taken for a misspelt place.
        if kept := [tag for tag in own if tag in used] if place is None else [*own, tag_of(place)]:
            fields[name] = kept


# The API takes no duration that is longer than the horizon. So a trip that is, or that has no road, is
# clipped to the horizon. What follows keeps such a trip out of every plan.


def _span(problem: Problem) -> int:
    return problem.end_time - problem.start_time


def _is_clipped(problem: Problem, vehicle: Vehicle) -> bool:
    return bool(problem.travel.matrices[vehicle.matrix].seconds.max() > _span(problem))


def _kind(problem: Problem, vehicle: Vehicle) -> tuple[int, float]:
    """The vehicle's matrix, and the multiple to build into it: one that would shorten a clipped trip."""
    is_built_in = vehicle.travel_multiple < 1 and _is_clipped(problem, vehicle)
    return vehicle.matrix, vehicle.travel_multiple if is_built_in else 1.0


def _could_fit_a_clipped_trip(problem: Problem, vehicle: Vehicle) -> bool:
    """One fits only on a route where nothing else takes time. A limit on the distance then bars it."""
    if not _is_clipped(problem, vehicle):
        return False
    visits = (visit for each in problem.shipments for visit in (*each.pickups, *each.deliveries))
    return vehicle.used_if_empty or any(visit.duration == 0 for visit in visits)


def _beyond_any_route(problem: Problem) -> int:
    """The meters of a clipped trip."""
    trips = 2 * len(problem.shipments) + 1
    longest = trips * max(float(matrix.meters.max()) for matrix in problem.travel.matrices)
    return math.ceil(max([longest, *(each.distance_limit.soft_maximum for each in problem.vehicles)])) + 2


def _matrix(problem: Problem, index: int, multiple: float, far: int) -> Fields:
    matrix = problem.travel.matrices[index]
    seconds = np.floor(matrix.seconds * multiple + 0.5).astype(np.int64)
    meters = np.where(seconds > _span(problem), far, matrix.meters)
    rows = zip(np.minimum(seconds, _span(problem)).tolist(), meters.tolist(), strict=True)
    return {"rows": [{"durations": [f"{cell}s" for cell in cells], "meters": row} for cells, row in rows]}
