"""Small random pricing problems of rich routes, and their routes' costs with no code of the kernel."""

import math
import random
from dataclasses import replace
from functools import cache, cached_property
from itertools import combinations, islice, pairwise
from unittest.mock import patch

import numpy as np

from tests.support.exhaustive_timing import best_timing
from tests.support.exhaustive_tours import tours
from tests.support.random_problems import FEATURES, random_problem
from tourproof import kernel
from tourproof.decompose import COMPONENTS, Skeleton
from tourproof.decompose.problem.resources import LoadResource, SumResource
from tourproof.decompose.problem.rich_graphs import rich_type
from tourproof.formulations.preprocess import build_network
from tourproof.kernel import Flow, RankOne, RichGraph, Routes, Rows
from tourproof.model import TimeWindow

_OF_PLANS = {"precedence", "global_duration_cost", "max_active_vehicles", "min_active_vehicles", "penalties"}
_IDLE = {"allowed_vehicles", "ignored_shipments", "ignored_vehicles", "unservable", "vehicle_matrices"}
_OF_ROUTES = sorted(set(FEATURES) - _OF_PLANS - _IDLE)
# What labels have to weigh against each other. Each problem has one of these, and some more at random.
_THEMES = (
    ("hourly_costs", "time_windows"),
    ("hourly_costs", "multiple_windows", "breaks"),
    ("hourly_costs", "soft_windows", "vehicle_windows"),
    ("hourly_costs", "ride_time_limit", "time_windows"),
    ("route_duration_limit", "quadratic_duration", "time_windows", "breaks"),
    ("absolute_detour", "soft_windows", "transition_attributes"),
    ("load_limits", "soft_load", "load_costs", "pickup_only", "pickup_delivery", "visit_demands"),
    ("distance_limit", "travel_duration_limit", "load_intervals", "pickup_only"),
    ("incompatible_simultaneously", "required_at_delivery", "required_at_pickup"),
    ("soft_windows", "breaks", "transition_attributes"),
    (),
)


def mixed_problem(seed, shipments):
    """Of one vehicle."""
    rng = random.Random(seed)
    features = {*_THEMES[seed % len(_THEMES)], *rng.sample(_OF_ROUTES, rng.randint(0, 5))}
    return random_problem(seed, features, shipments, vehicles=1)


def skeleton_of(problem, *, reduce=True):
    skeleton = Skeleton(build_network(problem, reduce=reduce))
    for component in COMPONENTS:
        component.encode(skeleton)
    return skeleton


