"""Writes a problem's injected routes and its mode back as the fields of a request, by index."""

from datetime import timedelta
from typing import Any

from tourproof.formats.request.injected import LEVELS
from tourproof.model import InjectedRoute, Mode, Problem
from tourproof.validate.request.scalars import EPOCH

Document = dict[str, Any]


def injected_document(problem: Problem) -> Document:
    document: Document = {}
    if problem.mode in (Mode.VALIDATE, Mode.DETECT):
        document["solvingMode"] = problem.mode.value
    if problem.first_routes:
        document["injectedFirstSolutionRoutes"] = list(map(_route, problem.first_routes))
    if problem.injected.routes or problem.injected.skipped:
        document["injectedSolutionConstraint"] = {
            "routes": list(map(_route, problem.injected.routes)),
            "skippedShipments": [{"index": index} for index in sorted(problem.injected.skipped)],
            "constraintRelaxations": list(map(_relaxations, problem.injected.routes)),
        }
    if problem.routes_to_refresh:
        from google.maps.routeoptimization_v1.types import ShipmentRoute
        from google.protobuf.json_format import MessageToDict

        messages = (ShipmentRoute.pb()(**fields) for fields in problem.routes_to_refresh)
        document["refreshDetailsRoutes"] = list(map(MessageToDict, messages))
    return document


def _route(route: InjectedRoute) -> Document:
    visits = [
        {"shipmentIndex": stop.shipment, "isPickup": stop.is_pickup, "visitRequestIndex": stop.alternative}
        | _time("startTime", stop.start_time)
        for stop in route.stops
    ]
    breaks = [
        _time("startTime", each.start_time) | {"duration": f"{each.duration}s"} for each in route.breaks
    ]
    return (
        {"vehicleIndex": route.vehicle, "visits": visits, "breaks": breaks}
        | _time("vehicleStartTime", route.start_time)
        | _time("vehicleEndTime", route.end_time)
    )


def _relaxations(route: InjectedRoute) -> Document:
    counts = (route.keeps_time, route.keeps_order, route.keeps_vehicle)
    relaxations = [
        {"level": x, "thresholdVisitCount": count} for x, count in zip(LEVELS, counts, strict=True)
    ]
    return {"vehicleIndices": [route.vehicle], "relaxations": relaxations}


def _time(key: str, seconds: int | None) -> Document:
    return {} if seconds is None else {key: f"{EPOCH + timedelta(seconds=seconds):%Y-%m-%dT%H:%M:%SZ}"}
