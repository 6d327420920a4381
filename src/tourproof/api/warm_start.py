"""Makes a first plan of a request's injected routes, keeping as much of them as the rules allow."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from tourproof.formulations.injected_solutions import nodes_of
from tourproof.formulations.network import Network
from tourproof.formulations.search import Search
from tourproof.heuristics.timing import schedule
from tourproof.model import InjectedRoute, InjectedStop, Plan, Route, Stop, Violation
from tourproof.model.errors import Notice
from tourproof.validate.request.codes import NAMES

_FIELD = "injected_first_solution_routes"


def starting_routes(network: Network, search: Search) -> list[Route]:
    """Routes that obey their own rules, for a heuristic to complete. The search is offered them as a plan."""
    problem = network.problem
    constraints = {route.vehicle: route for route in problem.injected.routes}
    if not (constraints or problem.first_routes):
        return []
    routes = _Fitter(network, search, constraints).fit(problem.first_routes)
    search.ledger.suggest(Plan(tuple(routes)))

    made = {stop.shipment for route in routes for stop in route.stops}
    wanted = {stop.shipment for route in problem.first_routes for stop in route.stops}
    if wanted and not wanted & made:
        _warn(search, 9001, "break the rules at these travel times, so the search starts without them.")
    elif lost := sorted(wanted - made):
        listed = ", ".join(map(str, lost[:10])) + (", ..." if len(lost) > 10 else "")
        _warn(search, 9000, f"do not fit whole, so the search starts without the shipments {listed}.")
    return routes


def _warn(search: Search, code: int, words: str) -> None:
    search.ledger.warnings.append(Notice.about([_FIELD], words, code, NAMES[code]))


class _Fitter:
    def __init__(self, network: Network, search: Search, constraints: dict[int, InjectedRoute]) -> None:
        self.network, self.search, self.constraints = network, search, constraints
        self.routes: dict[int, Route] = {}
        self.taken = {index for index, shipment in enumerate(network.problem.shipments) if shipment.ignore}
        """The shipments that no further route may have."""

    def fit(self, first_routes: Sequence[InjectedRoute]) -> list[Route]:
        """A vehicle takes the first that fits of its first route, its constraint's, and an empty one."""
        vehicles = self.network.problem.vehicles
        firsts = {route.vehicle: route for route in first_routes if not vehicles[route.vehicle].ignore}
        idle = [k for k, vehicle in enumerate(vehicles) if vehicle.used_if_empty and not vehicle.ignore]
        # Those that must run go first, in case the active vehicles are limited.
        bound = [vehicle for vehicle, route in self.constraints.items() if route.prefix]
        for vehicle in dict.fromkeys([*bound, *firsts, *self.constraints, *idle]):
            offers = (firsts.get(vehicle), self.constraints.get(vehicle), InjectedRoute(vehicle=vehicle))
            for offer in filter(None, offers):
                if self.search.budget.remaining and (route := self._fitted(offer)):
                    self.routes[vehicle] = route
                    self.taken |= {stop.shipment for stop in route.stops}
                    break
        return [self.routes[vehicle] for vehicle in sorted(self.routes)]

    def _fitted(self, offer: InjectedRoute) -> Route | None:
        """Whole if it can be. Else its shipments join one by one, and those that do not fit stay out."""
        stops = tuple(stop for stop in offer.stops if stop.shipment not in self.taken)
        if whole := self._timed(replace(offer, stops=stops)):
            return whole
        constraint = self.constraints.get(offer.vehicle)
        kept = {stop.shipment for stop in constraint.prefix} if constraint else set()

        def only(shipments: set[int]) -> Route | None:
            return self._timed(replace(offer, stops=tuple(s for s in stops if s.shipment in shipments)))

        best = only(kept) if kept else None
        for shipment in dict.fromkeys(stop.shipment for stop in stops):
            if shipment not in kept and self.search.budget.remaining and (route := only(kept | {shipment})):
                best, kept = route, kept | {shipment}
        return best

    def _timed(self, offer: InjectedRoute) -> Route | None:
        """The cheaper of the given times and of fresh ones, of those that pass the checker."""
        if not (offer.stops or self.network.problem.vehicles[offer.vehicle].used_if_empty):
            return None
        # Other routes matter only to the rules that join vehicles.
        problem = self.network.problem
        is_coupled = problem.precedences or problem.extras or problem.max_active_vehicles is not None
        others = tuple(self.routes.values()) if is_coupled else ()
        passing: dict[Route, float] = {}
        for route in self._timings(offer):
            verdict = self.search.ledger.check(Plan((*others, route)))
            if all(_can_wait(violation, offer.vehicle) for violation in verdict.violations):
                passing[route] = verdict.cost
        return min(passing, key=passing.__getitem__, default=None)

    def _timings(self, offer: InjectedRoute) -> Iterator[Route]:
        stops = [stop for each in offer.stops if (stop := _given(each))]
        if offer.start_time is not None and offer.end_time is not None and len(stops) == len(offer.stops):
            yield Route(offer.vehicle, offer.start_time, offer.end_time, tuple(stops), offer.breaks)
        if route := schedule(self.network, offer.vehicle, nodes_of(self.network, offer.stops)):
            yield route


def _given(stop: InjectedStop) -> Stop | None:
    if stop.start_time is None:
        return None
    return Stop(stop.shipment, stop.is_pickup, stop.alternative, stop.start_time)


def _can_wait(violation: Violation, vehicle: int) -> bool:
    """Whether it is only about routes that are still to come."""
    is_missing = violation.rule in ("used_if_empty", "injected_sequence") and violation.vehicle != vehicle
    return is_missing or violation.rule == "min_active_vehicles"
