"""A benchmark's problem as a request. It covers what the benchmark formats can say, and no more."""

from collections.abc import Sequence
from typing import Any

from tourproof.formats.benchmarks.instance import LOAD
from tourproof.formats.conversion.canonical import duration, timestamp
from tourproof.formats.conversion.freezing import freeze_travel
from tourproof.model import Problem, Shipment, TimeWindow, Vehicle, Visit

Fields = dict[str, Any]


def benchmark_request(problem: Problem) -> Fields:
    model = {
        "globalStartTime": timestamp(problem.start_time),
        "globalEndTime": timestamp(problem.end_time),
        "shipments": list(map(_shipment, problem.shipments)),
        "vehicles": list(map(_vehicle, problem.vehicles)),
    }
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
        loadDemands={LOAD: {"amount": str(shipment.demands[LOAD])}},
        pickupToDeliveryTimeLimit=limit is not None and duration(limit),
    )


def _visit(visit: Visit) -> Fields:
    return _set_only(
        label=visit.label,
        duration=visit.duration and duration(visit.duration),
        timeWindows=_windows(visit.windows),
    )


def _vehicle(vehicle: Vehicle) -> Fields:
    longest = vehicle.route_duration_limit.maximum
    return _set_only(
        label=vehicle.label,
        startTimeWindows=_windows(vehicle.start_windows),
        endTimeWindows=_windows(vehicle.end_windows),
        loadLimits={LOAD: {"maxLoad": str(vehicle.load_limits[LOAD].maximum)}},
        costPerKilometer=vehicle.cost_per_kilometer,
        fixedCost=vehicle.fixed_cost,
        routeDurationLimit=longest is not None and {"maxDuration": duration(longest)},
    )


def _windows(windows: Sequence[TimeWindow]) -> list[Fields]:
    return [{"startTime": timestamp(each.start), "endTime": timestamp(each.end)} for each in windows]


def _set_only(**fields: Any) -> Fields:
    return {name: value for name, value in fields.items() if value}
