"""Injected solutions: from the API's relaxations and thresholds to what each route must keep."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

from immutabledict import immutabledict

from tourproof.model import Break, InjectedRoute, InjectedSolution, InjectedStop, Mode, Problem
from tourproof.model.errors import Hint, Notice
from tourproof.validate.request import Message, Report
from tourproof.validate.request.matching import Match, Matcher

LEVELS = (
    "RELAX_VISIT_TIMES_AFTER_THRESHOLD",
    "RELAX_VISIT_TIMES_AND_SEQUENCE_AFTER_THRESHOLD",
    "RELAX_ALL_AFTER_THRESHOLD",
)


def with_injected(problem: Problem, request: Message) -> Problem:
    """The problem with the injected routes of its request, which has passed validation."""
    matcher, warnings = Matcher(Report(), request), list(problem.warnings)
    first = [_route(problem, match) for match in matcher.routes(request.injected_first_solution_routes)]
    injected, untimed = _solution(problem, matcher, request.injected_solution_constraint)
    refresh = tuple(map(_renumbered, matcher.routes(request.refresh_details_routes)))
    if matcher.unknown:
        warnings.append(Notice.about(matcher.unknown, "matches no label of the request, and is left out."))
    if untimed:
        warnings.append(Notice.about(untimed, "is not relaxed but has no value, so that time is left free."))
    problem = replace(problem, injected=injected)
    warnings += _open_past(problem, request.injected_solution_constraint)
    return replace(
        problem,
        first_routes=tuple(
            each for each in first if each.stops and not problem.vehicles[each.vehicle].ignore
        ),
        mode=Mode.REFRESH if request.refresh_details_routes and problem.mode is Mode.SOLVE else problem.mode,
        routes_to_refresh=refresh,
        warnings=tuple(warnings),
    )


def timed_visits(problem: Problem) -> set[tuple[int, bool]]:
    """The visits whose times are not relaxed, as (shipment, is_pickup)."""
    return {
        (stop.shipment, stop.is_pickup)
        for route in problem.injected.routes
        for stop in route.stops[: max(0, route.keeps_time - 1)]
    }


def is_about_a_threshold(warning: str) -> bool:
    return isinstance(warning, Hint) and warning.fault.field.endswith(".threshold_time")


def _open_past(problem: Problem, constraint: Message) -> list[Hint]:
    """A threshold is often meant as the present, so a warning is due unless windows keep visits after it."""
    thresholds = [
        (each.threshold_time, each.at("threshold_time"))
        for group in constraint.constraint_relaxations
        for each in group.relaxations
        if (each.threshold_time or 0) > problem.start_time
    ]
    if not thresholds:
        return []
    (threshold, field), kept = min(thresholds), timed_visits(problem)
    free = (
        visit
        for index, shipment in enumerate(problem.shipments)
        for is_pickup in (True, False)
        if not (shipment.ignore or index in problem.injected.skipped or (index, is_pickup) in kept)
        for visit in shipment.visits(is_pickup)
    )
    if all(visit.windows and visit.windows[0].start >= threshold for visit in free):
        return []
    words = (
        "only chooses the visits that are relaxed: they, and new ones, may be planned before it. "
        "To keep them out of the past, give the present with `--now TIME`, or add time windows."
    )
    return [Hint.about([field], words)]


def _visits(problem: Problem, match: Match) -> list[tuple[int, Message]]:
    return [(shipment, visit) for shipment, visit in match.visits if not problem.shipments[shipment].ignore]


def _route(problem: Problem, match: Match) -> InjectedRoute:
    return InjectedRoute(
        vehicle=match.vehicle,
        stops=tuple(
            InjectedStop(shipment, visit.is_pickup, visit.visit_request_index, visit.start_time)
            for shipment, visit in _visits(problem, match)
        ),
        start_time=match.route.vehicle_start_time,
        end_time=match.route.vehicle_end_time,
        breaks=tuple(Break(each.start_time or 0, each.duration or 0) for each in match.route.breaks),
    )


def _solution(problem: Problem, matcher: Matcher, constraint: Message) -> tuple[InjectedSolution, list[str]]:
    """Also the path of each time that should be kept, and is missing."""
    relaxations = {
        vehicle: group.relaxations
        for group in constraint.constraint_relaxations
        for vehicle in group.vehicle_indices or [None]
    }
    skipped = {shipment for shipment, _ in matcher.skipped(constraint.skipped_shipments)}
    routes, untimed = [], []
    stranded: dict[int, int] = {}
    for match in matcher.routes(constraint.routes):
        # A group lists the route's own index, also where labels have given its vehicle another.
        own = relaxations.get(match.route.vehicle_index, relaxations.get(None, ()))
        route, vehicle = _relaxed(_route(problem, match), own), problem.vehicles[match.vehicle]
        if vehicle.ignore:
            stranded |= dict.fromkeys(route.bound_shipments, route.vehicle)
        elif route.stops or vehicle.used_if_empty:
            routes.append(route)
            visits = (visit.at("start_time") for _, visit in _visits(problem, match))
            paths = [match.route.at("vehicle_start_time"), *visits, match.route.at("vehicle_end_time")]
            fixed = route.fixed_times
            untimed += [path for event, path in enumerate(paths[: route.keeps_time]) if event not in fixed]
    return InjectedSolution(tuple(routes), frozenset({*skipped, *stranded}), immutabledict(stranded)), untimed


def _relaxed(route: InjectedRoute, relaxations: Sequence[Message]) -> InjectedRoute:
    """A level holds from the first event that meets both of its thresholds, and frees what lower ones do."""
    given = (route.start_time, *(stop.start_time for stop in route.stops), route.end_time)
    times = list(accumulate((time or 0 for time in given), max))
    kept = [len(times)] * len(LEVELS)
    for each in relaxations:
        counted = range(each.threshold_visit_count, len(times))
        first = next((event for event in counted if times[event] >= (each.threshold_time or 0)), len(times))
        for level in range(LEVELS.index(each.level) + 1):
            kept[level] = min(kept[level], first)
    if kept[0] < len(times):
        # Relaxed times bar visits between the route's and before them, but not after them.
        kept[1] = min(kept[1], len(times) - 1)
    return replace(route, keeps_time=kept[0], keeps_order=kept[1], keeps_vehicle=kept[2])


def _renumbered(match: Match) -> Mapping[str, Any]:
    visits = [visit.plain() | {"shipment_index": shipment} for shipment, visit in match.visits]
    return match.route.plain() | {"vehicle_index": match.vehicle, "visits": visits}
