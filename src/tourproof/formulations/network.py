"""The graph that every formulation is built on."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tourproof.model import Problem, Shipment, TimeWindow, Vehicle, Visit

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Arc = tuple[int, int]

NEVER = 2**50
"""Later and longer than anything, yet safe to add up."""
# Floyd-Warshall takes a few tenths of a second on this many nodes.
_MOST_NODES_FOR_ALL_PAIRS = 450


@dataclass(frozen=True, slots=True)
class Node:
    """One alternative of a pickup or a delivery."""

    shipment: int
    is_pickup: bool
    alternative: int
    visit: Visit


@dataclass(eq=False)
class VehicleClass:
    """Vehicles that can swap routes in any plan, and the graph as they see it.

    Arrays run over the nodes, then the route's start, then its end. Every feasible route of these
    vehicles keeps to `arcs`, `earliest` and `latest`: preprocessing removes nothing feasible.
    """

    vehicles: tuple[int, ...]
    vehicle: Vehicle
    """Any one of them."""
    service: Ints
    travel: Ints
    delay: Ints
    meters: Floats
    attribute_cost: Floats
    """The cost of each arc's transition attributes."""
    windows: list[tuple[TimeWindow, ...]]
    """At least one for each node: the whole horizon where the request gives none."""
    earliest: Ints
    latest: Ints
    arcs: Mask
    """From the start straight to the end only if the vehicles are used when empty."""

    @cached_property
    def gap(self) -> Ints:
        """The least time from the start of an event to the start of the one that follows it directly."""
        return self.service[:, None] + self.travel + self.delay

    @cached_property
    def shortest(self) -> Ints:
        """A lower bound on the time from the start of an event to the start of any later one on its route.

        `gap` is no such bound, since a detour can be quicker than the direct arc.
        """
        lengths = np.where(self.arcs, self.gap, NEVER)
        if len(lengths) > _MOST_NODES_FOR_ALL_PAIRS:
            np.minimum(lengths, lengths.min(axis=1)[:, None] + lengths.min(axis=0), out=lengths)
            return lengths
        for via in range(len(lengths)):
            np.minimum(lengths, lengths[:, via, None] + lengths[via], out=lengths)
        return lengths

    @cached_property
    def travel_cost(self) -> Floats:
        """Each arc's cost by the kilometer and by the traveled hour."""
        by_distance = self.vehicle.cost_per_kilometer / 1000 * self.meters
        return by_distance + self.vehicle.cost_per_traveled_hour / 3600 * self.travel

    @property
    def nodes(self) -> list[int]:
        """The visits that these vehicles may make."""
        return [int(node) for node in np.flatnonzero(self.arcs[:-2].any(axis=1))]

    def arc_list(self) -> list[Arc]:
        return [(i, j) for i, j in np.argwhere(self.arcs).tolist()]

    def open_times(self, node: int) -> list[tuple[int, int]]:
        """The node's windows, tightened."""
        first, last = int(self.earliest[node]), int(self.latest[node])
        spans = [(max(window.start, first), min(window.end, last)) for window in self.windows[node]]
        return [(opens, closes) for opens, closes in spans if opens <= closes]

    def first_open(self, node: int, time: int) -> int:
        """The first moment from `time` on at which the event may start, or NEVER."""
        return next((max(time, opens) for opens, closes in self.open_times(node) if time <= closes), NEVER)

    def last_open(self, node: int, time: int) -> int:
        """The last moment up to `time` at which the event may start, or -NEVER."""
        spans = reversed(self.open_times(node))
        return next((min(time, closes) for opens, closes in spans if time >= opens), -NEVER)

    def ride_limit(self, shipment: Shipment, pickup: int, delivery: int) -> int | None:
        """The strictest of a shipment's three limits on the time from one start to the other."""
        direct = int(self.gap[pickup, delivery])
        limits = [] if shipment.ride_time_limit is None else [shipment.ride_time_limit]
        if shipment.absolute_detour_limit is not None:
            limits.append(direct + shipment.absolute_detour_limit)
        if shipment.relative_detour_limit is not None:
            limits.append(math.ceil(min(NEVER, direct * (1.0 + shipment.relative_detour_limit))))
        return min(limits, default=None)


