"""A network as PyVRP sees it: capacities, one window a visit, prizes, and the costs of arcs and time."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyvrp

from tourproof.formulations.network import Floats, Network
from tourproof.model import TimeWindow

# PyVRP wants whole costs, so they are scaled to make the mean arc this dear: more, if a second has a cost.
_TYPICAL_ARC, _FINE_ARC = 1000, 100_000
_PROHIBITIVE = 10**9
_MOST_LOAD = 10**10


class Rates(NamedTuple):
    """Of one class of vehicles."""

    arcs: Floats
    second: float = 0.0
    """The cost of each, from a route's start to its end."""
    longest: float = math.inf
    """The limit on that time."""


def typical_arc(rates: Sequence[Rates]) -> int:
    return _FINE_ARC if any(each.second for each in rates) else _TYPICAL_ARC


def problem_data(
    network: Network, nodes: list[int], rates: Sequence[Rates], may_skip: bool
) -> pyvrp.ProblemData:
    """Client k is `nodes[k]`. Each node is a location, and its service is part of the arcs that leave it."""
    classes, arc = network.classes, typical_arc(rates)
    both = list(zip(classes, rates, strict=True))
    typical = np.concatenate([(own.arcs + own.second * each.gap)[each.arcs] for each, own in both]).mean()
    scale = arc / typical if typical > 0 else 1.0
    # Only its arcs tell which visits such a vehicle has to begin with.
    held = {route.vehicle for route in network.problem.injected.routes}
    distances: list[Any] = []
    durations: list[Any] = []
    for each, own in both:
        distances.append(np.clip(np.rint(scale * own.arcs), 0, _PROHIBITIVE).astype(np.int64))
        if each.vehicles[0] in held:
            distances[-1][~each.arcs] = _PROHIBITIVE
        distances[-1][:, sorted(set(nodes) - set(each.nodes))] = _PROHIBITIVE
        durations.append(np.minimum(each.gap, _PROHIBITIVE) * network.is_timed)
    for matrix in (*distances, *durations):
        np.fill_diagonal(matrix, 0)
        matrix[network.start, network.end] = 0
    kinds = sorted({kind for each in classes for kind in each.vehicle.load_limits})
    clients, groups = _clients(network, nodes, kinds, scale, arc, may_skip)
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in range(network.end + 1)],
        clients=clients,
        depots=[pyvrp.Depot(network.start), pyvrp.Depot(network.end)],
        vehicle_types=[_vehicle_type(network, k, kinds, own, scale) for k, own in enumerate(rates)],
        distance_matrices=distances,
        duration_matrices=durations,
        groups=groups,
    )


def _window(network: Network, windows: Sequence[TimeWindow]) -> tuple[int, int]:
    widest, zero = max(windows, key=lambda window: window.end - window.start), network.problem.start_time
    return (max(0, widest.start - zero), max(0, widest.end - zero)) if network.is_timed else (0, 2**63 - 1)


def _clients(
    network: Network, nodes: list[int], kinds: list[str], scale: float, arc: int, may_skip: bool
) -> tuple[list[pyvrp.Client], list[pyvrp.ClientGroup]]:
    by_shipment: dict[int, list[int]] = {}
    for node in nodes:
        by_shipment.setdefault(network.nodes[node].shipment, []).append(node)
    served = {each: set(each.nodes) for each in network.classes}
    clients: list[pyvrp.Client] = []
    groups: list[pyvrp.ClientGroup] = []
    for shipment, own in by_shipment.items():
        penalty = network.problem.shipments[shipment].penalty
        is_required = penalty is None and not may_skip
        prize = 1000 * arc if penalty is None else min(round(scale * penalty), 100 * arc)
        if len(own) > 1:
            groups.append(pyvrp.ClientGroup([len(clients) + k for k in range(len(own))], is_required))
        for node in own:
            loads, nothing = [min(network.demand(node, kind), _MOST_LOAD) for kind in kinds], [0] * len(kinds)
            server = next(each for each in network.classes if node in served[each])
            opens, closes = _window(network, server.windows[node])
            client = pyvrp.Client(
                node,
                delivery=nothing if network.nodes[node].is_pickup else loads,
                pickup=loads if network.nodes[node].is_pickup else nothing,
                tw_early=opens,
                tw_late=closes,
                prize=0 if is_required else prize,
                required=is_required and len(own) == 1,
                group=len(groups) - 1 if len(own) > 1 else None,
            )
            clients.append(client)
    return clients, groups


def _vehicle_type(
    network: Network, profile: int, kinds: list[str], rates: Rates, scale: float
) -> pyvrp.VehicleType:
    each = network.classes[profile]
    maxima = {
        kind: limit.maximum for kind, limit in each.vehicle.load_limits.items() if limit.maximum is not None
    }
    first_start, last_start = _window(network, each.windows[network.start])
    last_end = max(first_start, _window(network, each.windows[network.end])[1])
    return pyvrp.VehicleType(
        num_available=min(len(each.vehicles), network.problem.max_active_vehicles or len(network.nodes)),
        capacity=[min(maxima.get(kind, _MOST_LOAD), _MOST_LOAD) for kind in kinds],
        start_depot=0,
        end_depot=1,
        tw_early=first_start,
        start_late=min(last_start, last_end),
        tw_late=last_end,
        profile=profile,
        unit_duration_cost=round(scale * rates.second),
        shift_duration=int(min(rates.longest, 2**63 - 1)),
    )
