"""Branching for what the master leaves out: precedence, the global duration, and plug-in families.

A split on time comes first, since it deals with many plans at once. The way that always works is to branch
on a whole route: either no plan has it, or all do. Once all routes of a plan are fixed, the exact scheduler
has the last word on that plan.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tourproof.decompose.context import Context
from tourproof.decompose.master import Master, Snapshot
from tourproof.decompose.moments import Moment, Moments, RichSpace
from tourproof.decompose.objective import Objective
from tourproof.decompose.plans import as_routes, tours_of
from tourproof.decompose.rows import Kind, Row, routes_of
from tourproof.decompose.solution import Solution
from tourproof.decompose.terms import Terms
from tourproof.decompose.timetable import is_above
from tourproof.formulations.routes import Tour
from tourproof.kernel import Flow
from tourproof.model import Precedence, Route

# Where waiting on one route costs what it saves on another, splits on time gain nothing.
_SPLITS_PER_CONFLICT = 3
# A fractional solution may be split on time if this much of it is late or early, at this share of the gap.
_BROKEN, _TELLING, _CANDIDATES = 1.05, 0.03, 2
# With less than this share of the span unpaid, or with few items, a split only just rules out a route.
_BISECT_SPAN, _FEW_ITEMS = 0.1, 10


@dataclass(frozen=True, eq=False)
class Child:
    snapshot: Snapshot
    space: RichSpace
    branches: tuple[Row, ...] = ()


@dataclass(frozen=True, eq=False)
class Split:
    children: list[Child]
    bound: float = math.inf
    """On the node's plans that are in none of the children."""


