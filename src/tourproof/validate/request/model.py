"""The request's options, and the model as a whole."""

import math

from tourproof.validate.request import rules
from tourproof.validate.request.costs import cost_fields
from tourproof.validate.request.limits import MOST_LOAD_TYPES
from tourproof.validate.request.message import Message
from tourproof.validate.request.report import YEAR, Report, global_span
from tourproof.validate.request.shipments import check_shipment
from tourproof.validate.request.travel import check_travel, visits_of
from tourproof.validate.request.vehicles import check_vehicle

# The costs that such a weight gives are still within the limit on costs.
_HEAVIEST = 1e9


def check_options(report: Report, request: Message) -> None:
    if request.timeout is not None and request.timeout < 0:
        report.add(12, "timeout", f"is {request.timeout:g} s. Give a positive duration, or leave it out.")
    if request.max_validation_errors is not None and request.max_validation_errors <= 0:
        report.add(1203, "max_validation_errors", "must be positive. Leave it out for 100.")
    if request.solving_mode == "TRANSFORM_AND_RETURN_REQUEST" and not request.model.peek("objectives"):
        report.add(1201, "solving_mode", "transforms objectives, and the model has none. Leave it out.")
    if not request.use_geodesic_distances:
        return
    field, speed = "geodesic_meters_per_second", request.geodesic_meters_per_second
    if speed is None:
        report.add(1206, field, "is missing, and use_geodesic_distances needs it. Give 1 or more.")
    elif not math.isfinite(speed):
        report.add(1204, field, f"is {speed}. Give a finite speed of 1 or more.")
    elif speed < 1:
        report.add(1205, field, f"is {speed}. Give 1 or more.")
    if request.model.duration_distance_matrices:
        report.add(12, "use_geodesic_distances", "cannot be combined with matrices. Remove one of the two.")


def check_model(report: Report, model: Message) -> None:
    _check_span(report, model)
    report.amount(model, "global_duration_cost_per_hour", 22)
    if model.max_active_vehicles is not None and model.max_active_vehicles <= 0:
        report.add(2206, model.at("max_active_vehicles"), "must be positive. Leave it out for no limit.")
    for shipment in model.shipments:
        check_shipment(report, shipment, len(model.vehicles))
    for vehicle in model.vehicles:
        check_vehicle(report, vehicle)
    _check_load_types(report, model)
    rules.check_transition_attributes(report, model.transition_attributes)
    for rule in model.shipment_type_incompatibilities:
        rules.check_incompatibility(report, rule)
    rules.check_requirements(report, model)
    for rule in model.precedence_rules:
        rules.check_precedence(report, rule, len(model.shipments))
    _check_objectives(report, model)
    check_travel(report, model)


def _check_objectives(report: Report, model: Message) -> None:
    if not model.objectives:
        return
    for objective in model.objectives:
        if not 0 <= (weight := objective.weight or 0) <= _HEAVIEST:
            report.add(22, objective.at("weight"), f"is {weight}. Give a number from 0 to 1e9.")
    if field := next(cost_fields(model), None):
        message = "is a cost, and objectives replace all costs. Remove the costs, or the objectives."
        report.add(22, field, message, model.at("objectives"))


def _check_load_types(report: Report, model: Message) -> None:
    kinds = {kind for owner in (*model.shipments, *visits_of(model)) for kind in owner.load_demands}
    kinds |= {kind for vehicle in model.vehicles for kind in vehicle.load_limits}
    if len(kinds) > MOST_LOAD_TYPES:
        message = f"has {len(kinds):,} types of load, and the most is {MOST_LOAD_TYPES:,}. Merge some."
        report.add(2201, model.path, message)


def _check_span(report: Report, model: Message) -> None:
    start, end = global_span(model)
    if start < 0:
        report.add(2202, model.at("global_start_time"), "is before 1970. Give a later time.")
    elif start > end:
        remedy = "Give a later end (unset, it is 1971-01-01)."
        field, other = model.at("global_start_time"), model.at("global_end_time")
        report.add(2204, field, f"is after global_end_time. {remedy}", other)
    elif end - start > YEAR:
        remedy = "Bring the two closer (unset, the start is 1970-01-01)."
        field, other = model.at("global_end_time"), model.at("global_start_time")
        report.add(2205, field, f"is over 365 days after global_start_time. {remedy}", other)
    else:
        report.span = (start, end)
