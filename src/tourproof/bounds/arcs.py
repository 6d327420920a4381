"""The relaxations with arcs: alone, with the loads that flow along them, and with the time as well."""

import time
from collections.abc import Callable

from tourproof.bounds.arc_model import ArcModel
from tourproof.bounds.layer import Layer
from tourproof.bounds.resources import Resource, clock, running_total
from tourproof.bounds.run import RelaxationRun
from tourproof.bounds.vehicle_types import VehicleType, vehicle_types_of
from tourproof.formulations.network import Network

# Each vehicle type has its own copy of the nodes, and each resource doubles the columns.
_MOST_NODES, _MOST_TYPES, _MOST_LOADS = 4000, 8, 2
_MOST_ROUNDS = 30
_STALLED = 1e-3
"""The rounds end once one moves the optimum by less than this share, and the bound is as near to it."""
_ROUNDS_OF_GAIN = 5
"""Or once this many rounds like the latest would not reach the best bound from elsewhere."""
_LARGE, _BEHIND = 500, 0.97
"""On more nodes than this flows are slow, and are not tried once the arcs trail the best bound so far."""


def prove_plain(network: Network, run: RelaxationRun) -> None:
    _converge(network, run, _types(network), lambda _: [])


def prove_with_loads(network: Network, run: RelaxationRun) -> None:
    types = _types(network) if _is_worth_flows(network, run) else []
    if any(vehicle.loads for vehicle in types):
        _converge(network, run, types, _tightest_loads)


def prove_with_times(network: Network, run: RelaxationRun) -> None:
    if _is_worth_flows(network, run) and network.is_timed:
        _converge(network, run, _types(network), lambda vehicle: [clock(vehicle), *_tightest_loads(vehicle)])


def _is_worth_flows(network: Network, run: RelaxationRun) -> bool:
    value = run.arc_value
    return len(network.nodes) <= _LARGE or value is None or value >= _BEHIND * run.best_bound


def _types(network: Network) -> list[VehicleType]:
    return vehicle_types_of(network, min(_MOST_TYPES, _MOST_NODES // len(network.nodes)))


def _tightest_loads(vehicle: VehicleType) -> list[Resource]:
    loads = sorted(vehicle.loads, key=lambda load: -load.use.sum() / load.limit)
    return [running_total(load) for load in loads[:_MOST_LOADS]]


def _converge(
    network: Network,
    run: RelaxationRun,
    types: list[VehicleType],
    resources: Callable[[VehicleType], list[Resource]],
) -> None:
    model = ArcModel(network, [Layer(vehicle, resources(vehicle)) for vehicle in types])
    for _ in range(_MOST_ROUNDS):
        began, before = time.monotonic(), model.value
        if not (model.run_round(run) and model.has_grown):
            return
        change = abs(model.value - before)
        is_stalled = max(change, model.value - run.own_bound) <= _STALLED * model.value
        is_hopeless = model.value + _ROUNDS_OF_GAIN * change < run.best_bound
        # A round that is cut short proves next to nothing.
        if is_stalled or is_hopeless or run.remaining < time.monotonic() - began:
            return
