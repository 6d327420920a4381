"""Tells that a certificate was made for another problem.

No bound rests on the hash. But vehicles that are `spelled` alike form a fleet, so the verifier must read no
field of a vehicle that is not listed here.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice, product

import numpy as np

from tourproof.model import Problem

# Part of version 1 of the format, and so never to be changed. Labels, and later fields, do not count.
_FIELDS = {
    "Problem": "shipments vehicles travel start_time end_time global_duration_cost_per_hour "
    "max_active_vehicles min_active_vehicles transition_attributes incompatibilities requirements "
    "precedences injected",
    "Shipment": "pickups deliveries demands penalty allowed_vehicles vehicle_costs relative_detour_limit "
    "absolute_detour_limit ride_time_limit type ignore",
    "Visit": "arrival departure duration windows cost demands tags types",
    "TimeWindow": "start end soft_start soft_end cost_per_hour_early cost_per_hour_late",
    "Vehicle": "start end matrix travel_multiple start_tags end_tags start_windows end_windows load_limits "
    "unloading_policy fixed_cost cost_per_hour cost_per_traveled_hour cost_per_kilometer "
    "route_duration_limit travel_duration_limit distance_limit extra_visit_durations breaks "
    "break_frequencies used_if_empty ignore",
    "LoadLimit": "maximum soft_maximum cost_per_unit_above_soft at_start at_end cost_per_kilometer "
    "cost_per_traveled_hour",
    "LoadInterval": "minimum maximum",
    "LoadCost": "threshold below above",
    "DurationLimit": "maximum soft_maximum cost_per_hour_after_soft quadratic_soft_maximum "
    "cost_per_square_hour",
    "DistanceLimit": "maximum soft_maximum cost_per_kilometer_below_soft cost_per_kilometer_above_soft",
    "BreakRequest": "earliest_start latest_start min_duration",
    "BreakFrequency": "min_duration max_stretch",
    "Travel": "matrices",
    "Matrix": "seconds meters",
    "TransitionAttributes": "source destination cost cost_per_kilometer distance_limit delay",
    "TagFilter": "tag excluded",
    "TypeIncompatibility": "types only_simultaneously",
    "TypeRequirement": "dependent required mode",
    "Precedence": "first first_is_pickup second second_is_pickup offset",
    "InjectedSolution": "routes skipped",
    "InjectedRoute": "vehicle stops start_time end_time keeps_time keeps_order keeps_vehicle",
    "InjectedStop": "shipment is_pickup alternative start_time",
}
_MOST_READINGS = 256


def fingerprint(problem: Problem) -> str:
    return hashlib.sha256(spelled(problem).encode()).hexdigest()


def is_fingerprint_of(problem: Problem, digest: str) -> bool:
    """Older certificates count the end of a route as kept in order where only its time is relaxed.

    Their proofs hold all the same, since no proof uses the injected order.
    """
    readings = [
        dict.fromkeys([route, replace(route, keeps_order=route.keeps_vehicle)])
        if route.keeps_order == len(route.stops) + 1
        else [route]
        for route in problem.injected.routes
    ]
    # Nearly always all routes are read in one way. Each mix costs a pass over the problem.
    alike = [tuple(list(own)[at] for own in readings) for at in (0, -1)]
    return any(
        digest == fingerprint(replace(problem, injected=replace(problem.injected, routes=routes)))
        for routes in dict.fromkeys([*alike, *islice(product(*readings), _MOST_READINGS)])
    )


def spelled(value: object) -> str:
    """A part of a problem as text, which is the same in every process and every release."""
    if names := _FIELDS.get(type(value).__name__):
        return spelled([getattr(value, name) for name in names.split()])
    match value:
        case np.ndarray():
            # To a sixteenth, since the last bits of a geodesic distance depend on the platform.
            sixteenths = (np.rint(value * 16.0) + 0.0).astype("<f8")
            return spelled([value.shape, hashlib.sha256(sixteenths.tobytes()).hexdigest()])
        case np.generic():
            return spelled(value.item())
        case Mapping() | set() | frozenset():
            items = value.items() if isinstance(value, Mapping) else value
            return f"{{{','.join(sorted(map(spelled, items)))}}}"
        case list() | tuple():
            return f"[{','.join(map(spelled, value))}]"
        case float() if value.is_integer():
            return str(int(value))
    return json.dumps(value)
