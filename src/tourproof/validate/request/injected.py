"""Injected solutions, as far as they can be judged without travel."""

from collections.abc import Sequence
from itertools import pairwise

from tourproof.validate.request.matching import Match, Matcher
from tourproof.validate.request.message import Message
from tourproof.validate.request.report import Report


def check_injected(report: Report, request: Message) -> None:
    matcher, constraint = Matcher(report, request), request.injected_solution_constraint
    _check_solution(matcher, request.injected_first_solution_routes, ())
    _check_solution(matcher, constraint.routes, constraint.skipped_shipments)
    _check_relaxations(report, constraint, None if matcher.by_label else len(request.model.vehicles))
    if not request.refresh_details_routes:
        return
    drawn: dict[int, Message] = {}
    for match in matcher.routes(request.refresh_details_routes):
        _claim(matcher, drawn, "vehicle", match.vehicle, match.route)
    field = "refresh_details_routes"
    for other in ("injected_first_solution_routes", "injected_solution_constraint"):
        if getattr(request, other):
            report.add(2005, field, f"cannot be combined with {other}. Remove one of the two.", other)
    if not (request.peek("populate_polylines") or request.peek("populate_transition_polylines")):
        report.add(2008, field, "only adds polylines. Set populate_polylines.", "populate_polylines")


def _check_solution(matcher: Matcher, routes: Sequence[Message], skipped: Sequence[Message]) -> None:
    vehicles: dict[int, Message] = {}
    shipments: dict[int, Message] = {}
    for match in matcher.routes(routes):
        _claim(matcher, vehicles, "vehicle", match.vehicle, match.route)
        for shipment in dict.fromkeys(shipment for shipment, _ in match.visits):
            _claim(matcher, shipments, "shipment", shipment, match.route)
        _check_visits(matcher, match)
        _check_times(matcher.report, match)
    for shipment, entry in matcher.skipped(skipped):
        _claim(matcher, shipments, "shipment", shipment, entry)


def _claim(matcher: Matcher, seen: dict[int, Message], kind: str, index: int, owner: Message) -> bool:
    """Whether it is the first to have this index."""
    if (first := seen.setdefault(index, owner)) is not owner:
        message = f"has {kind} {index}, as {first.path} does. Keep one."
        matcher.report.add(2001 if matcher.by_label else 20, owner.path, message, first.path)
    return first is owner


def _check_visits(matcher: Matcher, match: Match) -> None:
    report = matcher.report
    pickups: dict[int, Message] = {}
    deliveries: dict[int, Message] = {}
    for index, visit in match.visits:
        shipment = matcher.model.shipments[index]
        made, side = (pickups, "pickup") if visit.is_pickup else (deliveries, "delivery")
        if not _claim(matcher, made, f"a {side} of shipment", index, visit):
            continue
        if shipment.pickups and index not in pickups:
            report.add(20, visit.path, f"delivers shipment {index} before its pickup. Put the pickup first.")
        elif (allowed := shipment.allowed_vehicle_indices) and match.vehicle not in allowed:
            message = f"puts shipment {index} on vehicle {match.vehicle}, which it does not allow. Move it."
            report.add(20, visit.path, message, shipment.at("allowed_vehicle_indices"))


def _check_times(report: Report, match: Match) -> None:
    events = [
        (match.route, "vehicle_start_time"),
        *((visit, "start_time") for _, visit in match.visits),
        (match.route, "vehicle_end_time"),
    ]
    timed = [(getattr(owner, name), owner.at(name)) for owner, name in events if owner.has(name)]
    for (earlier, earlier_field), (later, field) in pairwise(timed):
        if later < earlier:
            message = f"is {earlier - later} s before {earlier_field}. Put the times in order."
            report.add(20, field, message, earlier_field)


def _check_relaxations(report: Report, constraint: Message, fleet_size: int | None) -> None:
    """With labels there is no `fleet_size`, as the indices are those of an earlier request."""
    groups: dict[int | None, str] = {}
    for group in constraint.constraint_relaxations:
        listed = [(index, group.at(f"vehicle_indices[{k}]")) for k, index in enumerate(group.vehicle_indices)]
        for index, field in listed or [(None, group.path)]:
            if (first := groups.setdefault(index, field)) != field:
                subject = "all other vehicles" if index is None else f"vehicle {index}"
                report.add(20, field, f"is for {subject}, as {first} is. Merge the two.", first)
            elif index is not None and fleet_size is not None:
                report.index(index, field, fleet_size, "vehicles", 24)
        for relaxation in group.relaxations:
            if relaxation.level == "LEVEL_UNSPECIFIED":
                report.add(20, relaxation.at("level"), "is not set. Choose one of the three RELAX_ levels.")
            report.amount(relaxation, "threshold_visit_count", 20)
    if fleet_size is None and groups.keys() - {None}:
        routes: dict[int, Message] = {}
        for route in constraint.routes:
            is_named = route.visits or route.vehicle_label
            if is_named and (other := routes.setdefault(route.vehicle_index, route)) is not route:
                message = f"is also that of {other.path}, so vehicle_indices are ambiguous. Make them differ."
                report.add(2002, route.at("vehicle_index"), message, other.at("vehicle_index"))
