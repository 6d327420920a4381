"""Precedence for annealing: each rule is split at a time, so that routes can be timed one by one."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from tourproof.decompose.context import Context
from tourproof.decompose.problem.conservative import break_lengths
from tourproof.decompose.problem.rich import RichProblem
from tourproof.decompose.problem.timetable import Timetable
from tourproof.formulations.restriction import vehicles_for
from tourproof.formulations.routes import Tour
from tourproof.kernel import RichGraph
from tourproof.model import Break, Plan


class PrecedenceTimes:
    """The first event of a rule starts by its split, and the second at least the offset after that."""

    def __init__(self, problem: RichProblem) -> None:
        self._problem, self._rules, network = problem, problem.skeleton.precedences, problem.skeleton.network
        self.ends = [
            (
                network.side(rule.first, rule.first_is_pickup),
                network.side(rule.second, rule.second_is_pickup),
                rule.offset,
            )
            for rule in self._rules
        ]
        """For each rule, the nodes of its two events, and its offset."""

    def of(self, plan: Plan | None) -> list[float]:
        """Those that the plan keeps to. Not a number where it lacks an event."""
        origin, routes = self._problem.skeleton.problem.start_time, plan.routes if plan else ()
        times = {(s.shipment, s.is_pickup): s.start_time - origin for route in routes for s in route.stops}
        return [
            (
                times.get((rule.first, rule.first_is_pickup), math.nan)
                + times.get((rule.second, rule.second_is_pickup), math.nan)
                - rule.offset
            )
            // 2
            for rule in self._rules
        ]

    def plan(
        self, context: Context, tours: Sequence[Tour], splits: Sequence[float], graphs: Sequence[RichGraph]
    ) -> Plan | None:
        """With the times of these graphs, which need no solver. They may break what labels leave out."""
        timetable = cast(Timetable, context.scheduler)
        if (every := timetable.with_empty_trips(tours)) is None:
            return None
        limits: list[tuple[int, float, float]] = []
        for (firsts, seconds, offset), split in zip(self.ends, splits, strict=True):
            limits += [(node, -math.inf, split) for node in firsts]
            limits += [(node, split + offset, math.inf) for node in seconds]
        routes = []
        for tour, vehicle in zip(every, vehicles_for(context.skeleton.network, every), strict=True):
            graph = graphs[tour[0]]
            for limit in limits:
                if limit[0] in tour[1]:
                    graph = graph.with_window(*limit)
            if (route := timetable.labelled(tour, graph)) is None:
                return None
            if graphs[tour[0]] is not self._problem.types[tour[0]].graph:
                lengths = break_lengths(context.skeleton.vehicle_types[tour[0]].source.vehicle)
                breaks = tuple(
                    Break(each.start_time, n) for each, n in zip(route.breaks, lengths, strict=True)
                )
                route = replace(route, breaks=breaks)
            routes.append(replace(route, vehicle=vehicle))
        return Plan(tuple(sorted(routes, key=lambda route: route.vehicle)))
