"""One ShipmentRoute."""

import math
from collections.abc import Sequence

from tourproof.formats.paths import joined, transition_paths
from tourproof.formats.response.metrics import Fields, Totals, aggregated_metrics, amounts, fullness, seconds
from tourproof.model import Call, Itinerary, Problem, Transition
from tourproof.model.travel import Point


def route_fields(problem: Problem, index: int, itinerary: Itinerary | None) -> Fields:
    """An unused vehicle has no itinerary, and its route holds only its index and label."""
    vehicle = problem.vehicles[index]
    identity: Fields = {"vehicle_index": index, "vehicle_label": vehicle.label}
    if itinerary is None:
        return identity
    route, totals = itinerary.route, Totals.of(itinerary)
    fields: Fields = identity | {
        "vehicle_start_time": seconds(route.start_time),
        "vehicle_end_time": seconds(route.end_time),
        "visits": [_visit(problem, call) for call in itinerary.calls],
        "transitions": [_transition(problem, transition) for transition in itinerary.transitions],
        # The API's one way to say that a transition does not fit in its time.
        "has_traffic_infeasibilities": any(transition.wait < 0 for transition in itinerary.transitions),
        "breaks": [
            {"start_time": seconds(pause.start_time), "duration": seconds(pause.duration)}
            for pause in route.breaks
        ],
        "metrics": aggregated_metrics(problem, totals),
        "vehicle_fullness": fullness(problem, vehicle, totals),
        "route_costs": dict(itinerary.costs),
        "route_total_cost": math.fsum(itinerary.costs.values()),
    }
    if problem.travel.route_polylines or problem.travel.transition_polylines:
        paths = transition_paths(problem, itinerary)
        if problem.travel.route_polylines:
            fields["route_polyline"] = _polyline(joined(paths))
        if problem.travel.transition_polylines:
            for transition, path in zip(fields["transitions"], paths, strict=True):
                transition["route_polyline"] = _polyline(path)
    return fields


def _polyline(points: Sequence[Point]) -> Fields:
    import polyline

    return {"points": polyline.encode(list(points)) if points else ""}


def _visit(problem: Problem, call: Call) -> Fields:
    return {
        "shipment_index": call.stop.shipment,
        "is_pickup": call.stop.is_pickup,
        "visit_request_index": call.stop.alternative,
        "start_time": seconds(call.stop.start_time),
        "load_demands": amounts(call.demands),
        "detour": seconds(call.detour),
        "shipment_label": problem.shipments[call.stop.shipment].label,
        "visit_label": call.visit.label,
    }


def _transition(problem: Problem, transition: Transition) -> Fields:
    return {
        "start_time": seconds(transition.start_time),
        "travel_duration": seconds(transition.travel),
        "travel_distance_meters": transition.meters,
        "traffic_info_unavailable": problem.travel.lacks_traffic,
        # The service leaves these two out when they are zero.
        "delay_duration": seconds(transition.delay or None),
        "break_duration": seconds(transition.break_time or None),
        "wait_duration": seconds(transition.wait),
        "total_duration": seconds(transition.end_time - transition.start_time),
        "vehicle_loads": amounts(transition.loads),
    }