class RichProblem:
    """One graph under random duals, with branching rows and cuts. A route has `most_visits`."""

    def __init__(self, seed, shipments, most_visits):
        self.rng = rng = random.Random(seed)
        self.problem, self.most_visits = mixed_problem(seed, shipments), most_visits
        self.skeleton = skeleton = skeleton_of(self.problem, reduce=rng.random() < 0.6)
        self.network = network = skeleton.network
        # A sum that the pickups and the deliveries of pairs add to unevenly.
        self._weights = {node: rng.choice((0, 0, 0.4, 1)) for node in range(network.start)}
        self._heaviest = rng.choice((1.1, 1.9, math.inf, math.inf))
        if self._heaviest < math.inf:
            skeleton.limit(self._weights, self._heaviest)
        skeleton.limit(dict.fromkeys(range(network.start), 1), most_visits)
        self.request_of, self.requests = skeleton.request_of.tolist(), len(skeleton.requests)
        self.size = network.end + 1
        self.is_exact = rich_type(skeleton, 0).is_exact
        self._window = self._longest = None
        if rng.random() < 0.3:
            self._narrow()
        self._draw_rows()
        self.cost, self.reduced_cost = cache(self._cost), cache(self._reduced_cost)

    def _narrow(self):
        """As branching on time does: to the graph, and to the problem that the true costs come from."""
        rng, problem = self.rng, self.problem
        horizon = problem.end_time - problem.start_time
        if rng.random() < 0.5:
            (vehicle,), self._longest = problem.vehicles, rng.randint(horizon // 6, horizon // 2)
            limit = vehicle.route_duration_limit
            limit = replace(limit, maximum=min(self._longest, limit.maximum or horizon))
            self.problem = replace(problem, vehicles=(replace(vehicle, route_duration_limit=limit),))
            self.is_exact &= not self.skeleton.vehicle_types[0].timing.soft_windows
            return
        index = rng.randrange(self.network.start)
        node, shipment = self.network.nodes[index], self.network.shipment_at(index)
        opens = problem.start_time + rng.randint(0, horizon // 4)
        closes = opens + rng.randint(0, horizon // 4)
        windows = tuple(
            replace(each, start=max(each.start, opens), end=min(each.end, closes))
            for each in node.visit.windows or [TimeWindow(opens, closes)]
            if max(each.start, opens) <= min(each.end, closes)
        )
        if windows:
            self._window = index, opens - problem.start_time, closes - problem.start_time
            visits, shipments = list(shipment.visits(node.is_pickup)), list(problem.shipments)
            visits[node.alternative] = replace(node.visit, windows=windows)
            side = "pickups" if node.is_pickup else "deliveries"
            shipments[node.shipment] = replace(shipment, **{side: tuple(visits)})
            self.problem = replace(problem, shipments=tuple(shipments))

    def _draw_rows(self):
        rng, nodes, vehicle_type = self.rng, range(self.size), self.skeleton.vehicle_types[0]
        self.unit = unit = 0.1 + float(vehicle_type.least_cost[vehicle_type.arcs].sum()) / max(
            1, int(vehicle_type.arcs.sum())
        )
        visits = [Flow(nodes, [n for n in nodes if self.request_of[n] == i]) for i in range(self.requests)]
        branches = [Flow(rng.sample(nodes, 2), rng.sample(nodes, 2)) for _ in range(3)]
        departures = Flow([self.network.start], nodes)
        self.cuts = [self._cut() for _ in range(rng.choice((0, 3, 20, 40)) if self.requests else 0)]
        flows, generosity = [*visits, departures, *branches], rng.choice((1.5, 3, 6))
        self.duals = unit * np.array(
            [rng.uniform(0, generosity) for _ in visits]
            + [rng.uniform(0, generosity)]
            + [rng.uniform(-1, 1) for _ in branches]
            + [-rng.choice((0, 2, 5)) * rng.random() / len(self.cuts) for _ in self.cuts]
        )
        self.rows = Rows(self.request_of, 1, [*flows, *self.cuts])
        prizes = np.zeros((self.size, self.size))
        for flow, dual in zip(flows, self.duals, strict=False):
            prizes[np.ix_(flow.tails, flow.heads)] += dual
        self._prizes = prizes.tolist()
        self._penalties = [
            (-dual, dict(zip(cut.requests, cut.numerators, strict=True)), set(cut.memory), cut)
            for cut, dual in zip(self.cuts, self.duals[len(flows) :].tolist(), strict=True)
            if dual
        ]

    def _cut(self):
        """Its memory may pass the deliveries of pairs, which have the number after the last request."""
        rng, denominator, every = self.rng, self.rng.randint(2, 5), range(self.requests + 1)
        requests = rng.sample(range(self.requests), rng.randint(1, min(5, self.requests)))
        memory = [(i, j) for i in every for j in every if rng.random() < 0.6]
        numerators = [rng.randint(1, denominator - 1) for _ in requests]
        return RankOne(requests, numerators, denominator, memory, forgets=rng.random() < 0.8)

    def graph(self, *, by_time=True, neighbours=None, is_awake=True):
        """Labels are made in the order of time, or of their visits. Without neighbours none has a cycle."""
        resources = self.skeleton.vehicle_types[0].resources
        leading, counts = -1 if by_time else sum(isinstance(each, SumResource) for each in resources) - 1, []

        def led(**parts):
            counts.append(len(parts["sums"]))
            return RichGraph(**parts | {"leading": leading})

        with patch.object(kernel, "RichGraph", led):
            graph = rich_type(self.skeleton, 0).graph
        if not is_awake:
            # The count of visits is the last of its own sums, and ends all cycles.
            own, holds = (
                sum(isinstance(each, kind) for each in resources) for kind in (SumResource, LoadResource)
            )
            graph = graph.with_active([k == own for k in range(1 + counts[0] + holds)])
        graph = graph.with_window(*self._window) if self._window else graph
        graph = graph.with_longest(self._longest) if self._longest else graph
        return graph.with_ng_sets(neighbours or [range(self.requests)] * self.size)

    def some_neighbours(self, seed):
        rng = random.Random(seed)
        return [rng.sample(range(self.requests), rng.randint(0, self.requests)) for _ in range(self.size)]

    # Elementary routes

    @cached_property
    def tours(self):
        """By path, all that the rules without a clock allow."""
        network, found = self.network, {}
        shipments = self.problem.shipments
        for count in range(1, len(shipments) + 1):
            for chosen in combinations(range(len(shipments)), count):
                if count + sum(shipments[index].is_pair for index in chosen) > self.most_visits:
                    continue
                for tour in tours(self.problem, 0, chosen):
                    visits = [network.side(t.shipment, t.is_pickup)[t.alternative] for t in tour.tasks]
                    if sum(map(self._weights.get, visits)) <= self._heaviest:
                        found[network.start, *visits, network.end] = tour
        return found

    def _cost(self, path):
        tour = self.tours.get(path)
        timing = tour and best_timing(self.problem, [tour], global_rate=0.0)
        return tour.fixed_cost + timing.cost if timing else math.inf

    def prize(self, path):
        return sum(self._prizes[i][j] for i, j in pairwise(path))

    def penalty(self, path):
        total, steps = 0.0, list(pairwise(self.request_of[node] for node in path))
        for rate, numerators, memory, cut in self._penalties:
            pieces, forgets, denominator = [0], cut.forgets, cut.denominator
            for step in steps:
                if forgets and step not in memory:
                    pieces.append(0)
                pieces[-1] += numerators.get(step[1], 0)
            total += rate * sum(piece // denominator for piece in pieces)
        return total

    def _reduced_cost(self, path):
        return self.cost(path) - self.prize(path) + self.penalty(path)

    @cached_property
    def _by_bound(self):
        return sorted((t.bound - self.prize(p) + self.penalty(p), p) for p, t in self.tours.items())

    def within(self, gap):
        """The reduced costs below the gap, by path."""
        reduced = {path: self.reduced_cost(path) for bound, path in self._by_bound if bound < gap}
        return {path: value for path, value in reduced.items() if value < gap}

    def least(self, floors=()):
        """The least reduced cost, or zero."""
        least, floors = 0.0, dict(floors)
        for bound, path in self._by_bound:
            if bound < least and self.cost(path) < math.inf:
                raised = max(0.0, floors.get(path, 0.0) - self.cost(path))
                least = min(least, self.reduced_cost(path) + raised)
        return least

    def tightened(self, count):
        """The same problem with a dearer departure, so that at most this many routes may be below zero."""
        bounds = [bound for bound, _ in islice(self._by_bound, count + 1)]
        shift = -bounds[-1] + 1e-3 if len(bounds) > count else -max(bounds, default=0) - self.unit
        self.duals[self.requests] -= shift
        self._prizes[self.network.start] = [each - shift for each in self._prizes[self.network.start]]
        self._by_bound = [(bound + shift, path) for bound, path in self._by_bound]
        return self

    # Routes with cycles

    def ng_paths(self, neighbours):
        """Every path that serves no request again while each node since then has it as a neighbour."""
        network, arcs = self.network, self.skeleton.vehicle_types[0].arcs
        heads, owners = [np.flatnonzero(row).tolist() for row in arcs], self.skeleton.owner_of.tolist()
        is_paired = [network.shipment_at(node).is_pair for node in range(network.start)]

        def extend(path, memory, aboard):
            if len(path) - 1 + len(aboard) > self.most_visits:
                return
            for node in heads[path[-1]]:
                if node == network.end:
                    yield from () if aboard else [(*path, node)]
                    continue
                request, kept = owners[node], memory.intersection(neighbours[node])
                if is_paired[node] and not network.nodes[node].is_pickup:
                    if request in aboard:
                        yield from extend((*path, node), kept | {request}, aboard - {request})
                elif request not in memory | aboard:
                    after = (kept, aboard | {request}) if is_paired[node] else (kept | {request}, aboard)
                    yield from extend((*path, node), *after)

        return list(extend((network.start,), frozenset(), frozenset()))

    def requests_on(self, path):
        return [request for node in path if (request := self.request_of[node]) < self.requests]


def as_routes(paths):
    routes = Routes()
    for path in paths:
        routes.add(0, path, 0.0)
    return routes


def paths_of(routes):
    return [tuple(routes.path(route)) for route in range(len(routes))]
