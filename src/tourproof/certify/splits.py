"""Where to split a case, so that neither half allows its last solution."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from tourproof.certify.generation import Case
from tourproof.model import Precedence
from tourproof.validate.certificate.document import CountSplit, Rule, Split, TimeSplit
from tourproof.validate.certificate.instance import NEVER
from tourproof.validate.certificate.verifier import halves


class Halves(NamedTuple):
    join: Callable[..., Split]
    """Takes the proofs `at_most` and `more`."""
    at_most: Case
    more: Case


def by_count(case: Case, fleets: Iterable[int | None], least: float) -> Halves | None:
    """On the number of routes that is furthest from whole, if that is at least so far."""
    routes = {
        fleet: math.fsum(amount for column, amount in case.solution if fleet in (None, column.fleet))
        for fleet in fleets
    }
    fleet = max(routes, key=lambda each: abs(routes[each] - round(routes[each])))
    low, high = case.counts[fleet]
    if abs(routes[fleet] - round(routes[fleet])) < least or not low < routes[fleet] < high:
        return None
    at_most = math.floor(routes[fleet])
    few, many = (replace(case, counts=each, values=()) for each in halves(case.counts, fleet, at_most))
    return Halves(partial(CountSplit, fleet=fleet, routes=at_most), few, many)


def by_time(case: Case) -> Halves | None:
    """On the time of a precedence rule's first visit, which is how the rule reaches other routes."""
    instance = case.instance
    rules = () if instance.skips or Rule.TIME not in case.rules else instance.problem.precedences
    harm, task, time = max((_harm(case, rule) for rule in rules), default=(0.0, 0, 0))
    if harm < 1e-5 * case.setting.scale:
        return None
    early, late = (replace(case, instance=each, values=()) for each in instance.halves(task, time))
    return Halves(partial(TimeSplit, task=task, time=time), early, late)


def _harm(case: Case, rule: Precedence) -> tuple[float, int, int]:
    """The most that a split adds to the cost of the routes in use in both halves, its task and its time."""
    instance, pricer = case.instance, case.setting.pricer(case.instance, case.rules)
    first = instance.tasks.get((rule.first, rule.first_is_pickup))
    second = instance.tasks.get((rule.second, rule.second_is_pickup))
    if first is None or second is None or not instance.problem.shipments[rule.first].is_mandatory:
        return 0.0, 0, 0

    def added(task: int, opens: int, closes: int) -> float:
        return math.fsum(
            amount * min(pricer.cost_within(column, task, opens, closes) - column.cost, case.ceiling / 10)
            for column, amount in case.solution
            if task in instance.task_of[list(column.nodes)]
        )

    def if_early(time: int) -> float:
        return added(first, 0, time)

    def if_late(time: int) -> float:
        return added(second, time + 1 + rule.offset, NEVER)

    nodes = instance.task_of == first
    times = range(instance.opens[nodes].min(), instance.closes[nodes].max())
    # The one falls with the time and the other rises. Where they are level for a while, take the middle.
    meet = bisect_left(times, True, key=lambda time: if_late(time) >= if_early(time))
    part = bisect_left(times, True, meet, key=lambda time: if_late(time) > if_early(time))
    near = times[max(0, (meet + part) // 2 - 1) : (meet + part) // 2 + 1]
    return max(((min(if_early(time), if_late(time)), first, time) for time in near), default=(0.0, 0, 0))
