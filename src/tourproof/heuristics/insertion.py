"""A first plan for any problem: each shipment in turn goes to the cheapest place that the checker accepts."""

import math
from collections.abc import Sequence

from tourproof.formulations.families import is_textbook
from tourproof.formulations.network import NEVER, Network
from tourproof.formulations.routes import path_of
from tourproof.formulations.search import Search
from tourproof.heuristics.slots import Insertion, Slots, arc_costs
from tourproof.heuristics.timing import schedule
from tourproof.model import Plan, Route

_MOST_TRIES = 30
# Rules that a plan can only meet once it is complete.
_NOT_YET = {"min_active_vehicles", "used_if_empty"}


def suggest_insertion_plan(network: Network, search: Search, start: Sequence[Route] = ()) -> None:
    """In a textbook problem, `Slots` and the schedule see nearly every rule, and one check mostly does."""
    is_quick = is_textbook(network.problem)
    if is_quick:
        _insert_all(network, search, start, check_each_step=False)
    if not is_quick or search.ledger.verdict is None:
        _insert_all(network, search, start, check_each_step=True)


def _insert_all(network: Network, search: Search, start: Sequence[Route], *, check_each_step: bool) -> None:
    builder = _Builder(network, search, start, check_each_step)
    waiting = sorted(builder.unserved, key=lambda shipment: _urgency(network, shipment))
    for mandatory in (True, False):
        group = [index for index in waiting if network.problem.shipments[index].is_mandatory == mandatory]
        # A shipment that requires another type gets a second chance, once that type is on a route.
        for _ in range(2 if network.problem.requirements else 1):
            group = [index for index in group if not (search.budget.remaining and builder.insert(index))]
        # Serving nothing is a plan too, but not one to show for having had no time.
        if search.budget.remaining or any(route.stops for route in builder.routes.values()):
            search.ledger.suggest(Plan(tuple(builder.routes.values())))


def _urgency(network: Network, shipment: int) -> tuple[int, int, float]:
    """Those with few vehicles to choose from go first, then those that are due early, then the far ones."""
    node = network.first_side(shipment)[0]
    classes = [each for each in network.classes if each.arcs[node].any()]
    due = min((min(int(each.latest[node]), each.windows[node][-1].end) for each in classes), default=NEVER)
    away = max((float(each.meters[network.start, node]) for each in classes), default=0.0)
    return sum(len(each.vehicles) for each in classes), due, -away


class _Builder:
    def __init__(
        self, network: Network, search: Search, start: Sequence[Route], check_each_step: bool
    ) -> None:
        self.network, self.search, self.check_each_step = network, search, check_each_step
        self.costs = {each: arc_costs(each) for each in network.classes}
        self.routes: dict[int, Route] = {}
        self.slots: dict[int, Slots] = {}
        served = {stop.shipment for route in start for stop in route.stops}
        self.unserved = [shipment for shipment in network.servable if shipment not in served]
        self.left = len(self.unserved)
        for route in start:
            if route.stops:
                self.routes[route.vehicle] = route
                self._set_slots(route.vehicle, path_of(network, route)[1:-1])
        for each in network.classes:
            self._offer_spare(each.vehicles)
            for vehicle in each.vehicles if each.vehicle.used_if_empty else ():
                if vehicle not in self.routes and (trip := schedule(network, vehicle, [])):
                    self.routes[vehicle] = trip

    def insert(self, shipment: int) -> bool:
        problem = self.network.problem
        penalty = problem.shipments[shipment].penalty
        active = sum(bool(slots.visits) for slots in self.slots.values())
        may_open = active < (problem.max_active_vehicles or math.inf)
        must_open = self.left <= problem.min_active_vehicles - active
        self.left -= 1
        usable = [slots for slots in self.slots.values() if (not must_open if slots.visits else may_open)]
        found = sorted(each for slots in usable for each in slots.insertions(shipment))
        # A fixed cost puts an empty vehicle behind any number of places that fail.
        spare = [each for each in found[_MOST_TRIES:] if not self.slots[each.vehicle].visits]
        for insertion in found[:_MOST_TRIES] + spare:
            visits = self.slots[insertion.vehicle].visits
            # Later shipments share the fixed cost of a vehicle that this one opens.
            shared = 0.0 if visits else problem.vehicles[insertion.vehicle].fixed_cost
            if (penalty is None or insertion.cost - shared < penalty) and self._try(insertion, visits):
                return True
        return False

    def _try(self, insertion: Insertion, before: Sequence[int]) -> bool:
        vehicle, visits = insertion.vehicle, insertion.applied_to(before)
        route = schedule(self.network, vehicle, visits, self._not_before())
        if route is None or (self.check_each_step and not self._passes(route)):
            return False
        self.routes[vehicle] = route
        self._set_slots(vehicle, visits)
        if not before:
            self._offer_spare(self.network.class_of(vehicle).vehicles)
        return True

    def _offer_spare(self, alike: Sequence[int]) -> None:
        if (spare := next((vehicle for vehicle in alike if vehicle not in self.slots), None)) is not None:
            self._set_slots(spare, [])

    def _passes(self, route: Route) -> bool:
        coupled = self.network.problem.precedences or self.network.problem.extras
        routes = self.routes | {route.vehicle: route} if coupled else {route.vehicle: route}
        verdict = self.search.ledger.check(Plan(tuple(routes.values())))
        return all(
            each.rule in _NOT_YET or (each.rule == "injected_sequence" and each.vehicle != route.vehicle)
            for each in verdict.violations
        )

    def _not_before(self) -> dict[int, int]:
        """What precedence asks of each node, if all that is planned keeps its time."""
        network = self.network
        floors: dict[int, int] = {}
        if network.problem.precedences:
            times = {(s.shipment, s.is_pickup): s.start_time for r in self.routes.values() for s in r.stops}
            for rule in network.problem.precedences:
                if (time := times.get((rule.first, rule.first_is_pickup))) is not None:
                    for node in network.side(rule.second, rule.second_is_pickup):
                        floors[node] = max(floors.get(node, -NEVER), time + rule.offset)
        return floors

    def _set_slots(self, vehicle: int, visits: Sequence[int]) -> None:
        self.slots[vehicle] = Slots(self.network, vehicle, visits, self.costs[self.network.class_of(vehicle)])
