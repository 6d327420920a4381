"""Vehicles and their limits."""

from tourproof.validate.request.breaks import check_break_rule
from tourproof.validate.request.message import Message
from tourproof.validate.request.report import Report
from tourproof.validate.request.scalars import show
from tourproof.validate.request.time_windows import check_windows

_COSTS = {
    "cost_per_kilometer": 4217,
    "cost_per_hour": 4218,
    "cost_per_traveled_hour": 4219,
    "fixed_cost": 4220,
}


def check_vehicle(report: Report, vehicle: Message) -> None:
    for name, code in _COSTS.items():
        report.amount(vehicle, name, code)
    report.names(vehicle, "start_tags", 4203, 4204)
    report.names(vehicle, "end_tags", 4205, 4206)
    check_windows(report, vehicle.start_time_windows)
    check_windows(report, vehicle.end_time_windows)
    if vehicle.ignore and vehicle.used_if_route_is_empty:
        report.add(4216, vehicle.at("ignore"), "contradicts used_if_route_is_empty. Unset one of the two.")
    multiple = vehicle.travel_duration_multiple
    if multiple is not None and not 0.001 <= multiple <= 1000:
        report.add(4221, vehicle.at("travel_duration_multiple"), f"is {multiple}. Give 0.001 to 1000.")
    for kind, seconds in vehicle.extra_visit_duration_for_visit_type.items():
        field = vehicle.at(f"extra_visit_duration_for_visit_type[{show(kind)}]")
        report.seconds(seconds, field, 4207, 4208)
        if not kind:
            report.add(4209, field, "has an empty key. Name the visit type.")
    for limit in vehicle.load_limits.values():
        _check_load_limit(report, limit)
    _check_duration_limit(report, vehicle.route_duration_limit)
    _check_duration_limit(report, vehicle.travel_duration_limit)
    check_distance_limit(report, vehicle.route_distance_limit)
    if vehicle.route_distance_limit.cost_per_kilometer_below_soft_max:
        field = vehicle.route_distance_limit.at("cost_per_kilometer_below_soft_max")
        report.add(36, field, "is only for transition attributes. Use the vehicle's cost_per_kilometer.")
    check_break_rule(report, vehicle.break_rule)


def _check_load_limit(report: Report, limit: Message) -> None:
    report.maximum(limit, "max_load", 3308)
    report.amount(limit, "soft_max_load", 3306)
    report.amount(limit, "cost_per_unit_above_soft_max", 3303)
    # Clients write these two as 0 when they are unset, so a zero asks for nothing.
    if limit.soft_max_load > 0 and not limit.cost_per_unit_above_soft_max:
        report.add(
            3304, limit.at("soft_max_load"), "has no cost_per_unit_above_soft_max. Set both, or neither."
        )
    if limit.soft_max_load:
        report.ordered(limit, "soft_max_load", "max_load", 3309)
    for interval in filter(None, (limit.start_load_interval, limit.end_load_interval)):
        report.amount(interval, "min", 3402)
        report.maximum(interval, "max", 3403)
        if interval.min:
            report.ordered(interval, "min", "max", 3401)
        for end, code in (("min", 3404), ("max", 3405)):
            if limit.max_load is not None and (getattr(interval, end) or 0) > max(limit.max_load, 0):
                report.add(code, interval.at(end), f"is above the max_load of {limit.max_load}. Lower it.")
    for cost in filter(None, (limit.cost_per_kilometer, limit.cost_per_traveled_hour)):
        for name in ("load_threshold", "cost_per_unit_below_threshold", "cost_per_unit_above_threshold"):
            report.amount(cost, name, 33)


def _check_duration_limit(report: Report, limit: Message) -> None:
    if not limit:
        return
    report.duration(limit, "max_duration", 3800, 3813)

    soft, rate = "soft_max_duration", "cost_per_hour_after_soft_max"
    report.duration(limit, soft, 3801, 3814)
    report.amount(limit, rate, 3802)
    report.soft(limit, soft, rate, 3803, 3804)
    report.ordered(limit, soft, "max_duration", 3810)

    soft, rate = "quadratic_soft_max_duration", "cost_per_square_hour_after_quadratic_soft_max"
    report.duration(limit, soft, 3805, 3815)
    report.amount(limit, rate, 3806)
    report.soft(limit, soft, rate, 3807, 3808)
    report.ordered(limit, soft, "max_duration", 3811)
    if limit.has(soft) and limit.max_duration is None:
        report.add(3809, limit.at(soft), "needs a max_duration, at most a day above it. Add one.")
    elif limit.has(soft) and limit.max_duration - limit.quadratic_soft_max_duration > 86_400:
        report.add(3812, limit.at(soft), "is more than a day below max_duration. Bring the two closer.")


def check_distance_limit(report: Report, limit: Message) -> None:
    if not limit:
        return
    above, below = "cost_per_kilometer_above_soft_max", "cost_per_kilometer_below_soft_max"
    report.maximum(limit, "max_meters", 3604)
    report.amount(limit, "soft_max_meters", 3605)
    report.amount(limit, above, 3601)
    report.amount(limit, below, 36)
    report.ordered(limit, "soft_max_meters", "max_meters", 3606)
    for rate in [name for name in (above, below) if limit.has(name)] or [above]:
        report.soft(limit, "soft_max_meters", rate, 3602, 3603)
