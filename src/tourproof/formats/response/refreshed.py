"""The routes of `refresh_details_routes`: as they were given, with new polylines."""

from collections.abc import Mapping
from typing import Any

from tourproof.formats.response.metrics import Fields
from tourproof.formats.response.routes import route_fields
from tourproof.model import Problem, Route, Stop
from tourproof.validate.itinerary import trace
from tourproof.validate.legs import Legs


def refreshed_routes(problem: Problem) -> list[Fields]:
    given, legs = {route["vehicle_index"]: route for route in problem.routes_to_refresh}, Legs(problem)
    return [
        _drawn(problem, given[index], legs) if index in given else route_fields(problem, index, None)
        for index in range(len(problem.vehicles))
    ]


def _drawn(problem: Problem, given: Mapping[str, Any], legs: Legs) -> Fields:
    index, fields = given["vehicle_index"], dict(given)
    stops = tuple(
        Stop(visit["shipment_index"], visit.get("is_pickup", False), visit.get("visit_request_index", 0), 0)
        for visit in given["visits"]
    )
    if not stops:
        return fields
    fresh = route_fields(problem, index, trace(problem, Route(index, 0, 0, stops), legs))
    if "route_polyline" in fresh:
        fields["route_polyline"] = fresh["route_polyline"]
    if problem.travel.transition_polylines:
        # Transitions that do not pair with the visits describe some other route.
        old = given.get("transitions", ())
        old = old if len(old) == len(stops) + 1 else [{}] * (len(stops) + 1)
        fields["transitions"] = [
            kept | {"route_polyline": new["route_polyline"]}
            for kept, new in zip(old, fresh["transitions"], strict=True)
        ]
    return fields
