"""A problem as tasks, nodes, fleets and whole costs.

A task is the pickup or the delivery of a shipment, and a node is one of its alternatives. One more node, the
depot, is a vehicle's start as an origin and its end as a target. A fleet is a set of vehicles that are alike.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tourproof.model import Problem, TimeWindow, Vehicle, Visit
from tourproof.validate.certificate.fingerprint import spelled

UNIT = 10**12
"""Costs and duals are whole multiples of 1 / UNIT."""
_FINE = 2**60
"""The parts of a cost are rounded down to 1 / _FINE of a unit, and their sum to the nearest unit."""
NEVER = 2**60

Array = NDArray[Any]
"""Costs are arrays of Python's own integers, which cannot overflow."""


class Node(NamedTuple):
    task: int
    shipment: int
    is_pickup: bool
    visit: Visit


class Legs(NamedTuple):
    """From each of some origins to each of some targets."""

    exists: Array
    """False only where no plan goes."""
    gap: Array
    """The seconds of the origin's visit, the travel and the delay."""
    travel: Array
    meters: Array
    """Rounded down."""
    cost: Array
    """Of the gap, the travel, the attributes and the target's visit. Fixed costs are not in it."""


class Instance:
    """The plans of a problem that skip at most `skips` mandatory shipments. With unit 0, all are free."""

    def __init__(self, problem: Problem, skips: int, unit: int = UNIT) -> None:
        self.problem, self.skips, self.unit = problem, skips, unit
        self.tasks: dict[tuple[int, bool], int] = {}
        self.nodes: list[Node] = []
        for index, shipment in enumerate(problem.shipments):
            for is_pickup in () if shipment.ignore else (True, False):
                for visit in shipment.visits(is_pickup):
                    task = self.tasks.setdefault((index, is_pickup), len(self.tasks))
                    self.nodes.append(Node(task, index, is_pickup, visit))
        self.depot = len(self.nodes)
        self.task_of = np.array([*(node.task for node in self.nodes), len(self.tasks)])
        self.is_pair = [problem.shipments[node.shipment].is_pair for node in self.nodes]
        pickups = (-1 if node.is_pickup else self.tasks.get((node.shipment, True), -1) for node in self.nodes)
        self._pickup_of = np.array([*pickups, -1])
        self.penalties = {
            index: None if each.penalty is None else self.whole(each.penalty)
            for index, each in enumerate(problem.shipments)
            if not each.ignore
        }
        self._owners = {s: route.vehicle for route in problem.injected.routes for s in route.bound_shipments}
        self.fleets = self._fleets()
        windows = [self.windows(given) for given in (*(node.visit.windows for node in self.nodes), ())]
        self.opens = np.array([max(each[0].start, problem.start_time) for each in windows])
        self.closes = np.array([min(each[-1].end, problem.end_time) for each in windows])
        self._apply_precedences()

    def halves(self, task: int, time: int) -> "tuple[Instance, Instance]":
        """The plans that start a task by this time, and those that start it later. Both may skip it."""
        early, late = copy(self), copy(self)
        early.opens, early.closes = self.opens.copy(), self.closes.copy()
        late.opens, late.closes = self.opens.copy(), self.closes.copy()
        nodes = np.flatnonzero(self.task_of[:-1] == task)
        early.closes[nodes] = np.minimum(self.closes[nodes], time)
        late.opens[nodes] = np.maximum(self.opens[nodes], time + 1)
        early._apply_precedences()
        late._apply_precedences()
        return early, late

    def whole(self, cost: float) -> int:
        return round(Fraction(cost) * self.unit)

    def rate(self, cost: float | Fraction, per: int) -> int:
        return math.floor(Fraction(cost) * self.unit / per)

    def hourly(self, vehicle: Vehicle) -> Fraction:
        """The global duration is at least the mean duration of all vehicles, so each bears a share."""
        share = Fraction(self.problem.global_duration_cost_per_hour) / sum(map(len, self.fleets))
        return Fraction(vehicle.cost_per_hour) + share

    def allows(self, vehicle: int, shipment: int) -> bool:
        allowed = self.problem.shipments[shipment].allowed_vehicles
        if shipment in self.problem.injected.skipped or self._owners.get(shipment, vehicle) != vehicle:
            return False
        return allowed is None or vehicle in allowed

    def demand(self, node: Node, kind: str) -> int:
        return self.problem.shipments[node.shipment].demands.get(kind, 0) + node.visit.demands.get(kind, 0)

    def service(self, vehicle: Vehicle, node: int) -> int:
        if node == self.depot:
            return 0
        visit = self.nodes[node].visit
        return visit.duration + sum(vehicle.extra_visit_durations.get(name, 0) for name in visit.types)

    def windows(self, given: Sequence[TimeWindow]) -> Sequence[TimeWindow]:
        return given or [TimeWindow(self.problem.start_time, self.problem.end_time)]

    def legs(self, vehicle: Vehicle, origins: Sequence[int], targets: Sequence[int]) -> Legs:
        start = Visit(arrival=-1, departure=-1 if vehicle.start is None else vehicle.start)
        end = Visit(arrival=-1 if vehicle.end is None else vehicle.end, departure=-1)
        start, end = replace(start, tags=vehicle.start_tags), replace(end, tags=vehicle.end_tags)
        left = [start if i == self.depot else self.nodes[i].visit for i in origins]
        reached = [end if j == self.depot else self.nodes[j].visit for j in targets]
        rows, columns = np.array([v.departure for v in left]), np.array([v.arrival for v in reached])
        matrix, placed = self.problem.travel.matrices[vehicle.matrix], np.outer(rows >= 0, columns >= 0)
        seconds, distance = np.zeros(placed.shape), np.zeros(placed.shape)
        cells = np.ix_(rows[rows >= 0], columns[columns >= 0])
        seconds[placed], distance[placed] = matrix.seconds[cells].ravel(), matrix.meters[cells].ravel()
        # This is what defines a transition's whole seconds, here as in the checker. Less is a relaxation.
        travel = np.floor(seconds * vehicle.travel_multiple + 0.5).clip(0, 2**40).astype(np.int64)
        distance = distance.clip(0, 2**50)
        # A power of two scales a float exactly.
        fine_meters = np.asarray(np.frompyfunc(int, 1, 1)(distance * _FINE))

        def fine(rate: float | Fraction, per: int = 1) -> int:
            return math.floor(Fraction(rate) * self.unit * _FINE / per)

        gap = travel + np.array([[self.service(vehicle, i)] for i in origins])
        cost = fine_meters * fine(vehicle.cost_per_kilometer, 1000) // _FINE
        cost += np.array([fine(visit.cost) + _FINE // 2 for visit in reached], dtype=object)
        for each in self.problem.transition_attributes:
            sources = [each.source.matches(visit.tags) for visit in left]
            cells = np.ix_(sources, [each.destination.matches(visit.tags) for visit in reached])
            limit, meters = each.distance_limit, fine_meters[cells]
            below = np.minimum(meters, np.array(limit.soft_maximum * _FINE, dtype=object))
            by_distance = meters * fine(each.cost_per_kilometer, 1000)
            by_distance += below * fine(limit.cost_per_kilometer_below_soft, 1000)
            by_distance += (meters - below) * fine(limit.cost_per_kilometer_above_soft, 1000)
            cost[cells] += by_distance // _FINE + fine(each.cost)
            gap[cells] += each.delay
        for hourly, spent in ((vehicle.cost_per_traveled_hour, travel), (self.hourly(vehicle), gap)):
            if hourly:
                cost += spent.astype(object) * fine(hourly, 3600)

        exists = self.opens[origins][:, None] + gap <= self.closes[targets]
        before, after = self.task_of[origins][:, None], self.task_of[targets]
        exists &= (before != after) & (self._pickup_of[origins][:, None] != after)
        # No route starts with a pair's delivery, or ends with its pickup.
        exists &= (before != len(self.tasks)) | (self._pickup_of[targets] < 0)
        exists &= (after != len(self.tasks)) | ~np.isin(before, self._pickup_of)
        return Legs(exists, gap, travel, distance.astype(np.int64), cost // _FINE)

    def _fleets(self) -> list[list[int]]:
        problem = self.problem
        tags = {end.tag for each in problem.transition_attributes for end in (each.source, each.destination)}
        choosy = [
            (index, each)
            for index, each in enumerate(problem.shipments)
            if each.allowed_vehicles or each.vehicle_costs or index in self._owners
        ]
        fleets = defaultdict(list)
        for index, each in enumerate(problem.vehicles):
            if not each.ignore:
                seen = replace(each, start_tags=each.start_tags & tags, end_tags=each.end_tags & tags)
                terms = tuple((self.allows(index, k), s.vehicle_costs.get(index, 0)) for k, s in choosy)
                fleets[spelled(seen), terms].append(index)
        return list(fleets.values())

    def _apply_precedences(self) -> None:
        """A rule narrows when one visit can start, if the other is surely made."""
        problem, opens, closes = self.problem, self.opens, self.closes
        for rule in () if self.skips else problem.precedences:
            first = self.task_of == self.tasks.get((rule.first, rule.first_is_pickup), -1)
            second = self.task_of == self.tasks.get((rule.second, rule.second_is_pickup), -1)
            if first.any() and problem.shipments[rule.first].is_mandatory:
                opens[second] = np.maximum(opens[second], opens[first].min() + rule.offset)
            if second.any() and problem.shipments[rule.second].is_mandatory:
                closes[first] = np.minimum(closes[first], closes[second].max() - rule.offset)
