"""The rungs with arcs: alone, with the loads that flow along them, and with the time as well."""

import time
from collections.abc import Callable

from tourproof.bounds.arc_model import ArcModel
from tourproof.bounds.effort import Effort
from tourproof.bounds.fleets import Fleet, fleets_of
from tourproof.bounds.layer import Layer
from tourproof.bounds.resources import Resource, clock, running_total
from tourproof.formulations.network import Network

# Each fleet has its own copy of the nodes, and each resource doubles the columns.
_MOST_NODES, _MOST_FLEETS, _MOST_LOADS = 4000, 8, 2
_MOST_ROUNDS = 30
_STALLED = 1e-3
"""A rung ends once a round moves the optimum by less than this share, and the bound is as near to it."""
_ROUNDS_OF_GAIN = 5
"""Or once this many rounds like the latest would not reach the best bound from elsewhere."""
_LARGE, _BEHIND = 500, 0.97
"""On more nodes than this flows are slow, and are not tried once the arcs trail the best bound so far."""


def prove_plain(network: Network, effort: Effort) -> None:
    _converge(network, effort, _fleets(network), lambda _: [])


def prove_with_loads(network: Network, effort: Effort) -> None:
    fleets = _fleets(network) if _is_worth_flows(network, effort) else []
    if any(fleet.loads for fleet in fleets):
        _converge(network, effort, fleets, _tightest_loads)


def prove_with_times(network: Network, effort: Effort) -> None:
    if _is_worth_flows(network, effort) and network.is_timed:
        _converge(network, effort, _fleets(network), lambda fleet: [clock(fleet), *_tightest_loads(fleet)])


def _is_worth_flows(network: Network, effort: Effort) -> bool:
    value = effort.arc_value
    return len(network.nodes) <= _LARGE or value is None or value >= _BEHIND * effort.best_bound


def _fleets(network: Network) -> list[Fleet]:
    return fleets_of(network, min(_MOST_FLEETS, _MOST_NODES // len(network.nodes)))


def _tightest_loads(fleet: Fleet) -> list[Resource]:
    loads = sorted(fleet.loads, key=lambda load: -load.use.sum() / load.limit)
    return [running_total(load) for load in loads[:_MOST_LOADS]]


def _converge(
    network: Network, effort: Effort, fleets: list[Fleet], resources: Callable[[Fleet], list[Resource]]
) -> None:
    model = ArcModel(network, [Layer(fleet, resources(fleet)) for fleet in fleets])
    for _ in range(_MOST_ROUNDS):
        began, before = time.monotonic(), model.value
        if not (model.run_round(effort) and model.has_grown):
            return
        change = abs(model.value - before)
        is_stalled = max(change, model.value - effort.rung_bound) <= _STALLED * model.value
        is_hopeless = model.value + _ROUNDS_OF_GAIN * change < effort.best_bound
        # A round that is cut short proves next to nothing.
        if is_stalled or is_hopeless or effort.remaining < time.monotonic() - began:
            return
