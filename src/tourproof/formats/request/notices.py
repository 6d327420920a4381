"""Says what a request asks for that is not applied.

Any field that is set and that no reader has touched is reported, so that none is ignored by oversight, not
even one that a later release of the API adds.
"""

from collections import defaultdict
from typing import Any

from tourproof.model.errors import Notice
from tourproof.validate.request import Message
from tourproof.validate.request.codes import NAMES

NO_EFFECT = {"parent", "display_name", "search_mode", "allow_large_deadline_despite_interruption_risk"}
# Of these routes only the decisions are read. The rest follows from them, as it does in a response.
_ROUTES = ("injected_first_solution_routes", "injected_solution_constraint", "refresh_details_routes")

_ROADS = "it needs road travel (--osrm)"
_POLYLINES = "there are no coordinates to draw"
_OPERATORS = "the API has retired vehicle operators"
WARNED = {
    "consider_road_traffic": "there is no traffic data offline",
    "travel_mode": f"{_ROADS}; without that, travel_duration_multiple slows a vehicle down",
    "route_modifiers": "travel is the same with and without tolls, highways, ferries and indoor ways",
    "avoid_u_turns": "travel from a place does not depend on how the vehicle came there",
    "heading": _ROADS,
    "side_of_road": _ROADS,
    "vehicle_stopover": "a place is not moved to where a vehicle can stop",
    "populate_polylines": _POLYLINES,
    "populate_transition_polylines": _POLYLINES,
    "populate_travel_step_polylines": "the API has retired it for populate_transition_polylines",
    "vehicle_operators": _OPERATORS,
    "required_operator_types": _OPERATORS,
    "geodesic_meters_per_second": "use_geodesic_distances is not set",
}

REFUSED = {
    "objectives": "the API does not say which costs these experimental goals stand for. "
    "Remove them, and state the costs themselves",
}

_DEFAULTS = {"travel_mode": ("TRAVEL_MODE_UNSPECIFIED", "DRIVING")}


def unapplied(request: Message) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The warnings and the refusals: one line for each field, however often it is set."""
    paths: dict[str, list[str]] = defaultdict(list)
    for name, path, value in request.unread():
        if name not in NO_EFFECT and not path.startswith(_ROUTES) and _asks_for_something(name, value):
            paths[name].append(path)

    warnings, refusals = [], []
    for name, fields in paths.items():
        if name in REFUSED:
            refusals.append(Notice.about(fields, f"is not supported: {REFUSED[name]}.", 22, NAMES[22]))
        else:
            reason = WARNED.get(name, "tourproof does not know this field")
            warnings.append(Notice.about(fields, f"is not applied: {reason}."))
    return tuple(warnings), tuple(refusals)


def _asks_for_something(name: str, value: Any) -> bool:
    if isinstance(value, Message):
        return any(_asks_for_something(inner, item) for inner, _, item in value.unread())
    if name in _DEFAULTS:
        return value not in _DEFAULTS[name]
    return name == "heading" or bool(value)  # A heading of 0 is north.
