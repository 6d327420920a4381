"""A skeleton compiled for the kernel, and the way between its routes and the model's plans."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import groupby
from typing import Protocol

from tourproof.decompose.problem.colocated import colocated_visits, needless_arcs
from tourproof.decompose.problem.skeleton import Skeleton
from tourproof.formulations.routes import Tour, path_of
from tourproof.formulations.search import Search
from tourproof.kernel import Routes
from tourproof.model import Plan


class Scheduler(Protocol):
    def plan(self, tours: Sequence[Tour]) -> Plan | None:
        """With vehicles and the best times, but for plug-in families. None if they break a rule."""

    def drop_caches(self) -> None: ...


class Compiled(ABC):
    """Nothing changes it once it is made. Its costs are in the user's units."""

    is_exact = True
    """Whether labels know all the rules and costs of a single route."""
    refunds: list[float]
    """What a route of each vehicle type gets back for the empty trip that it replaces."""

    def __init__(self, skeleton: Skeleton, *, orders_colocated: bool) -> None:
        self.skeleton = skeleton
        self.request_of: list[int] = skeleton.request_of.tolist()
        self.colocated = colocated_visits(skeleton) if orders_colocated else []
        self.needless_arcs = needless_arcs(skeleton, self.colocated)
        self._first_there = {node: group[0] for group in self.colocated for node in group}

    @abstractmethod
    def cost(self, vehicle_type: int, path: list[int]) -> float:
        """With every resource active. Infinite if the vehicle type's graph rejects the path."""

    @abstractmethod
    def scheduler(self, search: Search) -> Scheduler: ...

    def requests_on(self, path: list[int]) -> list[int]:
        """Once for each time that the path serves one."""
        return [request for node in path if (request := self.request_of[node]) < self.request_of[-1]]

    def routes_of(self, tours: Sequence[Tour]) -> Routes:
        """Those that their graphs admit."""
        network, routes = self.skeleton.network, Routes()
        for vehicle_type, visits in tours:
            path = [network.start, *visits, network.end]
            if (cost := self.cost(vehicle_type, path)) < math.inf:
                routes.add(vehicle_type, path, cost)
        return routes

    def tours_in(self, plan: Plan | None) -> list[Tour]:
        network = self.skeleton.network
        return [
            (network.classes.index(network.class_of(route.vehicle)), path_of(network, route)[1:-1])
            for route in (plan.routes if plan else ())
            if route.stops
        ]

    def routes_in(self, plan: Plan | None) -> Routes:
        return self.routes_of(self.tours_in(plan))

    def in_order(self, routes: Routes) -> Routes:
        """With co-located visits that follow each other in the order of pricing, which changes no cost."""
        ordered, costs = Routes(), routes.costs().tolist()
        for index, vehicle_type in enumerate(routes.vehicle_types().tolist()):
            runs = groupby(routes.path(index), key=lambda node: self._first_there.get(node, node))
            ordered.add(vehicle_type, [node for _, run in runs for node in sorted(run)], costs[index])
        return ordered


def tours_of(routes: Routes) -> list[Tour]:
    return [(owner, routes.path(route)[1:-1]) for route, owner in enumerate(routes.vehicle_types().tolist())]
