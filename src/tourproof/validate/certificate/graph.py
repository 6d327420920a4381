"""The rules that the routes of one fleet keep in the strong relaxation. Every real route keeps them."""

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate, permutations
from typing import NamedTuple

import numpy as np

from tourproof.model import TimeWindow
from tourproof.validate.certificate.budget import Budget
from tourproof.validate.certificate.document import Rule
from tourproof.validate.certificate.instance import NEVER, Array, Instance
from tourproof.validate.certificate.limits import on_loads, on_seconds, on_sums


class Slot(NamedTuple):
    """A way to be at a node: in one of its windows, with so many of the vehicle's breaks behind."""

    node: int
    breaks: int
    opens: int
    closes: int
    soft_end: int = 0
    late_rate: int = 0


class Move(NamedTuple):
    last_chance: int
    """The latest time at the origin from which the target is reached."""
    target: int
    """The index of a slot."""
    gap: int
    rest: int
    """The part of the gap that is breaks, or a precedence rule's wait."""
    uses: tuple[int, ...]
    """Of each of the graph's `limits`."""


class Graph:
    """Sets of tasks are bit masks. The end of the route counts as one more task."""

    def __init__(self, instance: Instance, fleet: int, rules: Collection[Rule], budget: Budget) -> None:
        self.instance, self.rules = instance, (rules := frozenset(rules))
        index, nodes, depot = instance.fleets[fleet][0], instance.nodes, instance.depot
        self.vehicle = vehicle = instance.problem.vehicles[index]
        everywhere = range(depot + 1)
        budget.spend((depot + 20) ** 2 * (20 + len(instance.problem.transition_attributes)))
        legs = instance.legs(vehicle, everywhere, everywhere)
        allowed = [*(instance.allows(index, node.shipment) for node in nodes), True]
        self.exists = legs.exists & np.outer(allowed, allowed)

        self.idle_cost: int = legs.cost[depot, depot] if vehicle.used_if_empty else 0
        """What a vehicle pays without a visit. A route costs what it adds to that."""
        self.costs = legs.cost
        self.costs[depot] += instance.whole(vehicle.fixed_cost) - self.idle_cost
        for j, node in enumerate(nodes):
            if node.is_pickup or not instance.is_pair[j]:
                on_vehicle = instance.problem.shipments[node.shipment].vehicle_costs.get(index, 0)
                self.costs[:, j] += instance.whole(on_vehicle)

        is_timed = Rule.TIME in rules
        self.rate = instance.rate(instance.hourly(vehicle), 3600) if is_timed else 0
        """For each second of waiting or resting."""
        self.slots = [slot for j, node in enumerate(nodes) for slot in self._slots(j, node.visit.windows)]
        self.slots += self._slots(depot, vehicle.end_windows)
        self.starts = range(len(self.slots), len(self.slots) + len(starts := list(self._slots(depot))))
        self.slots += starts

        gaps = legs.gap * is_timed
        self.limits = list(on_loads(instance, vehicle, rules))
        self.peaks = range(0, len(self.limits), 2)
        self.limits += on_sums(instance, vehicle, rules, legs)
        self.maxima = tuple(limit.maximum for limit in self.limits)
        is_limited = Rule.ROUTE_LIMITS in rules and vehicle.route_duration_limit
        self.duration = on_seconds(instance, vehicle.route_duration_limit, gaps) if is_limited else None
        budget.spend(len(self.slots) ** 2 * (10 + len(self.limits)))
        self.moves = self._moves(
            gaps, [np.broadcast_to(each.uses, gaps.shape).tolist() for each in self.limits]
        )

        rates = [rate for limit in (*self.limits, self.duration) if limit for _, rate, _ in limit.soft]
        self.has_soft_limits = any(rates)
        rates += [self.rate, *(slot.late_rate for slot in self.slots)]
        self.grain = math.gcd(self.idle_cost, *rates, *self.costs[self.exists])

        self.rides = dict(self._rides(legs.gap)) if Rule.PAIRS in rules else {}
        self.deliveries = {delivery for delivery, _, _ in self.rides.values()}
        self.reach = self._reach(gaps, budget) if self.rides or self.duration else []
        self.bars, self.clashes = [0] * (len(instance.tasks) + 1), [0] * (len(instance.tasks) + 1)
        """For each task, those that cannot come after it, and the deliveries that cannot be pending at it."""
        if Rule.CONFLICTS in rules:
            self._conflicts(budget)

    def _slots(self, node: int, windows: Sequence[TimeWindow] | None = None) -> Iterator[Slot]:
        """A break ends before a visit starts, or starts after it ends. So too at the route's two ends."""
        instance, breaks = self.instance, self.vehicle.breaks
        if Rule.TIME not in self.rules:
            yield Slot(node, 0, 0, 0)
            return
        for window in instance.windows(self.vehicle.start_windows if windows is None else windows):
            rate = 0 if window.soft_end is None else instance.rate(window.cost_per_hour_late, 3600)
            for taken in range(len(breaks) + 1):
                opens = max(window.start, int(instance.opens[node]))
                closes = min(window.end, int(instance.closes[node]))
                if taken:
                    opens = max(opens, breaks[taken - 1].earliest_start + breaks[taken - 1].min_duration)
                if taken < len(breaks):
                    closes = min(closes, breaks[taken].latest_start - instance.service(self.vehicle, node))
                if opens <= closes:
                    yield Slot(node, taken, opens, closes, window.soft_end or 0, rate)

    def _moves(self, gaps: Array, uses: list[list[list[int]]]) -> list[list[Move]]:
        """For each slot, those with the latest last chance first."""
        rested = [0, *accumulate(each.min_duration for each in self.vehicle.breaks)]
        offsets = {(one, other): offset for one, other, offset in self._orders() if Rule.TIME in self.rules}
        task_of = self.instance.task_of.tolist()
        moves: list[list[Move]] = []
        for origin in self.slots:
            i, found = origin.node, []
            exists, seconds = self.exists[i].tolist(), gaps[i].tolist()
            for index, target in enumerate(self.slots[: self.starts.start]):
                if exists[j := target.node] and target.breaks >= origin.breaks:
                    gap = seconds[j] + rested[target.breaks] - rested[origin.breaks]
                    gap = max(gap, offsets.get((task_of[i], task_of[j]), 0))
                    used = tuple(each[i][j] for each in uses)
                    found.append(Move(target.closes - gap, index, gap, gap - seconds[j], used))
            moves.append(sorted((move for move in found if move.last_chance >= origin.opens), reverse=True))
        return moves

    def _rides(self, gaps: Array) -> Iterator[tuple[int, tuple[int, int, int]]]:
        """For each pickup node of a pair: the task of its delivery, the longest ride, and its latest end."""
        instance = self.instance
        for i, node in enumerate(instance.nodes):
            if node.is_pickup and instance.is_pair[i]:
                shipment = instance.problem.shipments[node.shipment]
                delivery = instance.tasks[node.shipment, False]
                ends = instance.task_of == delivery
                direct = int(gaps[i, ends].max())
                limits = [NEVER if shipment.ride_time_limit is None else shipment.ride_time_limit]
                if shipment.absolute_detour_limit is not None:
                    limits.append(direct + shipment.absolute_detour_limit)
                if shipment.relative_detour_limit is not None:  # Defined in floats, as in the checker.
                    limits.append(math.ceil(min(NEVER, direct * (1.0 + shipment.relative_detour_limit))))
                yield i, (delivery, min(limits), int(instance.closes[ends].max()) * (Rule.TIME in self.rules))

    def _reach(self, gaps: Array, budget: Budget) -> list[list[int]]:
        """The least time from each node to each task by any way, since a detour may be quicker."""
        instance = self.instance
        budget.spend(instance.depot**3 // 20)
        least = np.where(self.exists, gaps, NEVER)
        for via in range(instance.depot):
            least = np.minimum(least, least[:, [via]] + least[via])
        np.fill_diagonal(least, 0)
        tasks = range(len(instance.tasks) + 1)
        return [
            *map(list, zip(*(least[:, instance.task_of == t].min(1).tolist() for t in tasks), strict=True))
        ]

    def _conflicts(self, budget: Budget) -> None:
        problem, tasks = self.instance.problem, self.instance.tasks
        for rule in problem.incompatibilities:
            typed = [(problem.shipments[index], is_pickup, t) for (index, is_pickup), t in tasks.items()]
            typed = [each for each in typed if each[0].type in rule.types]
            budget.spend(len(tasks) + len(typed) ** 2)
            for (one, is_pickup, task), (other, _, later) in permutations(typed, 2):
                if one.type == other.type:
                    continue
                # Without a delivery a shipment stays aboard, and without a pickup it was there all along.
                if not (rule.only_simultaneously and one.deliveries and other.pickups):
                    self.bars[task] |= 1 << later
                if is_pickup:
                    self.clashes[task] |= 1 << later
        for first, second, _ in self._orders():
            self.bars[second] |= 1 << first

    def _orders(self) -> Iterator[tuple[int, int, int]]:
        """The two tasks and the offset of each precedence rule that puts them in order."""
        for rule in self.instance.problem.precedences:
            first = self.instance.tasks.get((rule.first, rule.first_is_pickup))
            second = self.instance.tasks.get((rule.second, rule.second_is_pickup))
            if rule.offset > 0 and first is not None and second is not None:
                yield first, second, rule.offset
