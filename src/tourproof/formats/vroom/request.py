"""Turns a VROOM input into a request with the same plans and costs."""

from collections.abc import Mapping, Sequence
from typing import Any

from tourproof.formats.conversion.canonical import timestamp
from tourproof.formats.translation import Translation
from tourproof.formats.vroom.entry import Entry
from tourproof.formats.vroom.horizon import Horizon, horizon_of
from tourproof.formats.vroom.notices import warnings_about
from tourproof.formats.vroom.parts import AND, Order, Vehicle, read_orders, read_vehicles
from tourproof.formats.vroom.travel import Coordinates, Fields, Matrices
from tourproof.formats.vroom.visits import Visits

_TASKS, _UNFIT = "tasks", "fits no vehicle"
"""Kinds of load: one counts toward max_tasks, and no vehicle takes the other."""


def vroom_to_request(document: Mapping[str, Any]) -> Translation:
    root = Entry(document, "")
    has_matrices = bool({"matrices", "matrix"} & root.values.keys())
    vehicles = read_vehicles(root, has_matrices)
    orders = read_orders(root, has_matrices, len(vehicles[0].capacity))
    _check_priorities(orders)
    tasks = [task for order in orders for task in order.tasks]
    horizon = horizon_of(vehicles, tasks)
    travel = Matrices(root, vehicles, tasks, horizon) if has_matrices else Coordinates(vehicles)
    visits = Visits(tasks, vehicles, travel, horizon)

    shipments = [_shipment(order, vehicles, visits, horizon) for order in orders]
    unfit = [
        order.entry.path
        for order, each in zip(orders, shipments, strict=True)
        if _UNFIT in each["loadDemands"]
    ]
    fleet = [
        _vehicle(each, horizon, travel.has_long_trips) | visits.of_vehicle(k)
        for k, each in enumerate(vehicles)
    ]
    for fields in fleet if unfit else ():
        fields["loadLimits"][_UNFIT] = {"maxLoad": 0}
    _count_tasks(orders, shipments, vehicles, fleet)
    model = {
        "globalStartTime": timestamp(horizon.start),
        "globalEndTime": timestamp(horizon.end + 1),
        "shipments": shipments,
        "vehicles": fleet,
        "transitionAttributes": visits.transition_attributes(),
        **travel.model,
    }

    warnings = [*dict.fromkeys(travel.warnings), *warnings_about(root, orders, vehicles, unfit)]
    origins = {f"model.shipments[{k}]": order.entry.path for k, order in enumerate(orders)}
    origins |= {f"model.vehicles[{k}]": each.entry.path for k, each in enumerate(vehicles)}
    return Translation({"model": _pruned(model)}, warnings, origins)


def _check_priorities(orders: Sequence[Order]) -> None:
    for order in orders:
        if order.priority != orders[0].priority:
            raise max(order, orders[0], key=lambda each: each.priority).entry.error(
                "priority",
                "is not supported: plans are ranked by how many jobs and shipments they skip. "
                "Remove the priorities. They make no difference if all can be served.",
            )


def _shipment(order: Order, vehicles: Sequence[Vehicle], visits: Visits, horizon: Horizon) -> Fields:
    fields: Fields = {
        "label": AND.join(task.label for task in order.tasks),
        "loadDemands": {_load(k): {"amount": amount} for k, amount in enumerate(order.amounts)},
    }
    costs = [0.0] * len(vehicles)
    for key, task in (("pickups", order.pickup), ("deliveries", order.delivery)):
        if task:
            fields[key], more = visits.of(task)
            costs = [a + b for a, b in zip(costs, more, strict=True)]
    if any(costs):
        fields["costsPerVehicle"] = costs
    allowed = [k for k, each in enumerate(vehicles) if order.skills <= each.skills]
    # To the API, an empty list of vehicles or of windows allows all.
    if not allowed or any(task.windows and not horizon.within(task.windows) for task in order.tasks):
        fields["loadDemands"][_UNFIT] = {"amount": 1}
    elif len(allowed) < len(vehicles):
        fields["allowedVehicleIndices"] = allowed
    return fields