@dataclass(eq=False)
class Network:
    """A problem's visits as nodes 0 to n - 1, with `start` = n and `end` = n + 1.

    Ignored shipments have no nodes, and ignored vehicles are in no class. Times are the problem's own.
    """

    problem: Problem
    nodes: tuple[Node, ...]
    classes: list[VehicleClass] = field(default_factory=list)

    @property
    def start(self) -> int:
        return len(self.nodes)

    @property
    def end(self) -> int:
        return len(self.nodes) + 1

    @cached_property
    def _sides(self) -> dict[tuple[int, bool], list[int]]:
        sides: dict[tuple[int, bool], list[int]] = {}
        for index, node in enumerate(self.nodes):
            sides.setdefault((node.shipment, node.is_pickup), []).append(index)
        return sides

    def side(self, shipment: int, is_pickup: bool) -> list[int]:
        """The nodes of a shipment's pickup, or of its delivery, by alternative."""
        return self._sides.get((shipment, is_pickup), [])

    def pickups(self, shipment: int) -> list[int]:
        return self.side(shipment, True)

    def deliveries(self, shipment: int) -> list[int]:
        return self.side(shipment, False)

    def first_side(self, shipment: int) -> list[int]:
        """A route performs the shipment if, and only if, it visits one of these."""
        return self.pickups(shipment) or self.deliveries(shipment)

    def shipment_at(self, node: int) -> Shipment:
        return self.problem.shipments[self.nodes[node].shipment]

    def demand(self, node: int, kind: str) -> int:
        """What is loaded or unloaded there, never negative."""
        return self.shipment_at(node).demands.get(kind, 0) + self.nodes[node].visit.demands.get(kind, 0)

    @cached_property
    def shipments(self) -> list[int]:
        """Those that are not ignored."""
        return sorted({node.shipment for node in self.nodes})

    @cached_property
    def pairs(self) -> list[int]:
        """Those with both a pickup and a delivery."""
        return [index for index in self.shipments if self.problem.shipments[index].is_pair]

    @cached_property
    def servable(self) -> list[int]:
        """Those that preprocessing has left to at least one vehicle."""
        return sorted({self.nodes[node].shipment for each in self.classes for node in each.nodes})

    @property
    def forced_skips(self) -> int:
        """The number of mandatory shipments that no vehicle can serve."""
        lost = set(self.shipments) - set(self.servable)
        return sum(self.problem.shipments[index].is_mandatory for index in lost)

    @property
    def forced_penalties(self) -> float:
        """Those of the optional shipments that no vehicle can serve."""
        lost = set(self.shipments) - set(self.servable)
        return math.fsum(self.problem.shipments[index].penalty or 0.0 for index in lost)

    @cached_property
    def is_timed(self) -> bool:
        """Whether a window, or the end of the horizon, can rule out a sequence of visits."""
        first, last = self.problem.start_time, self.problem.end_time
        for each in self.classes:
            longest = int(np.where(each.arcs, each.gap, 0).max(axis=1).sum())
            bounded = any((spans[0].start, spans[0].end) != (first, last) for spans in each.windows)
            if bounded or first + longest > last:
                return True
        return False

    def class_of(self, vehicle: int) -> VehicleClass:
        return next(each for each in self.classes if vehicle in each.vehicles)

    def name(self, node: int) -> str:
        """For variables: `p3` and `d3` are shipment 3's pickup and delivery, `d3a1` is an alternative."""
        if node >= self.start:
            return "start" if node == self.start else "end"
        each = self.nodes[node]
        several = len(self.side(each.shipment, each.is_pickup)) > 1
        return f"{'p' if each.is_pickup else 'd'}{each.shipment}{f'a{each.alternative}' if several else ''}"
