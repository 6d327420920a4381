"""Finds out, without a solver, why no plan can keep to an injected solution. It can miss a cause."""

from collections.abc import Sequence

from tourproof.model import Fault, InjectedRoute, Plan, Problem, Route, Stop, TimeWindow, Violation
from tourproof.validate.checker import check_plan
from tourproof.validate.itinerary import trace
from tourproof.validate.legs import Legs
from tourproof.validate.request.report import fault

FIELD = "injected_solution_constraint"
REMEDY = "Relax the injected solution, or the rule."

# The checker's rules that stay broken whatever follows a prefix, and those that need the route to be closed.
_FINAL = {
    "max_load",
    "max_active_vehicles",
    "incompatible_on_vehicle",
    "incompatible_aboard",
    "last_in_first_out",
    "first_in_first_out",
    "time_window",
    "start_time_window",
    "global_start_time",
    "transition_time",
}
_FINAL_IF_CLOSED = {
    "missing_delivery",
    "start_load_interval",
    "end_load_interval",
    "travel_duration_limit",
    "route_distance_limit",
    "required_on_vehicle",
    "required_at_pickup",
    "required_at_delivery",
    "end_time_window",
    "global_end_time",
}
# Those that other times might mend.
_FINAL_IF_FIXED = {
    "ride_time_limit",
    "absolute_detour_limit",
    "relative_detour_limit",
    "route_duration_limit",
}


def injection_faults(problem: Problem) -> list[Fault]:
    """Each is a proof that the problem is infeasible, with the API's code."""
    forced = {
        kept.vehicle: kept
        for kept in problem.injected.routes
        if kept.prefix or (kept.keeps_order and problem.vehicles[kept.vehicle].used_if_empty)
    }
    if not forced:
        return []
    legs = Legs(problem)
    routes = [_soonest(problem, kept, legs) for kept in forced.values()]
    verdict = check_plan(problem, Plan(tuple(routes)))
    causes = [each for each in verdict.violations if _is_final(each, forced)]
    faults = [fault(2010, FIELD, f"cannot be kept. {each.message} {REMEDY}") for each in causes]
    # The API has a second code for a solution that its travel times refute.
    if any(each.rule == "transition_time" for each in causes):
        faults.append(fault(2003, FIELD, "leaves too little time for travel. Relax its times."))
    return faults


def _soonest(problem: Problem, kept: InjectedRoute, legs: Legs) -> Route:
    """The prefix without breaks, each event at its fixed time or else as early as it can be."""
    vehicle, fixed = problem.vehicles[kept.vehicle], kept.fixed_times
    stops = tuple(Stop(stop.shipment, stop.is_pickup, stop.alternative, 0) for stop in kept.prefix)
    untimed = trace(problem, Route(kept.vehicle, 0, 0, stops), legs)
    windows = [*(call.visit.windows for call in untimed.calls), vehicle.end_windows]
    times = [fixed.get(0, _first_open(vehicle.start_windows, problem.start_time))]
    for event, (transition, spans) in enumerate(zip(untimed.transitions, windows, strict=True), 1):
        # With all times at 0, a transition starts at the duration of the visit before it.
        arrival = times[-1] + transition.start_time + transition.travel + transition.delay
        times.append(fixed.get(event, _first_open(spans, arrival)))
    timed = (Stop(s.shipment, s.is_pickup, s.alternative, t) for s, t in zip(stops, times[1:], strict=False))
    return Route(kept.vehicle, times[0], times[-1], tuple(timed))


def _first_open(windows: Sequence[TimeWindow], time: int) -> int:
    return next((max(time, window.start) for window in windows if time <= window.end), time)


def _is_final(violation: Violation, forced: dict[int, InjectedRoute]) -> bool:
    if violation.rule in _FINAL:
        return True
    if violation.vehicle not in forced:
        return False
    kept = forced[violation.vehicle]
    if violation.rule in _FINAL_IF_FIXED:
        return len(kept.fixed_times) == len(kept.stops) + 2
    return kept.is_closed and violation.rule in _FINAL_IF_CLOSED
