"""Hard and soft windows on visits and on the two ends of a route, and the global start and end."""

from collections.abc import Iterator, Sequence

from tourproof.model import Charge, Itinerary, Problem, Route, Stop, TimeWindow, Violation
from tourproof.validate.wording import moment, vehicle_name, visit_name


def check(problem: Problem, itineraries: Sequence[Itinerary]) -> Iterator[Violation | Charge]:
    for itinerary in itineraries:
        route = itinerary.route
        yield from _route_end(problem, route, "start")
        for call in itinerary.calls:
            if call.visit.windows:
                yield from _visit(problem, route.vehicle, call.stop, call.visit.windows)
        yield from _route_end(problem, route, "end")


def _visit(
    problem: Problem, vehicle: int, stop: Stop, windows: Sequence[TimeWindow]
) -> Iterator[Violation | Charge]:
    time = stop.start_time
    window = _nearest(windows, time)
    if (bound := _clamp(window, time)) != time:
        yield Violation(
            rule="time_window",
            message=f"On {vehicle_name(problem, vehicle)}, "
            f"{visit_name(problem, stop.shipment, stop.is_pickup)} starts {_miss(problem, time, bound)}.",
            vehicle=vehicle,
            shipment=stop.shipment,
            limit=bound,
            value=time,
        )
    if window.is_soft:
        side = "pickups" if stop.is_pickup else "deliveries"
        yield from _soft_costs(f"model.shipments.{side}.time_windows", vehicle, window, time)


def _route_end(problem: Problem, route: Route, side: str) -> Iterator[Violation | Charge]:
    """The global limits need no check on visits: those lie between the route's two ends."""
    vehicle = problem.vehicles[route.vehicle]
    if side == "start":
        time, windows = route.start_time, vehicle.start_windows
        global_bound = max(time, problem.start_time)
    else:
        time, windows = route.end_time, vehicle.end_windows
        global_bound = min(time, problem.end_time)

    bound = time
    if windows:
        window = _nearest(windows, time)
        bound = _clamp(window, time)
        yield from _soft_costs(f"model.vehicles.{side}_time_windows", route.vehicle, window, time)
    if bound != time:
        rule, complaint = f"{side}_time_window", _miss(problem, time, bound)
    elif global_bound != time:
        rule, bound = f"global_{side}_time", global_bound
        complaint = f"at {moment(problem, time)}, but the global {side} is at {moment(problem, bound)}"
    else:
        return
    yield Violation(
        rule=rule,
        message=f"The route of {vehicle_name(problem, route.vehicle)} {side}s {complaint}.",
        vehicle=route.vehicle,
        limit=bound,
        value=time,
    )


def _soft_costs(path: str, vehicle: int, window: TimeWindow, time: int) -> Iterator[Charge]:
    if window.soft_start is not None and time < window.soft_start:
        amount = window.cost_per_hour_early * (window.soft_start - time) / 3600
        yield Charge(key=f"{path}.cost_per_hour_before_soft_start_time", amount=amount, vehicle=vehicle)
    if window.soft_end is not None and time > window.soft_end:
        amount = window.cost_per_hour_late * (time - window.soft_end) / 3600
        yield Charge(key=f"{path}.cost_per_hour_after_soft_end_time", amount=amount, vehicle=vehicle)


def _nearest(windows: Sequence[TimeWindow], time: int) -> TimeWindow:
    if len(windows) == 1:
        return windows[0]
    return min(windows, key=lambda window: abs(_clamp(window, time) - time))


def _clamp(window: TimeWindow, time: int) -> int:
    return min(max(time, window.start), window.end)


def _miss(problem: Problem, time: int, bound: int) -> str:
    if bound > problem.end_time:
        return f"at {moment(problem, time)}, but has no window left"
    relation = "before its window opens" if time < bound else "after its window closes"
    return f"at {moment(problem, time)}, {abs(time - bound)} s {relation}"
