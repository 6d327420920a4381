"""Every way for one vehicle to serve a set of shipments, under the rules that do not depend on the clock."""

import math
from dataclasses import dataclass
from itertools import combinations, product
from typing import NamedTuple

from tourproof.model import RequirementMode, UnloadingPolicy, Visit


class Task(NamedTuple):
    shipment: int
    is_pickup: bool
    alternative: int
    visit: Visit
    duration: int
    change: dict[str, int]


class Leg(NamedTuple):
    travel: int
    delay: int
    meters: float
    cost: float


@dataclass(frozen=True, eq=False)
class Tour:
    """A route without times. Leg k leads to task k, and the last one to the vehicle's end."""

    vehicle: int
    tasks: tuple[Task, ...]
    legs: tuple[Leg, ...]
    ride_limits: tuple[tuple[int, int, int], ...]
    """The positions of a pickup and its delivery, and the most seconds between their starts."""
    fixed_cost: float
    """All that it costs whatever its times."""
    shortest: int
    """No timing takes fewer seconds."""
    bound: float
    """No timing costs less in all."""


def tours(problem, vehicle, shipments):
    builder = _Builder(problem, vehicle)
    sides = [
        [builder.task(index, is_pickup, alternative) for alternative in range(len(visits))]
        for index in shipments
        for is_pickup in (True, False)
        if (visits := problem.shipments[index].visits(is_pickup))
    ]
    for tasks in product(*sides):
        yield from builder.tours(tasks)


def limit_cost(limit, seconds):
    linear = limit.cost_per_hour_after_soft * max(0, seconds - limit.soft_maximum) / 3600
    return linear + limit.cost_per_square_hour * (max(0, seconds - limit.quadratic_soft_maximum) / 3600) ** 2


def _exceeds(value, maximum):
    return maximum is not None and value > maximum


def _holds(interval, load):
    return interval.minimum <= load and not _exceeds(load, interval.maximum)


def _load_rate(cost, load):
    return min(load, cost.threshold) * cost.below + max(0, load - cost.threshold) * cost.above