class Coupling:
    def __init__(self, context: Context, objective: Objective) -> None:
        assert context.timetable is not None
        self._context, self._objective, self._timetable = context, objective, context.timetable
        self._skeleton, self._network = context.skeleton, context.skeleton.network
        self._moments = Moments(context, objective)
        self._splits: Counter[str] = Counter()

    def split_whole(self, master: Master, space: RichSpace, solution: Solution) -> Split:
        """For a solution of whole routes that is dearer as a plan than the master makes it, or infeasible."""
        tours, fixed = tours_of(solution.routes), master.terms.fixed
        if not tours:
            more = Row(Kind.BRANCH, routes_of(self._skeleton), lower=1)
            return Split([Child(master.snapshot(), space, (more,))], self._settle(fixed))
        for group in self._timetable.groups([*fixed, *tours]):
            free = [tour for tour in group if tour not in fixed]
            if free and self._is_in_conflict(group):
                return self._split_time(master, space, free) or self._split_route(master, space, free[0])
        return self.split_span(master, space, solution) or self._split_route(
            master, space, self._widest(tours)
        )

    def _alone(self, tours: Sequence[Tour]) -> list[Route]:
        return [
            route for tour in tours if (plan := self._timetable.alone(tour).plan) for route in plan.routes
        ]

    def _is_in_conflict(self, group: list[Tour]) -> bool:
        bound = self._timetable.together(group, with_span=False).bound
        apart = sum(self._timetable.alone(tour).bound for tour in group)
        return bound == math.inf or (self._objective.is_cost and is_above(bound, apart))

    def _widest(self, tours: list[Tour]) -> Tour:
        """The route that says the most about the global duration."""
        return max(tours, key=lambda tour: sum(r.end_time - r.start_time for r in self._alone([tour])))

    def _settle(self, tours: Sequence[Tour]) -> float:
        """A bound on the plans with just these routes, in the master's units."""
        search, served = (
            self._context.search,
            {self._context.item_of[n] for _, visits in tours for n in visits},
        )
        skips = self._network.forced_skips + len(set(self._skeleton.mandatory) - served)
        found = self._timetable.settle(tours, skips)
        if found.plan is not None:
            search.ledger.offer(found.plan)
        if self._objective.is_cost:
            return self._objective.weight * found.bound
        return math.inf if found.bound == math.inf else skips - self._network.forced_skips

    def _may_split(self, conflict: object) -> bool:
        self._splits[key := repr(conflict)] += 1
        return self._splits[key] <= _SPLITS_PER_CONFLICT

    def _schedules(self, space: RichSpace, tours: Sequence[Tour]) -> list[Route]:
        """Within the node's own windows."""
        graphs = space.whole_graphs
        return [route for tour in tours if (route := self._timetable.labelled(tour, graphs[tour[0]]))]

    # Time

    def _split_time(self, master: Master, space: RichSpace, tours: list[Tour]) -> Split | None:
        """Either the first event is early or absent, or both events are late."""
        broken = self._timetable.broken_rules(self._schedules(space, tours))
        worst = max(broken, key=lambda each: each[1] + each[0].offset - each[2], default=None)
        if worst is None or not self._may_split((worst[0], tours)):
            return None
        rule, first, second = worst
        return self._split_at(master, space, rule, (first + second - rule.offset) // 2)

    def _split_at(self, master: Master, space: RichSpace, rule: Precedence, moment: int) -> Split:
        firsts, seconds = self._moments.nodes_of(rule)
        early = self._moments.narrowed(space, firsts, closes=moment)
        late = self._moments.narrowed(
            self._moments.narrowed(space, firsts, moment + 1), seconds, moment + 1 + rule.offset
        )
        return Split([Child(master.snapshot(), each) for each in (early, late)])

    def telling_splits(self, master: Master, space: RichSpace, solution: Solution) -> list[Split]:
        """At times at which a fractional solution breaks a rule, and each side seems to cost it much."""
        if solution.is_artificial or not self._objective.is_cost:
            return []
        best = []
        for rule in self._skeleton.precedences:
            moments = [each for each in self._moments.of(rule, space, solution) if each.affected > _BROKEN]
            best += sorted(moments, key=_promise)[-1:]
        least = _TELLING * self._objective.gap(solution.value)
        best = [each for each in sorted(best, key=_promise)[-_CANDIDATES:] if _promise(each) > least]
        return [self._split_at(master, space, each.rule, each.time) for each in best]

    def unpaid_span(self, master: Master, space: RichSpace, solution: Solution) -> float:
        """About what the master's value lacks of the global duration's cost."""
        if not (rate := self._objective.weight * self._skeleton.span_rate):
            return 0.0
        routes = self._schedules(space, tours_of(solution.routes))
        return rate * (max((r.end_time - r.start_time for r in routes), default=0) - master.terms.span)

    def split_span(self, master: Master, space: RichSpace, solution: Solution) -> Split | None:
        """Either all routes keep within a limit, or the master pays for the time beyond it."""
        for narrow, terms, is_bisection in self._limits_on_span(master.terms, space, solution):
            # A route that can just give way a little would be back in the next node.
            if is_bisection or np.isinf(narrow.costs_of(solution.routes)).any():
                snapshot = master.snapshot()
                return Split(
                    [Child(snapshot, narrow), Child(replace(snapshot, terms=self._costed(terms)), space)]
                )
        return None

    def _limits_on_span(
        self, terms: Terms, space: RichSpace, solution: Solution
    ) -> Iterator[tuple[RichSpace, Terms, bool]]:
        """The routes that keep to each, the terms of the plans that do not, and whether it halves the way."""
        routes = self._schedules(space, tours_of(solution.routes))
        if not (routes and self._objective.weight * self._skeleton.span_rate):
            return
        first, last = min(r.start_time for r in routes), max(r.end_time for r in routes)
        longest = max(r.end_time - r.start_time for r in routes)
        if (lacking := longest - terms.span) > 0:
            is_far = lacking > _BISECT_SPAN * longest and len(self._skeleton.items) > _FEW_ITEMS
            limit = longest - 1 - (lacking // 2 if is_far else 0)
            short = space.minding_duration().amended(
                lambda _, graph: graph.with_longest(limit), [self._network.end]
            )
            yield short, replace(terms, least_span=limit + 1), is_far
        if last - first > terms.span and last > terms.last_end:
            yield (
                self._moments.narrowed(space, [self._network.end], closes=last - 1),
                replace(terms, last_end=last),
                False,
            )
        if last - first > terms.span and first < terms.first_start:
            yield (
                self._moments.narrowed(space, [self._network.start], opens=first + 1),
                replace(terms, first_start=first),
                False,
            )

    def _costed(self, terms: Terms) -> Terms:
        """The fixed routes cost what they must together, or else apart with the span that is known."""
        timetable, refunds = self._timetable, self._context.refunds
        apart = sum(
            timetable.together(group, with_span=False).bound for group in timetable.groups(terms.fixed)
        )
        cost = apart + self._skeleton.span_rate * terms.span
        if self._skeleton.span_rate and self._objective.is_cost and cost < math.inf:
            cost = max(cost, timetable.together(sorted(terms.fixed), with_span=True).bound)
        cost -= sum(refunds[fleet] for fleet, _ in terms.fixed)
        return replace(terms, cost=self._objective.weight * cost if cost < math.inf else math.inf)

    # Routes

    def _split_route(self, master: Master, space: RichSpace, tour: Tour) -> Split:
        fleet, visits = tour
        path = [self._network.start, *visits, self._network.end]
        children = [Child(master.snapshot(), floored(space, {fleet: [(path, math.inf)]}))]
        terms = self._costed(replace(master.terms, fixed=(*master.terms.fixed, tour)))
        if terms.cost < math.inf:
            owners = self._skeleton.owner_of
            taken = Flow(range(len(owners)), np.flatnonzero(np.isin(owners, owners[visits])).tolist())
            rest = Master(self._context, self._objective, master.snapshot())
            rest.commit(as_routes(self._context, [tour]), taken)
            children.append(Child(replace(rest.snapshot(), terms=terms), space.without(taken)))
        return Split(children)


def _promise(moment: Moment) -> float:
    return math.sqrt(moment.early * moment.late)


def floored(space: RichSpace, floors: dict[int, list[tuple[list[int], float]]]) -> RichSpace:
    """With a least cost, in the user's units, for some paths of each fleet."""
    nodes = [path[1] for own in floors.values() for path, _ in own]
    return space.amended(
        lambda k, graph: graph.with_cost_corrections(floors[k]) if k in floors else graph, nodes
    )


def corrected(context: Context, space: RichSpace, solution: Solution) -> RichSpace:
    """With the true costs of the solution's routes, if labels make any of them too cheap. Or itself."""
    assert context.timetable is not None
    floors: dict[int, list[tuple[list[int], float]]] = {}
    graphs = space.whole_graphs
    for fleet, path, _ in solution.in_use:
        items = context.items_on(path)
        if context.rich_fleets[fleet].is_exact or len(set(items)) < len(items):
            continue
        cost = context.timetable.alone((fleet, path[1:-1])).bound - context.refunds[fleet]
        weighted = cost * graphs[fleet].weight if cost < math.inf else cost
        if is_above(weighted, graphs[fleet].cost(path)):
            floors.setdefault(fleet, []).append((path, cost))
    return floored(space, floors) if floors else space