def _load(index: int) -> str:
    return f"amount {index}"


def _vehicle(vehicle: Vehicle, horizon: Horizon, has_long_trips: bool) -> Fields:
    entry, shift = vehicle.entry, vehicle.window or (horizon.start, horizon.end)
    hours = horizon.windows([shift])
    fields: Fields = {
        "label": str(entry.id()),
        "displayName": entry.text("description"),
        "fixedCost": vehicle.costs["fixed"],
        "startTimeWindows": hours if vehicle.window else [],
        "endTimeWindows": hours if vehicle.window or has_long_trips else [],
        "loadLimits": {_load(k): {"maxLoad": most} for k, most in enumerate(vehicle.capacity)},
    }
    if (seconds := entry.limit("max_travel_time")) is not None and seconds < horizon.span:
        fields["travelDurationLimit"] = {"maxDuration": horizon.duration(seconds)}
    if (meters := entry.limit("max_distance")) is not None:
        fields["routeDistanceLimit"] = {"maxMeters": meters}
    if vehicle.breaks:
        fields["breakRule"] = {"breakRequests": _breaks(vehicle, *horizon.within([shift])[0])}
    return fields


def _breaks(vehicle: Vehicle, start: int, end: int) -> list[Fields]:
    """VROOM's lie within the shift, in order. The API's may lie outside it, so they are cut to fit."""
    requests = []
    for pause in vehicle.breaks:
        for name in ("id", "description"):
            pause.get(name)  # A request's breaks have no names.
        windows, seconds = pause.windows() or [(start, end)], pause.whole("service")
        if pause.get("max_load") is not None:
            raise pause.error("max_load", "is not supported. Remove it for a lower bound.")
        if len(windows) > 1:
            raise pause.error(
                "time_windows", "can have only one window. One that spans them gives a lower bound."
            )
        if not seconds:
            raise pause.error(
                "service", "is 0, but a break must take time. Remove the break for a lower bound."
            )
        earliest, latest = max(start, windows[0][0]), min(end - seconds, windows[0][1])
        if earliest > latest:
            raise pause.error(
                "time_windows", "leaves no room in the shift, after the earlier breaks. Widen it."
            )
        requests.append([earliest, latest, seconds])
        start = earliest + seconds
    for request in reversed(requests):
        end = request[1] = min(request[1], end - request[2])
    return [
        {"earliestStartTime": timestamp(a), "latestStartTime": timestamp(b), "minDuration": f"{seconds}s"}
        for a, b, seconds in requests
    ]


def _count_tasks(
    orders: Sequence[Order], shipments: Sequence[Fields], vehicles: Sequence[Vehicle], fleet: Sequence[Fields]
) -> None:
    """As a load that is all aboard at the route's start or, where jobs only pick up, at its end."""
    total, limited = sum(len(order.tasks) for order in orders), None
    for vehicle, fields in zip(vehicles, fleet, strict=True):
        if (most := vehicle.entry.limit("max_tasks")) is not None and most < total:
            fields["loadLimits"][_TASKS], limited = {"maxLoad": most}, vehicle
    if limited is None:
        return
    side = "deliveries" if all(order.delivery for order in orders) else "pickups"
    for order, fields in zip(orders, shipments, strict=True):
        if side not in fields and any(order.amounts):
            raise limited.entry.error(
                "max_tasks",
                "is not supported where some jobs deliver and others pick up. Remove it for a lower bound.",
            )
        if side not in fields:
            fields[side] = fields.pop("deliveries")
        for visit in fields[side]:
            visit["loadDemands"] = {_TASKS: {"amount": len(order.tasks)}}


def _pruned(model: Fields) -> Fields:
    """Without the empty fields of the model, and of its shipments, visits and vehicles."""
    nested = ("shipments", "pickups", "deliveries", "vehicles")
    return {
        key: list(map(_pruned, value)) if key in nested else value for key, value in model.items() if value
    }
