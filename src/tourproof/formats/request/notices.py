"""Says what a request asks for that is not applied.

Any field that is set and that no reader has touched is reported, so that none is ignored by oversight, not
even one that a later release of the API adds.
"""

import re
from collections import defaultdict
from typing import Any

from tourproof.model.errors import Hint, Notice
from tourproof.validate.request import Message
from tourproof.validate.request.newer import UnknownField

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
    "avoid_indoor": "OSRM does not tell indoor ways from others",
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

_NEWER = (
    "comes from a newer client, and is not applied. No plan or proof takes it into account. "
    "Remove it, or upgrade tourproof and google-maps-routeoptimization."
)
_DRIVING = (None, "TRAVEL_MODE_UNSPECIFIED", "DRIVING")


def unapplied(request: Message) -> list[Notice]:
    """One warning for each field, however often it is set."""
    paths: dict[str, list[str]] = defaultdict(list)
    newer: dict[str, list[str]] = defaultdict(list)
    for name, path, value in request.unread():
        if isinstance(name, UnknownField):
            # A number means something else in each type of message.
            newer[re.sub(r"\[.*?\]", "", path)].append(path)
        elif name not in NO_EFFECT and not path.startswith(_ROUTES) and _asks_for_something(name, value):
            paths[name].append(path)
    unknown = "tourproof does not know this field"
    return [
        *(
            Notice.about(each, f"is not applied: {WARNED.get(name, unknown)}.")
            for name, each in paths.items()
        ),
        *(Hint.about(each, _NEWER) for each in newer.values()),
    ]


def driven_modes(model: Message) -> list[Hint]:
    """A warning for each travel mode that has no travel of its own, on roads or off them."""
    paths: dict[str, list[str]] = defaultdict(list)
    for vehicle in model.vehicles:
        if (mode := vehicle.peek("travel_mode")) not in (*_DRIVING, "WALKING"):
            paths[mode].append(vehicle.at("travel_mode"))
    remedy = "For its own speeds and roads, give it a travel_duration_multiple or a matrix."
    return [
        Hint.about(each, f"is {mode}, which travels as DRIVING does. {remedy}")
        for mode, each in paths.items()
    ]


def _asks_for_something(name: str, value: Any) -> bool:
    if isinstance(value, Message):
        return any(_asks_for_something(inner, item) for inner, _, item in value.unread())
    if name == "travel_mode":
        return bool(value == "WALKING")
    return name == "heading" or bool(value)  # A heading of 0 is north.
