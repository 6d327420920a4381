"""What the API rejects although its meaning is clear.

`check` and the service answer these as the API does. `solve` warns of them and goes on.
"""

from collections.abc import Iterator

from tourproof.model import Fault
from tourproof.validate.request.message import Message
from tourproof.validate.request.report import fault, global_span
from tourproof.validate.request.scalars import show

SOFT_LOAD_OF_ZERO = 3305
"""The service solves these all the same: a client leaves out a zero that its user has meant."""

_DETOURS = ("pickup_to_delivery_relative_detour_limit", "pickup_to_delivery_absolute_detour_limit")


def objections(request: Message) -> Iterator[Fault]:
    """The request may have other faults too, so no index in it is trusted."""
    model = request.model
    if request.peek("consider_road_traffic"):
        yield from _traffic(model)
    yield from _soft_loads(model)
    yield from _detours(model)
    yield from _requirements(model)
    for vehicle in model.vehicles:
        yield from _vehicle(vehicle, global_span(model))
    for rule in model.precedence_rules:
        # The same fault of the second event is found in requests that the API has answered.
        index, side = rule.first_index, "deliveries" if rule.first_is_delivery else "pickups"
        if index in range(len(model.shipments)) and not getattr(model.shipments[index], side):
            remedy = "Change first_is_delivery, or remove the rule."
            yield fault(4605, rule.at("first_index"), f"names a shipment without {side}. {remedy}")


def _traffic(model: Message) -> Iterator[Fault]:
    flag, remedy = "consider_road_traffic", "Remove one of the two."
    if not model.has("global_start_time"):
        yield fault(
            1214, flag, "needs the time of day. Set global_start_time.", model.at("global_start_time")
        )
    if model.precedence_rules:
        yield fault(1215, flag, f"does not go with precedence_rules. {remedy}", model.at("precedence_rules"))
    for vehicle in model.vehicles:
        if vehicle.peek("travel_mode") == "WALKING":
            yield fault(1211, vehicle.at("travel_mode"), f"WALKING does not go with {flag}. {remedy}", flag)


def _soft_loads(model: Message) -> Iterator[Fault]:
    soft = [
        (kind, limit)
        for vehicle in model.vehicles
        for kind, limit in vehicle.load_limits.items()
        if limit.cost_per_unit_above_soft_max > 0
    ]
    if not soft:
        return
    picked_up, delivered = (
        {
            kind
            for shipment in model.shipments
            for visit in getattr(shipment, side)
            for kind, load in (*shipment.load_demands.items(), *visit.load_demands.items())
            if load.amount
        }
        for side in ("pickups", "deliveries")
    )
    for kind, limit in soft:
        if not limit.soft_max_load:
            message = "has no soft_max_load above 0, so every unit costs. Give one: the API takes 0 for none."
            yield fault(SOFT_LOAD_OF_ZERO, limit.at("cost_per_unit_above_soft_max"), message)
        if kind in picked_up and kind in delivered:
            message = f"is on {show(kind)}, which is both picked up and delivered. Use max_load instead."
            yield fault(3307, limit.at("soft_max_load"), message)


def _detours(model: Message) -> Iterator[Fault]:
    """The API wants the direct ride to take the same time on every vehicle."""
    limited = [(each, each.at(name)) for each in model.shipments for name in _DETOURS if each.has(name)]
    if not limited:
        return
    example, remedy = limited[0][1], "Use pickup_to_delivery_time_limit instead."
    matrix_tags = [matrix.vehicle_start_tag for matrix in model.duration_distance_matrices]
    slowed: dict[str, str] = {}
    for vehicle in model.vehicles:
        if vehicle.travel_duration_multiple not in (None, 1):
            field = vehicle.at("travel_duration_multiple")
            yield fault(4223, field, f"does not go with a detour limit. {remedy}", example)
        if any(tag in vehicle.start_tags for tag in matrix_tags[1:]):
            field = vehicle.at("start_tags")
            yield fault(4224, field, f"choose among matrices, beside a detour limit. {remedy}", example)
        for kind, seconds in vehicle.extra_visit_duration_for_visit_type.items():
            if seconds:
                slowed.setdefault(kind, vehicle.at(f"extra_visit_duration_for_visit_type[{show(kind)}]"))
    for shipment, field in limited:
        kinds = [kind for visit in (*shipment.pickups, *shipment.deliveries) for kind in visit.visit_types]
        if cause := next((slowed[kind] for kind in kinds if kind in slowed), None):
            yield fault(4016, field, f"does not go with an extra duration at its visits. {remedy}", cause)


def _requirements(model: Message) -> Iterator[Fault]:
    if not model.shipment_type_requirements:
        return
    present = {shipment.shipment_type for shipment in model.shipments}
    for rule in model.shipment_type_requirements:
        if (required := rule.required_shipment_type_alternatives) and present.isdisjoint(required):
            field = rule.at("required_shipment_type_alternatives")
            yield fault(52007, field, "names no type that a shipment has. Check its spelling.")
    for shipment in model.shipments:
        if shipment.ignore:
            message = "does not go with shipment_type_requirements. Remove the shipment instead."
            yield fault(52, shipment.at("ignore"), message, model.at("shipment_type_requirements"))


def _vehicle(vehicle: Message, span: tuple[int, int]) -> Iterator[Fault]:
    rule, limit = vehicle.break_rule, vehicle.route_duration_limit
    if rule.frequency_constraints and not rule.break_requests:
        yield fault(
            4800, rule.path, "has frequency constraints but no break_requests to meet them. Add some."
        )
    if limit.max_duration is not None and vehicle.start_time_windows and vehicle.end_time_windows:
        leaves, returns = vehicle.start_time_windows[-1].end_time, vehicle.end_time_windows[0].start_time
        least = (span[0] if returns is None else returns) - (span[1] if leaves is None else leaves)
        if least > limit.max_duration >= 0:
            message = f"is below the {least} s between the start and end windows. Raise it, or move them."
            yield fault(4222, limit.at("max_duration"), message, vehicle.at("end_time_windows[0]"))
