"""The way that a route takes on the map: along the roads where they are known, and else straight."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache

from tourproof.formats.roads import RoadError
from tourproof.model import Itinerary, Problem, Verdict
from tourproof.model.travel import Point


def is_on_the_globe(problem: Problem) -> bool:
    return bool(problem.travel.coordinates) and problem.convention is None


def transition_paths(problem: Problem, itinerary: Itinerary) -> list[Sequence[Point]]:
    """The (latitude, longitude) points of each transition. One without a start or an end has none."""
    travel, vehicle = problem.travel, problem.vehicles[itinerary.route.vehicle]

    def path(origin: int | None, target: int | None) -> Sequence[Point]:
        if origin is None or target is None:
            return ()
        if origin == target:
            return () if travel.path else (travel.coordinates[origin],)
        if travel.path:
            return travel.path(vehicle.matrix, origin, target)
        return travel.coordinates[origin], travel.coordinates[target]

    origins = [vehicle.start, *(call.visit.departure for call in itinerary.calls)]
    targets = [*(call.visit.arrival for call in itinerary.calls), vehicle.end]
    return list(map(path, origins, targets))


def joined(paths: Iterable[Sequence[Point]]) -> list[Point]:
    points: list[Point] = []
    for path in paths:
        points += path[1:] if path and points[-1:] == [path[0]] else path
    return points


def with_paths_at_hand(problem: Problem, verdict: Verdict) -> Problem:
    """A copy that draws this plan without the road server. If that has failed, it draws straight, and warns.

    A plan that took an hour to prove must not be lost for want of its drawing.
    """
    if problem.travel.path is None:
        return problem
    ready = replace(problem, travel=replace(problem.travel, path=cache(problem.travel.path)))
    try:
        for itinerary in verdict.itineraries:
            transition_paths(ready, itinerary)
    except RoadError as error:
        warnings = (*problem.warnings, f"The routes are drawn as straight lines. {error}")
        return replace(problem, travel=replace(problem.travel, path=None), warnings=warnings)
    return ready