class _Builder:
    def __init__(self, problem, index):
        self.problem = problem
        self.index = index
        self.vehicle = problem.vehicles[index]
        self.known_legs = {}

    def task(self, index, is_pickup, alternative):
        shipment = self.problem.shipments[index]
        visit = shipment.visits(is_pickup)[alternative]
        extra = sum(
            seconds for name, seconds in self.vehicle.extra_visit_durations.items() if name in visit.types
        )
        change = {
            kind: (shipment.demands.get(kind, 0) + visit.demands.get(kind, 0)) * (1 if is_pickup else -1)
            for kind in self.vehicle.load_limits
        }
        return Task(index, is_pickup, alternative, visit, visit.duration + extra, change)

    def leg(self, origin, target):
        """Between two tasks; None is the vehicle's start, or its end."""
        key = origin and origin[:3], target and target[:3]
        if key not in self.known_legs:
            self.known_legs[key] = self.new_leg(origin, target)
        return self.known_legs[key]

    def new_leg(self, origin, target):
        vehicle = self.vehicle
        row, source = (
            (origin.visit.departure, origin.visit.tags) if origin else (vehicle.start, vehicle.start_tags)
        )
        column, sink = (
            (target.visit.arrival, target.visit.tags) if target else (vehicle.end, vehicle.end_tags)
        )
        travel, meters, delay = 0, 0.0, 0
        if row is not None and column is not None:
            matrix = self.problem.travel.matrices[vehicle.matrix]
            travel = math.floor(int(matrix.seconds[row, column]) * vehicle.travel_multiple + 0.5)
            meters = float(matrix.meters[row, column])
        cost = vehicle.cost_per_kilometer * meters / 1000 + vehicle.cost_per_traveled_hour * travel / 3600
        for each in self.problem.transition_attributes:
            if each.source.matches(source) and each.destination.matches(sink):
                limit = each.distance_limit
                delay += each.delay
                cost += each.cost + each.cost_per_kilometer * meters / 1000
                cost += limit.cost_per_kilometer_below_soft * min(meters, limit.soft_maximum) / 1000
                cost += limit.cost_per_kilometer_above_soft * max(0, meters - limit.soft_maximum) / 1000
        return Leg(travel, delay, meters, cost)

    def tours(self, tasks):
        start_load = {}
        for kind, limit in self.vehicle.load_limits.items():
            balances = dict.fromkeys((task.shipment for task in tasks), 0)
            for task in tasks:
                balances[task.shipment] += task.change[kind]
            start_load[kind] = sum(-balance for balance in balances.values() if balance < 0)
            end_load = start_load[kind] + sum(balances.values())
            if not (_holds(limit.at_start, start_load[kind]) and _holds(limit.at_end, end_load)):
                return
        departure = self.earliest(self.vehicle.start_windows, self.problem.start_time)
        for order, loads in self.orders((), tasks, (start_load,), departure):
            if self.obeys_order_rules(order) and (tour := self.priced(order, loads)):
                yield tour

    def earliest(self, windows, time):
        """Infinite where the last window has closed."""
        if not windows:
            return time
        return next((max(time, window.start) for window in windows if time <= window.end), math.inf)

    def orders(self, done, left, loads, time):
        """Drops an order as soon as it overloads the vehicle, or is late even without breaks."""
        limits = self.vehicle.load_limits
        if time > self.problem.end_time or any(
            _exceeds(loads[-1][kind], limits[kind].maximum) for kind in limits
        ):
            return
        last = done[-1] if done else None
        if not left:
            leg = self.leg(last, None)
            if (
                self.earliest(self.vehicle.end_windows, time + leg.travel + leg.delay)
                <= self.problem.end_time
            ):
                yield done, loads
        for position, task in enumerate(left):
            # A shipment's pickup is listed just before its delivery.
            if position and left[position - 1].shipment == task.shipment:
                continue
            leg = self.leg(last, task)
            start = self.earliest(task.visit.windows, time + leg.travel + leg.delay)
            load = {kind: amount + task.change[kind] for kind, amount in loads[-1].items()}
            others = left[:position] + left[position + 1 :]
            yield from self.orders((*done, task), others, (*loads, load), start + task.duration)

    def obeys_order_rules(self, order):
        problem, policy = self.problem, self.vehicle.unloading_policy
        picked = {task.shipment: at for at, task in enumerate(order) if task.is_pickup}
        dropped = {task.shipment: at for at, task in enumerate(order) if not task.is_pickup}
        types = {task.shipment: problem.shipments[task.shipment].type for task in order}

        def boards(shipment):
            return picked.get(shipment, -math.inf)

        def leaves(shipment):
            return dropped.get(shipment, math.inf)

        for first, second in combinations([index for index in picked if index in dropped], 2):
            if policy is UnloadingPolicy.FIRST_IN_FIRST_OUT and dropped[second] < dropped[first]:
                return False
            if (
                policy is UnloadingPolicy.LAST_IN_FIRST_OUT
                and picked[second] < dropped[first] < dropped[second]
            ):
                return False
        for rule, (one, other) in product(problem.incompatibilities, combinations(types, 2)):
            meet = boards(one) < leaves(other) and boards(other) < leaves(one)
            if len({types[one], types[other]} & rule.types) == 2 and (meet or not rule.only_simultaneously):
                return False
        for rule, index in product(problem.requirements, types):
            if types[index] not in rule.dependent:
                continue
            helpers = [other for other in types if types[other] in rule.required]
            if rule.mode is not RequirementMode.SAME_VEHICLE:
                at = (picked if rule.mode is RequirementMode.AT_PICKUP else dropped).get(index)
                if at is None:
                    continue
                helpers = [other for other in helpers if boards(other) < at < leaves(other)]
            if not helpers:
                return False
        return True

    def priced(self, order, loads):
        """None if it breaks a limit whatever its times."""
        vehicle = self.vehicle
        legs = tuple(map(self.leg, (None, *order), (*order, None)))
        travel, meters = sum(leg.travel for leg in legs), sum(leg.meters for leg in legs)
        shortest = travel + sum(leg.delay for leg in legs) + sum(task.duration for task in order)
        stretches = len(vehicle.breaks) + 1
        if (
            _exceeds(travel, vehicle.travel_duration_limit.maximum)
            or _exceeds(sum(max(0, leg.meters - 1e-6) for leg in legs), vehicle.distance_limit.maximum)
            or _exceeds(shortest, vehicle.route_duration_limit.maximum)
            or any(shortest > stretches * frequency.max_stretch for frequency in vehicle.break_frequencies)
        ):
            return None

        cost = sum(leg.cost for leg in legs) + sum(task.visit.cost for task in order)
        cost += vehicle.fixed_cost if order else 0.0
        for index in {task.shipment for task in order}:
            cost += self.problem.shipments[index].vehicle_costs.get(self.index, 0.0)
        cost += limit_cost(vehicle.travel_duration_limit, travel)
        distance = vehicle.distance_limit
        cost += distance.cost_per_kilometer_above_soft * max(0, meters - distance.soft_maximum) / 1000
        for kind, limit in vehicle.load_limits.items():
            cost += limit.cost_per_unit_above_soft * max(
                0, *(load[kind] - limit.soft_maximum for load in loads)
            )
            for leg, load in zip(legs, loads, strict=True):
                cost += _load_rate(limit.cost_per_kilometer, load[kind]) * leg.meters / 1000
                cost += _load_rate(limit.cost_per_traveled_hour, load[kind]) * leg.travel / 3600

        timed = vehicle.cost_per_hour * shortest / 3600 + limit_cost(vehicle.route_duration_limit, shortest)
        return Tour(self.index, order, legs, tuple(self.ride_limits(order)), cost, shortest, cost + timed)

    def ride_limits(self, order):
        for (first, pickup), (second, delivery) in combinations(enumerate(order), 2):
            if pickup.shipment != delivery.shipment:
                continue
            shipment, leg = self.problem.shipments[pickup.shipment], self.leg(pickup, delivery)
            direct = pickup.duration + leg.travel + leg.delay
            if shipment.ride_time_limit is not None:
                yield first, second, shipment.ride_time_limit
            if shipment.absolute_detour_limit is not None:
                yield first, second, direct + shipment.absolute_detour_limit
            if shipment.relative_detour_limit is not None:
                yield first, second, math.ceil(direct * (1.0 + shipment.relative_detour_limit))
