"""What a plan must keep of an injected solution: its skips, vehicles, order and times."""

from collections.abc import Iterator, Sequence

from tourproof.model import InjectedRoute, InjectedStop, Itinerary, Problem, Route, Stop, Violation
from tourproof.validate.wording import moment, shipment_name, vehicle_name, visit_name


def check(problem: Problem, itineraries: Sequence[Itinerary]) -> Iterator[Violation]:
    if not problem.injected:
        return
    routes = {itinerary.route.vehicle: itinerary.route for itinerary in itineraries}
    owners = {index: kept.vehicle for kept in problem.injected.routes for index in kept.bound_shipments}
    for route in routes.values():
        yield from _shipments(problem, route, owners)
    for kept in problem.injected.routes:
        made = routes.get(kept.vehicle)
        if violation := _order(problem, kept, made.stops if made else ()):
            yield violation
        elif made:
            yield from _times(problem, kept, made)


def _shipments(problem: Problem, route: Route, owners: dict[int, int]) -> Iterator[Violation]:
    for shipment in dict.fromkeys(stop.shipment for stop in route.stops):
        if shipment in problem.injected.skipped:
            rule, demand = "injected_skip", "skips it"
        elif (owner := owners.get(shipment, route.vehicle)) != route.vehicle:
            rule, demand = "injected_vehicle", f"binds it to {vehicle_name(problem, owner)}"
        else:
            continue
        yield Violation(
            rule=rule,
            message=f"The plan puts {shipment_name(problem, shipment)} on "
            f"{vehicle_name(problem, route.vehicle)}, but the injected solution {demand}.",
            vehicle=route.vehicle,
            shipment=shipment,
        )


def _order(problem: Problem, kept: InjectedRoute, stops: Sequence[Stop]) -> Violation | None:
    """The first departure from the prefix. All that follows it would only repeat the complaint."""
    name = vehicle_name(problem, kept.vehicle)
    for position, wanted in enumerate(kept.prefix):
        if position >= len(stops) or _visit(stops[position]) != _visit(wanted):
            several = len(problem.shipments[wanted.shipment].visits(wanted.is_pickup)) > 1
            return Violation(
                rule="injected_sequence",
                message=f"In the injected solution, visit {position} of {name} is "
                f"{visit_name(problem, wanted.shipment, wanted.is_pickup)}"
                f"{f', alternative {wanted.alternative}' if several else ''}. The plan differs.",
                vehicle=kept.vehicle,
                shipment=wanted.shipment,
            )
    if kept.is_closed and len(stops) > len(kept.stops):
        extra = stops[len(kept.stops)]
        return Violation(
            rule="injected_sequence",
            message=f"The injected route of {name} takes no more visits, but the plan adds "
            f"{visit_name(problem, extra.shipment, extra.is_pickup)}.",
            vehicle=kept.vehicle,
            shipment=extra.shipment,
            limit=len(kept.stops),
            value=len(stops),
        )
    return None


def _visit(stop: Stop | InjectedStop) -> tuple[int, bool, int]:
    return stop.shipment, stop.is_pickup, stop.alternative


def _times(problem: Problem, kept: InjectedRoute, route: Route) -> Iterator[Violation]:
    for event, fixed in kept.fixed_times.items():
        if 0 < event <= len(kept.stops):
            stop = route.stops[event - 1]
            name, time = visit_name(problem, stop.shipment, stop.is_pickup), stop.start_time
            shipment: int | None = stop.shipment
        else:
            name = f"the {'end' if event else 'start'} of {vehicle_name(problem, route.vehicle)}"
            time, shipment = route.end_time if event else route.start_time, None
        if time != fixed:
            yield Violation(
                rule="injected_time",
                message=f"The injected solution fixes {name} at {moment(problem, fixed)}, "
                f"but the plan has it at {moment(problem, time)}.",
                vehicle=route.vehicle,
                shipment=shipment,
                limit=fixed,
                value=time,
            )
