"""Reads the decisions in a solution of VROOM's. All that follows from them is left to the checker."""

from typing import Any

from tourproof.formats.vroom.entry import Entry
from tourproof.formats.vroom.parts import AND, task_label
from tourproof.model import Break, Plan, Problem, Route, Stop


def parse_solution(document: Any, problem: Problem) -> Plan:
    """For the problem in the input that it answers, whose labels are VROOM's ids."""
    root = Entry(document, "")
    if root.whole("code"):
        raise root.error("code", f"tells that VROOM failed: {root.text('error')[:200]} Give a solution.")
    vehicles = {vehicle.label: index for index, vehicle in enumerate(problem.vehicles)}
    tasks: dict[str, tuple[int, bool]] = {}
    for index, shipment in enumerate(problem.shipments):
        sides = [is_pickup for is_pickup in (True, False) if shipment.visits(is_pickup)]
        tasks |= {label: (index, side) for label, side in zip(shipment.label.split(AND), sides, strict=False)}
    routes = []
    for entry in root.parts("routes"):
        if (vehicle := vehicles.pop(str(entry.id("vehicle")), None)) is None:
            raise entry.error(
                "vehicle", "is not in the input, or has a route already. Give VROOM's own input."
            )
        if route := _route(entry, vehicle, tasks, problem):
            routes.append(route)
    return Plan(tuple(sorted(routes, key=lambda route: route.vehicle)))


def _route(entry: Entry, vehicle: int, tasks: dict[str, tuple[int, bool]], problem: Problem) -> Route | None:
    stops, breaks, times = [], [], []
    steps, place = entry.parts("steps"), problem.vehicles[vehicle].start
    is_free = not problem.vehicles[vehicle].start_windows
    # A route that no window holds starts at VROOM's time 0, which may be long before the horizon.
    delay = max(0, problem.start_time - steps[0].whole("arrival")) if steps and is_free else 0
    for step in steps:
        step.needed("arrival")
        kind, start = step.text("type"), step.whole("arrival") + step.whole("waiting_time") + delay
        times += [start, start + step.whole("setup") + step.whole("service")]
        if kind == "break":
            breaks.append(Break(start, step.whole("service")))
        elif kind not in ("start", "end"):
            if (label := task_label(kind, step.id())) not in tasks:
                raise step.error(
                    "id", f"names {label[:60]}, which is not in the input. Give VROOM's own input."
                )
            index, is_pickup = tasks[label]
            visit, *without_setup = problem.shipments[index].visits(is_pickup)
            is_spared, place = bool(without_setup) and visit.arrival == place, visit.departure
            stops.append(Stop(index, is_pickup, int(is_spared), start))
    return Route(vehicle, times[0], times[-1], tuple(stops), tuple(breaks)) if stops else None
