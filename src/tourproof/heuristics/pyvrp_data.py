"""A network as PyVRP sees it: capacities, one window for each visit, prizes, and the costs of arcs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyvrp

from tourproof.formulations.network import Floats, Network, VehicleClass
from tourproof.model import TimeWindow

TYPICAL_ARC = 1000
"""PyVRP wants whole costs, so they are scaled to make the mean arc this dear."""
_PROHIBITIVE = 10**9
_MOST_LOAD = 10**10


def problem_data(
    network: Network, nodes: list[int], costs: Sequence[Floats], may_skip: bool
) -> pyvrp.ProblemData:
    """Client k is `nodes[k]`. Each node is a location, and its service is part of the arcs that leave it."""
    classes = network.classes
    typical = np.concatenate([cost[each.arcs] for each, cost in zip(classes, costs, strict=True)]).mean()
    scale = TYPICAL_ARC / typical if typical > 0 else 1.0
    # Only its arcs tell which visits such a vehicle has to begin with.
    held = {route.vehicle for route in network.problem.injected.routes}
    distances: list[Any] = []
    durations: list[Any] = []
    for each, cost in zip(classes, costs, strict=True):
        distances.append(np.clip(np.rint(scale * cost), 0, _PROHIBITIVE).astype(np.int64))
        if each.vehicles[0] in held:
            distances[-1][~each.arcs] = _PROHIBITIVE
        distances[-1][:, sorted(set(nodes) - set(each.nodes))] = _PROHIBITIVE
        durations.append(np.minimum(each.gap, _PROHIBITIVE) * network.is_timed)
    for matrix in (*distances, *durations):
        np.fill_diagonal(matrix, 0)
        matrix[network.start, network.end] = 0
    kinds = sorted({kind for each in classes for kind in each.vehicle.load_limits})
    clients, groups = _clients(network, nodes, kinds, scale, may_skip)
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in range(network.end + 1)],
        clients=clients,
        depots=[pyvrp.Depot(network.start), pyvrp.Depot(network.end)],
        vehicle_types=[_vehicle_type(network, each, k, kinds) for k, each in enumerate(classes)],
        distance_matrices=distances,
        duration_matrices=durations,
        groups=groups,
    )


def _window(network: Network, windows: Sequence[TimeWindow]) -> tuple[int, int]:
    widest, zero = max(windows, key=lambda window: window.end - window.start), network.problem.start_time
    return (max(0, widest.start - zero), max(0, widest.end - zero)) if network.is_timed else (0, 2**63 - 1)


def _clients(
    network: Network, nodes: list[int], kinds: list[str], scale: float, may_skip: bool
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
        prize = 1000 * TYPICAL_ARC if penalty is None else min(round(scale * penalty), 100 * TYPICAL_ARC)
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


def _vehicle_type(network: Network, each: VehicleClass, profile: int, kinds: list[str]) -> pyvrp.VehicleType:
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
    )
