"""The set-partitioning model that the components fill in (Balinski and Quandt 1964).

    min   sum_r c_r x_r + sum_i p_i s_i
    s.t.  sum_r a_ir x_r + s_i = 1                      for each request i
          fewest_k <= sum_{r of vehicle type k} x_r <= most_k  for each vehicle type k

A route r is a path of its vehicle type's graph that keeps to that type's resources, c_r is its least cost,
and a_ir counts how often it serves request i. s_i skips the request.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np

from tourproof.decompose.problem.flags import FlagResource
from tourproof.decompose.problem.resources import LoadResource, Resource, SumResource, TimeResource, TripLoad
from tourproof.formulations.contract import Component
from tourproof.formulations.network import Floats, Ints, Mask, Network, VehicleClass
from tourproof.model import InputError, Precedence, Problem, UnloadingPolicy

LARGEST = 2**29
"""Plain labels count in 32 bits, and add up to three such numbers."""
_MOST_EVENTS, _MOST_BREAKS = 60_000, 1000


class Event(NamedTuple):
    """A visit to a node. A pair has two for each choice of its pickup and its delivery."""

    node: int
    partner: int = -1
    """The other event of its pair."""


@dataclass(eq=False)
class VehicleType:
    """The pricing problem of one class of vehicles. Tables run over the network's nodes."""

    source: VehicleClass
    arcs: Mask
    cost: Floats
    fewest: int
    most: int
    timing: TimeResource
    flags: FlagResource
    resources: list[Resource] = field(default_factory=list)
    trip_loads: list[TripLoad] = field(default_factory=list)
    unloading: UnloadingPolicy = UnloadingPolicy.ANY
    runs_empty: bool = False
    """Whether a vehicle without visits makes the trip from its start to its end."""
    relaxes_times: bool = False
    relaxes_sequences: bool = False
    """Whether labels leave out a rule or a cost that depends on a route's times, or on its visits alone."""

    @property
    def least_cost(self) -> Floats:
        """Of each arc, with its time. Infinite where there is none."""
        return np.where(self.arcs, self.cost + self.timing.hourly * self.source.gap, np.inf)


@dataclass(frozen=True, eq=False)
class Packing:
    """On every route, the requests' sizes add up to at most the capacity. Cuts use this."""

    sizes: Ints
    capacity: int


class Skeleton:
    """A request is a shipment that some vehicle may serve. Plug-ins use `problem`, `network` and `limit`."""

    def __init__(self, network: Network, components: tuple[Component, ...] = ()) -> None:
        self.network, self.problem, self.components = network, network.problem, components
        self.requests = network.servable
        count = len(self.requests)
        position = {shipment: request for request, shipment in enumerate(self.requests)}
        self.owner_of = np.array([position.get(node.shipment, count) for node in network.nodes] + [count] * 2)
        """Each node's request. The depots, and nodes that nobody serves, have the number after the last."""
        self.request_of = self.owner_of.copy()
        """Likewise, but only at the nodes that the request's row counts."""
        self.events = _events(network)
        """The last two are the start and the end. Unless a pair has alternatives, they are the nodes."""
        self.vehicle_types = [
            _vehicle_type(network, each, count, len(self.events)) for each in network.classes
        ]
        self.penalties: dict[int, float] = {}
        """By request. The others are mandatory."""
        self.constant = 0.0
        """What every plan pays, beside the network's `forced_penalties`."""
        self.fewest_routes, self.most_routes = 0, count
        self.packings: list[Packing] = []
        self.precedences: list[Precedence] = []
        self.span_rate = 0.0
        """The cost of each second from the first start to the last end."""
        self.has_plug_ins = False

    @property
    def mandatory(self) -> list[int]:
        return [request for request in range(len(self.requests)) if request not in self.penalties]

    @property
    def is_coupled(self) -> bool:
        """Whether a plan can be worse than the sum of its routes."""
        return bool(self.precedences or self.span_rate or self.has_plug_ins)

    @property
    def has_costs_on_arcs_only(self) -> bool:
        for vehicle_type in self.vehicle_types:
            timing = vehicle_type.timing
            if timing.hourly or timing.soft_windows or timing.overtime:
                return False
            if any(
                each.surcharge or (isinstance(each, LoadResource) and each.rates is not None)
                for each in vehicle_type.resources
            ):
                return False
            if vehicle_type.relaxes_sequences or vehicle_type.relaxes_times:
                return False
        return not (self.span_rate or self.has_plug_ins)

    def limit(self, amounts: Mapping[int, float], most: float) -> None:
        """On each route, the amounts of the nodes that it visits add up to at most this."""
        if not all(0 <= amount < math.inf for amount in (*amounts.values(), most)):
            raise InputError("The amounts and the limit of `skeleton.limit` must be finite and not negative.")
        by_event = np.array([amounts.get(each.node, 0) for each in self.events[:-2]] + [0, 0], np.float64)
        for vehicle_type in self.vehicle_types:
            # A sum of fractions must not be refused for its rounding.
            vehicle_type.resources.append(SumResource("a plug-in's sum", by_event, most * (1 + 1e-12)))


def _events(network: Network) -> list[Event]:
    events: list[Event] = []
    for shipment in network.shipments:
        pickups, deliveries = network.pickups(shipment), network.deliveries(shipment)
        if not (pickups and deliveries):
            events += map(Event, pickups + deliveries)
        for pickup, delivery in product(pickups, deliveries):
            events += [Event(pickup, len(events) + 1), Event(delivery, len(events))]
    return [*events, Event(network.start), Event(network.end)]


def _vehicle_type(network: Network, each: VehicleClass, requests: int, events: int) -> VehicleType:
    arcs = each.arcs.copy()
    arcs[network.start, network.end] = False
    spans = zip(each.earliest.tolist(), each.latest.tolist(), strict=True)
    timing = TimeResource([[(first, last)] if first <= last else [] for first, last in spans])
    return VehicleType(
        each, arcs, np.zeros(arcs.shape), 0, min(len(each.vehicles), requests), timing, FlagResource(events)
    )


def objection(problem: Problem) -> str | None:
    events = sum(2 * max(1, len(s.pickups)) * max(1, len(s.deliveries)) for s in problem.shipments)
    limits = {
        "a horizon of more than 17 years": problem.end_time - problem.start_time > LARGEST,
        f"more than {_MOST_EVENTS // 2:,} ways to serve the shipments": events > _MOST_EVENTS,
        f"more than {_MOST_BREAKS:,} breaks": any(len(v.breaks) > _MOST_BREAKS for v in problem.vehicles),
    }
    return ", ".join(name for name, is_passed in limits.items() if is_passed) or None


def size(network: Network) -> int:
    """Each vehicle type has tables over all pairs of nodes."""
    return len(network.classes) * (network.end + 1) ** 2
