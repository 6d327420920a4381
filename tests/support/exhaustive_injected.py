"""An injected solution, for the exhaustive search. It reads the three counts itself, event by event."""

from dataclasses import replace

from tourproof.model import TimeWindow


def allows_owners(problem, owners):
    """`owners` holds each shipment's vehicle, or None."""
    if any(owners[shipment] is not None for shipment in problem.injected.skipped):
        return False
    for route in problem.injected.routes:
        for event, stop in enumerate(route.stops, 1):
            owner = owners[stop.shipment]
            if owner != route.vehicle and event < (
                route.keeps_order if owner is None else route.keeps_vehicle
            ):
                return False
    return True


def allows_tour(problem, tour):
    made = ["start", *(task[:3] for task in tour.tasks), "end"]
    for route in problem.injected.routes:
        given = ["start", *((stop.shipment, stop.is_pickup, stop.alternative) for stop in route.stops), "end"]
        if route.vehicle == tour.vehicle and made[: route.keeps_order] != given[: route.keeps_order]:
            return False
    return True


def with_fixed_times(problem):
    """The problem with a window of one moment for each time that is kept."""
    shipments, vehicles = list(problem.shipments), list(problem.vehicles)
    horizon, never = TimeWindow(problem.start_time, problem.end_time), problem.end_time + 1

    def pinned(windows, time, is_kept):
        if time is None or not is_kept:
            return windows
        around = [window for window in windows or [horizon] if window.start <= time <= window.end]
        return (replace(around[0], start=time, end=time) if around else TimeWindow(never, never),)

    for route in problem.injected.routes:
        vehicle = vehicles[route.vehicle]
        vehicles[route.vehicle] = replace(
            vehicle,
            start_windows=pinned(vehicle.start_windows, route.start_time, route.keeps_time > 0),
            end_windows=pinned(vehicle.end_windows, route.end_time, route.keeps_time > len(route.stops) + 1),
        )
        for event, stop in enumerate(route.stops, 1):
            visits = list(shipments[stop.shipment].visits(stop.is_pickup))
            windows = pinned(visits[stop.alternative].windows, stop.start_time, route.keeps_time > event)
            visits[stop.alternative] = replace(visits[stop.alternative], windows=windows)
            side = {"pickups" if stop.is_pickup else "deliveries": tuple(visits)}
            shipments[stop.shipment] = replace(shipments[stop.shipment], **side)
    return replace(problem, shipments=tuple(shipments), vehicles=tuple(vehicles))
