"""Judges a conflict by exhaustive search. It reads the rules' fields, and shares no code with explain."""

from dataclasses import replace

from tests.support.exhaustive import optimum
from tourproof.model import (
    BreakRequest,
    DistanceLimit,
    DurationLimit,
    LoadInterval,
    LoadLimit,
    Problem,
    TimeWindow,
    UnloadingPolicy,
)

_DAYS = 10 * 86_400


def assert_minimal_conflict(problem, conflict):
    fields = {rule.field or rule.kind for rule in conflict.rules}
    assert len(fields) == len(conflict.rules)
    assert conflict.minimal
    assert conflict.confirmed
    fields.add("model.vehicles")
    assert not serves_all(under(problem, fields)), conflict
    for rule in conflict.rules:
        assert serves_all(under(problem, fields - {rule.field or rule.kind})), (rule, conflict)


def serves_all(problem):
    best = optimum(problem)
    return best is not None and best[0] == 0


def under(problem, fields):
    """With no hard rule but those at these fields."""

    def kept(field, value, otherwise=None):
        return value if field in fields else otherwise

    def some(field, values):
        return tuple(each for k, each in enumerate(values) if f"{field}[{k}]" in fields)

    def windows(field, given):
        return kept(field, tuple(TimeWindow(each.start, each.end) for each in given), ())

    start = kept("model.global_start_time", problem.start_time, max(0, problem.start_time - _DAYS))
    end = kept("model.global_end_time", problem.end_time, problem.end_time + _DAYS)
    count, copies = len(problem.vehicles), kept("model.vehicles", 1, 2)

    def shipment(at, given):
        sides = {
            side: tuple(
                replace(visit, windows=windows(f"{at}.{side}[{k}].time_windows", visit.windows))
                for k, visit in enumerate(getattr(given, side))
            )
            for side in ("pickups", "deliveries")
        }
        return replace(
            given,
            **sides,
            penalty=kept(f"{at}.penalty_cost", None, 0.0),
            allowed_vehicles=kept(f"{at}.allowed_vehicle_indices", given.allowed_vehicles),
            ride_time_limit=kept(f"{at}.pickup_to_delivery_time_limit", given.ride_time_limit),
            **{
                name: kept(f"{at}.pickup_to_delivery_{name}", getattr(given, name))
                for name in ("absolute_detour_limit", "relative_detour_limit")
            },
        )

    def load(at, given):
        def interval(field, limits):
            return LoadInterval(kept(f"{field}.min", limits.minimum, 0), kept(f"{field}.max", limits.maximum))

        return LoadLimit(
            maximum=kept(f"{at}.max_load", given.maximum),
            at_start=interval(f"{at}.start_load_interval", given.at_start),
            at_end=interval(f"{at}.end_load_interval", given.at_end),
        )

    def vehicle(at, given, is_twin):
        frequencies = some(f"{at}.break_rule.frequency_constraints", given.break_frequencies)
        requests = f"{at}.break_rule.break_requests"
        free = [
            kept(f"{requests}[{k}]", b, BreakRequest(start, end - 1, 1)) for k, b in enumerate(given.breaks)
        ]
        return replace(
            given,
            start_windows=windows(f"{at}.start_time_windows", given.start_windows),
            end_windows=windows(f"{at}.end_time_windows", given.end_windows),
            load_limits={k: load(f'{at}.load_limits["{k}"]', each) for k, each in given.load_limits.items()},
            unloading_policy=kept(f"{at}.unloading_policy", given.unloading_policy, UnloadingPolicy.ANY),
            **{
                name: DurationLimit(maximum=kept(f"{at}.{name}.max_duration", getattr(given, name).maximum))
                for name in ("route_duration_limit", "travel_duration_limit")
            },
            distance_limit=DistanceLimit(
                maximum=kept(f"{at}.route_distance_limit.max_meters", given.distance_limit.maximum)
            ),
            breaks=tuple(free) if frequencies else some(requests, given.breaks),
            break_frequencies=frequencies,
            used_if_empty=f"{at}.used_if_route_is_empty" in fields and not is_twin,
        )

    return Problem(
        shipments=tuple(shipment(f"model.shipments[{k}]", each) for k, each in enumerate(problem.shipments)),
        vehicles=tuple(
            vehicle(f"model.vehicles[{k % count}]", each, k >= count)
            for k, each in enumerate(problem.vehicles * copies)
        ),
        travel=problem.travel,
        start_time=start,
        end_time=end,
        max_active_vehicles=kept("model.max_active_vehicles", problem.max_active_vehicles),
        min_active_vehicles=kept("min_active_vehicles", problem.min_active_vehicles, 0),
        transition_attributes=problem.transition_attributes,
        incompatibilities=some("model.shipment_type_incompatibilities", problem.incompatibilities),
        requirements=some("model.shipment_type_requirements", problem.requirements),
        precedences=some("model.precedence_rules", problem.precedences),
    )
