"""A benchmark's problem as a request. It covers what the benchmark formats can say, and no more."""

from collections.abc import Mapping, Sequence
from typing import Any

from tourproof.formats.benchmarks.instance import LOAD
from tourproof.formats.conversion.canonical import duration, timestamp
from tourproof.formats.conversion.freezing import freeze_travel
from tourproof.model import DurationLimit, Problem, Shipment, TimeWindow, Vehicle, Visit

Fields = dict[str, Any]


def benchmark_request(problem: Problem) -> Fields:
    model: Fields = {
        "globalStartTime": timestamp(problem.start_time),
        "globalEndTime": timestamp(problem.end_time),
        "shipments": list(map(_shipment, problem.shipments)),
        "vehicles": list(map(_vehicle, problem.vehicles)),
    }
    for rule in problem.incompatibilities:
        assert rule.only_simultaneously, "benchmarks only keep backhauls after linehauls"
        model.setdefault("shipmentTypeIncompatibilities", []).append(
            {"types": sorted(rule.types), "incompatibilityMode": "NOT_IN_SAME_VEHICLE_SIMULTANEOUSLY"}
        )
    for need in problem.requirements:
        model.setdefault("shipmentTypeRequirements", []).append(
            {
                "requiredShipmentTypeAlternatives": sorted(need.required),
                "dependentShipmentTypes": sorted(need.dependent),
                "requirementMode": "PERFORMED_BY_SAME_VEHICLE",
            }
        )
    if _could_leave_a_vehicle_idle(problem):
        _use_every_vehicle(model)
    request = {"label": problem.label, "model": model}
    freeze_travel(request, problem)
    return request


def _could_leave_a_vehicle_idle(problem: Problem) -> bool:
    """Most of CVRPLIB needs all k vehicles for the demand, so that "at most k" already means "exactly k".

    With fewer, a plan would skip a customer whom an idle vehicle could serve, and so not be the best.
    """
    if not problem.min_active_vehicles:
        return False
    assert problem.min_active_vehicles == len(problem.vehicles), "benchmarks ask for all vehicles or none"
    capacity = problem.vehicles[0].load_limits[LOAD].maximum or 0
    demand = sum(each.demands[LOAD] for each in problem.shipments if each.demands[LOAD] <= capacity)
    return demand <= (problem.min_active_vehicles - 1) * capacity


def _use_every_vehicle(model: Fields) -> None:
    """The API has no least number of vehicles. But each can be made to run, and to leave with a delivery."""
    for shipment in model["shipments"]:
        shipment["loadDemands"]["customers"] = {"amount": "1"}
    for vehicle in model["vehicles"]:
        vehicle["usedIfRouteIsEmpty"] = True
        vehicle["loadLimits"]["customers"] = {"startLoadInterval": {"min": "1"}}


def _shipment(shipment: Shipment) -> Fields:
    limit = shipment.ride_time_limit
    return _set_only(
        label=shipment.label,
        pickups=list(map(_visit, shipment.pickups)),
        deliveries=list(map(_visit, shipment.deliveries)),
        loadDemands=_demands(shipment.demands),
        penaltyCost=shipment.penalty,
        allowedVehicleIndices=sorted(shipment.allowed_vehicles or ()),
        shipmentType=shipment.type,
        pickupToDeliveryTimeLimit=limit is not None and duration(limit),
    )


def _visit(visit: Visit) -> Fields:
    return _set_only(
        label=visit.label,
        duration=visit.duration and duration(visit.duration),
        timeWindows=_windows(visit.windows),
        loadDemands=_demands(visit.demands),
    )


def _demands(demands: Mapping[str, int]) -> Fields:
    return {kind: {"amount": str(amount)} for kind, amount in demands.items()}


def _vehicle(vehicle: Vehicle) -> Fields:
    farthest = vehicle.distance_limit.maximum
    return _set_only(
        label=vehicle.label,
        startTimeWindows=_windows(vehicle.start_windows),
        endTimeWindows=_windows(vehicle.end_windows),
        loadLimits={kind: {"maxLoad": str(limit.maximum)} for kind, limit in vehicle.load_limits.items()},
        costPerKilometer=vehicle.cost_per_kilometer,
        fixedCost=vehicle.fixed_cost,
        routeDurationLimit=_duration_limit(vehicle.route_duration_limit),
        travelDurationLimit=_duration_limit(vehicle.travel_duration_limit),
        routeDistanceLimit=farthest is not None and {"maxMeters": str(farthest)},
    )


def _duration_limit(limit: DurationLimit) -> Fields:
    return {} if limit.maximum is None else {"maxDuration": duration(limit.maximum)}


def _windows(windows: Sequence[TimeWindow]) -> list[Fields]:
    return [{"startTime": timestamp(each.start), "endTime": timestamp(each.end)} for each in windows]


def _set_only(**fields: Any) -> Fields:
    return {name: value for name, value in fields.items() if value}
