"""The verifier's search for routes, as it is for a bound, and cut short for finding columns."""

import math
from collections import defaultdict
from collections.abc import Collection
from copy import copy
from functools import cached_property
from heapq import heappush, heappushpop, nsmallest
from operator import attrgetter, le

from tourproof.certify.effort import Clock, TimedBudget
from tourproof.certify.master import Column
from tourproof.validate.certificate.budget import Budget
from tourproof.validate.certificate.document import RouteProof, Rule
from tourproof.validate.certificate.graph import Graph
from tourproof.validate.certificate.instance import Instance
from tourproof.validate.certificate.prices import Prices
from tourproof.validate.certificate.routes import Label, RouteSearch
from tourproof.validate.certificate.verifier import Counts, Whole, total

_MOST_COLUMNS = 200
_COST = attrgetter("cost")


class Pricer:
    """The graphs of all fleets under one set of rules."""

    def __init__(self, instance: Instance, rules: Collection[Rule], clock: Clock) -> None:
        self.instance, self.clock = instance, clock
        self.rules = tuple(rule for rule in Rule if rule in rules)
        budget = TimedBudget(clock)
        self.graphs = [Graph(instance, fleet, rules, budget) for fleet in range(len(instance.fleets))]
        self.steps = budget.spent
        self.idle_cost = sum(g.idle_cost * len(f) for g, f in zip(self.graphs, instance.fleets, strict=True))

    def price(
        self, proof: RouteProof, counts: Counts, budget: Budget, width: int | None
    ) -> tuple[Whole, list[Column]]:
        """The bound and good routes that end differently. With a width, the bound is only a guess."""
        prices = Prices(self.instance, proof, budget)
        least: list[Whole] = []
        columns: list[Column] = []
        for fleet, graph in enumerate(self.graphs):
            if width is None:
                search = RouteSearch(graph, prices, proof)
            else:
                search = _NarrowSearch(graph, prices, proof, width)
            best: dict[tuple[int, ...], Label] = {}
            for label in search.finished():
                last, before = label.trail[1]
                if (ending := (last, *before[:1])) not in best or label.cost < best[ending].cost:
                    best[ending] = label
            least.append(min((label.cost for label in best.values()), default=math.inf))
            columns += [
                Column(fleet, _nodes(label), label.cost)
                for label in nsmallest(_MOST_COLUMNS, best.values(), key=_COST)
            ]
        grain = math.gcd(*(graph.grain for graph in self.graphs))
        return total(prices, counts, least, self.idle_cost, grain), columns

    def admitted(self, columns: Collection[Column], memory: tuple[tuple[int, ...], ...]) -> list[Column]:
        """Those that are routes under these rules, at what they cost under them."""
        searches = self._unpriced(memory)
        costs = ((each, self._cost(searches[each.fleet], each.nodes)) for each in columns)
        return [each._replace(cost=cost) for each, cost in costs if cost < math.inf]

    def cost_within(self, column: Column, task: int, opens: int, closes: int) -> float:
        """What a route costs if it starts this task between these times."""
        search = copy(self._forgetful[column.fleet])
        search.graph = graph = copy(search.graph)
        graph.slots = [
            slot._replace(opens=max(slot.opens, opens), closes=min(slot.closes, closes))
            if search.task_of[slot.node] == task
            else slot
            for slot in graph.slots
        ]
        return self._cost(search, column.nodes)

    @cached_property
    def _forgetful(self) -> list[RouteSearch]:
        return self._unpriced(((),) * len(self.instance.tasks))

    def _unpriced(self, memory: tuple[tuple[int, ...], ...]) -> list[RouteSearch]:
        proof = RouteProof(rules=self.rules, duals=(0,) * len(memory), memory=memory)
        prices = Prices(self.instance, proof, TimedBudget(self.clock))
        return [RouteSearch(graph, prices, proof) for graph in self.graphs]

    def _cost(self, search: RouteSearch, nodes: tuple[int, ...]) -> float:
        self.clock.check()
        labels, slots = list(search.starts()), search.graph.slots
        for node in (*nodes, search.depot):
            longer = (
                search.extend(label, move)
                for label in labels
                for move in search.moves[label.slot]
                if slots[move.target].node == node and move.last_chance >= label.early
            )
            in_time = (label for label in longer if label and label.early <= slots[label.slot].closes)
            labels = nsmallest(12, in_time, key=_COST)
        return float(labels[0].cost) if labels else math.inf


class _NarrowSearch(RouteSearch):
    """Takes only the cheapest moves from each slot, and keeps only a few labels there."""

    def __init__(self, graph: Graph, prices: Prices, proof: RouteProof, width: int) -> None:
        super().__init__(graph, prices, proof)
        self._width = width
        self._cheapest: dict[tuple[int, int], list[int]] = defaultdict(list)
        nodes, self.moves = [slot.node for slot in graph.slots], []
        closing = [node == self.depot or self.task_of[node] in graph.deliveries for node in nodes]
        for index, moves in enumerate(graph.moves):
            costs = self.costs[nodes[index]]
            ranks = sorted(costs[nodes[move.target]] for move in moves if not closing[move.target])
            most = ranks[width] if width < len(ranks) and index not in graph.starts else math.inf
            self.moves.append([m for m in moves if closing[m.target] or costs[nodes[m.target]] <= most])

    def is_dominated(self, label: Label, rivals: list[Label]) -> bool:
        if rivals and label.cost >= rivals[0].cost and self._is_outdone(label, rivals):
            return True
        if label.pending:  # Such labels seldom have rivals, so only the cheapest few go on.
            cheapest = self._cheapest[label.slot, label.pending.bit_count()]
            if len(cheapest) < self._width:
                heappush(cheapest, -label.cost)
            else:
                return heappushpop(cheapest, -label.cost) == -label.cost
        return False

    def _is_outdone(self, label: Label, rivals: list[Label]) -> bool:
        rate = self.graph.rate
        for rival in rivals:
            if rival.cost > label.cost:
                break
            if (
                rival.cost + rate * (label.late - rival.late) <= label.cost
                and not rival.barred & ~label.barred
                and (label.early > rival.early or all(map(le, rival.used, label.used)))
            ):
                return True
        return False


def _nodes(label: Label) -> tuple[int, ...]:
    nodes, trail = [], label.trail[1]
    while trail:
        node, trail = trail
        nodes.append(node)
    return tuple(reversed(nodes))
