"""The kinds of rule and cost, and whether a problem uses each."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass

from tourproof.model import LoadLimit, Problem, Shipment, TimeWindow, UnloadingPolicy, Vehicle, Visit
from tourproof.validate import Rule


@dataclass(frozen=True)
class Family:
    """One kind of rule or cost.

    A plug-in family applies to the problems that `Problem.with_family` gave data under its name.
    """

    name: str
    summary: str = ""
    check: Rule | None = None
    """Yields a plan's `Violation`s and `Charge`s. The built-in families are part of the checker itself."""
    vehicle_key: Callable[[Problem, int], Hashable] | None = None
    """Equal for two vehicles that the family treats alike. Without it, no two are taken to be alike."""
    used_by: Callable[[Problem], bool] | None = None
    """Makes the family apply to problems that carry no data for it."""

    def applies_to(self, problem: Problem) -> bool:
        return self.name in problem.extras or (self.used_by is not None and self.used_by(problem))


def visits_of(problem: Problem) -> Iterator[Visit]:
    for shipment in problem.shipments:
        if not shipment.ignore:
            yield from (*shipment.pickups, *shipment.deliveries)


def windows_of(problem: Problem) -> Iterator[tuple[TimeWindow, ...]]:
    """The windows of each visit, and of each vehicle's start and end. A fixed time is a window too."""
    for route in problem.injected.routes:
        yield from ((TimeWindow(time, time),) for time in route.fixed_times.values())
    yield from (visit.windows for visit in visits_of(problem))
    for vehicle in problem.vehicles:
        if not vehicle.ignore:
            yield from (vehicle.start_windows, vehicle.end_windows)


def _shipments(test: Callable[[Shipment], object]) -> Callable[[Problem], bool]:
    return lambda problem: any(test(shipment) for shipment in problem.shipments if not shipment.ignore)


def _vehicles(test: Callable[[Vehicle], object]) -> Callable[[Problem], bool]:
    return lambda problem: any(test(vehicle) for vehicle in problem.vehicles if not vehicle.ignore)


def _either(*tests: Callable[[Problem], bool]) -> Callable[[Problem], bool]:
    return lambda problem: any(test(problem) for test in tests)


_has_pairs = _shipments(lambda s: s.is_pair)
_has_policy = _vehicles(lambda v: v.unloading_policy is not UnloadingPolicy.ANY)

BUILT_IN = (
    Family("time_windows", "hard, multiple and soft windows", used_by=lambda p: any(windows_of(p))),
    Family(
        "loads",
        "capacities, soft limits, start and end intervals, load costs",
        used_by=_vehicles(lambda v: v.load_limits),
    ),
    Family("pickup_delivery", "one vehicle picks up and then delivers", used_by=_has_pairs),
    Family(
        "optional_shipments",
        "penalties, alternative visits and visit costs",
        used_by=_either(
            _shipments(lambda s: s.penalty is not None or len(s.pickups) > 1 or len(s.deliveries) > 1),
            lambda p: any(visit.cost for visit in visits_of(p)),
        ),
    ),
    Family("detour_limits", "detour and ride time limits", used_by=_shipments(lambda s: s.has_ride_limit)),
    Family("precedence", "one event before another, on any vehicles", used_by=lambda p: bool(p.precedences)),
    Family("type_incompatibility", "types that are kept apart", used_by=lambda p: bool(p.incompatibilities)),
    Family("type_requirements", "types that need another", used_by=lambda p: bool(p.requirements)),
    Family("unloading_policy", "LIFO and FIFO", used_by=lambda p: _has_pairs(p) and _has_policy(p)),
    Family(
        "breaks", "breaks and their frequency", used_by=_vehicles(lambda v: v.breaks or v.break_frequencies)
    ),
    Family(
        "route_limits",
        "hard, soft and quadratic limits on duration, travel and distance",
        used_by=_vehicles(lambda v: v.route_duration_limit or v.travel_duration_limit or v.distance_limit),
    ),
    Family(
        "transition_attributes",
        "costs and delays between tagged places",
        used_by=lambda p: bool(p.transition_attributes),
    ),
    Family(
        "vehicle_costs",
        "fixed, hourly, distance and per-shipment costs",
        used_by=_either(
            _vehicles(
                lambda v: v.fixed_cost or v.cost_per_hour or v.cost_per_traveled_hour or v.cost_per_kilometer
            ),
            _shipments(lambda s: any(s.vehicle_costs.values())),
        ),
    ),
    Family(
        "global_duration",
        "the cost of the time from the first start to the last end",
        used_by=lambda p: bool(p.global_duration_cost_per_hour),
    ),
    Family(
        "fleet_rules",
        "allowed vehicles, the number of active ones, vehicles used when empty",
        used_by=_either(
            lambda p: p.max_active_vehicles is not None or p.min_active_vehicles > 0,
            _vehicles(lambda v: v.used_if_empty),
            _shipments(lambda s: s.allowed_vehicles is not None),
        ),
    ),
    Family(
        "injected_solutions",
        "the times, order, vehicles and skips that are kept from an earlier plan",
        used_by=lambda p: bool(p.injected),
    ),
)


_TEXTBOOK = {
    "time_windows",
    "vehicle_costs",
    "fleet_rules",
    "optional_shipments",
    "loads",
    "transition_attributes",
}


def is_textbook(problem: Problem) -> bool:
    """Whether it has no more than single visits with hard windows, capacities, and costs on arcs."""
    if problem.extras or any(each.applies_to(problem) for each in BUILT_IN if each.name not in _TEXTBOOK):
        return False
    vehicles = [vehicle for vehicle in problem.vehicles if not vehicle.ignore]
    limits = [limit for vehicle in vehicles for limit in vehicle.load_limits.values()]
    windows = [window for own in windows_of(problem) for window in own]
    has_time_costs = any(each.is_soft for each in windows) or (
        windows and any(v.cost_per_hour for v in vehicles)
    )
    return not has_time_costs and all(limit == LoadLimit(maximum=limit.maximum) for limit in limits)
