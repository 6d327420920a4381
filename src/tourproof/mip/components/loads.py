"""Capacities, soft limits, start and end intervals, and load costs."""

from collections.abc import Mapping
from functools import partial

from tourproof.formulations.aboard import Aboard, aboard
from tourproof.formulations.loads import depot_loads, most_aboard
from tourproof.formulations.network import Floats
from tourproof.mip.algebra import Linear, Variable, highest, total
from tourproof.mip.layers import Layer
from tourproof.mip.skeleton import Skeleton
from tourproof.model import LoadCost, LoadInterval, LoadLimit, Problem


def cumulative(skeleton: Skeleton) -> None:
    """For each kind of load: x[i,j] => load[j] >= load[i] + change[j], and load <= the vehicle's capacity.

    The first is an equation where a minimum load could gain from overstating it. The skeleton states it,
    by lifted Miller-Tucker-Zemlin inequalities or as a flow.
    """
    network = skeleton.network
    for kind in sorted({kind for layer in skeleton.layers for kind in layer.vehicle.load_limits}):
        limits = {layer: layer.vehicle.load_limits.get(kind, LoadLimit()) for layer in skeleton.layers}
        everything = most_aboard(network, kind)
        if all(
            _is_only_a_capacity(x) and (x.maximum is None or x.maximum >= everything) for x in limits.values()
        ):
            continue
        most = min(everything, max(everything if x.maximum is None else x.maximum for x in limits.values()))
        exact = any(limit.at_start.minimum or limit.at_end.minimum for limit in limits.values())
        load = aboard(skeleton, f"load_{kind}", partial(network.demand, kind=kind), most, exact=exact)
        fullest = {n: (load.after if network.nodes[n].is_pickup else load.before)[n] for n in load.after}
        for layer, limit in limits.items():
            if limit.maximum is not None and limit.maximum < everything:
                _capacity(layer, kind, fullest, limit.maximum)
            _interval(layer, layer.firsts, load.before, limit.at_start, most)
            _interval(layer, layer.lasts, load.after, limit.at_end, most)
            if limit.cost_per_unit_above_soft and limit.soft_maximum < most:
                _soft_limit(layer, kind, fullest, limit, most)
            each = layer.vehicle_class
            for unit, cost, lengths in (
                ("km", limit.cost_per_kilometer, each.meters / 1000),
                ("hour", limit.cost_per_traveled_hour, each.travel / 3600),
            ):
                if cost:
                    _load_cost(layer, f"{unit}_{kind}", load, cost, lengths, most)


def events(skeleton: Skeleton) -> None:
    """No inequality is needed, since the event graph has no event that overloads a vehicle."""


def beyond_events(problem: Problem) -> str | None:
    limits = (limit for vehicle in problem.vehicles for limit in vehicle.load_limits.values())
    if not all(map(_is_only_a_capacity, limits)):
        return "soft limits, intervals and load costs"
    if any(visit.demands for each in problem.shipments for visit in (*each.pickups, *each.deliveries)):
        return "demands of single visits"
    return None


def _is_only_a_capacity(limit: LoadLimit) -> bool:
    return limit == LoadLimit(maximum=limit.maximum)


def _capacity(layer: Layer, kind: str, fullest: Mapping[int, Linear], capacity: int) -> None:
    for node, visits in layer.visits.items():
        layer.skeleton.add_if(fullest[node] <= capacity, visits)
    # Implied, for the LP: what is aboard at the starts fits into the vehicles, and so does that at the ends.
    for amounts in depot_loads(layer.network, kind):
        if terms := [int(amounts[node]) * visits for node, visits in layer.visits.items() if amounts[node]]:
            layer.skeleton.add(total(terms) <= capacity * layer.active)


def _interval(
    layer: Layer, arcs: Mapping[int, Variable], load: Mapping[int, Linear], allowed: LoadInterval, most: int
) -> None:
    for node, x in arcs.items():
        if allowed.minimum:
            layer.skeleton.add_if(load[node] >= min(allowed.minimum, most + 1), x)
        if allowed.maximum is not None and allowed.maximum < most:
            layer.skeleton.add_if(load[node] <= allowed.maximum, x)
    if allowed.minimum:
        layer.skeleton.add(layer.arcs.get((layer.network.start, layer.network.end), 0) == 0)


def _soft_limit(layer: Layer, kind: str, fullest: Mapping[int, Linear], limit: LoadLimit, most: int) -> None:
    """The excess of each route is at least load - soft maximum at each of its visits."""
    over = {node: load - limit.soft_maximum for node, load in fullest.items()}
    for route, excess in layer.route_peaks(f"peak_{kind}", over, most - limit.soft_maximum).items():
        layer.skeleton.charge_if(
            layer.used[route], limit.cost_per_unit_above_soft, excess, f"over_{kind}", route
        )


def _load_cost(layer: Layer, name: str, load: Aboard, cost: LoadCost, lengths: Floats, most: int) -> None:
    """x[i,j] => below[i,j] + above[i,j] >= the load, and each part pays its rate times the arc's length.

    If the rate falls at the threshold, a binary keeps the upper part empty until the lower one is full.
    """
    skeleton, threshold = layer.skeleton, min(cost.threshold, most)
    for (i, j), x in layer.arcs.items():
        skeleton.checkpoint()
        carried = load.after[i] if i in layer.visits else load.before.get(j, 0)
        if not lengths[i, j] or highest(carried) <= 0:
            continue
        at = f"{layer.at(i)}_{skeleton.names[j]}"
        below = skeleton.variable(f"below_{name}", at, 0, threshold)
        above = skeleton.variable(f"above_{name}", at, 0, most - threshold)
        skeleton.add_if(below + above >= carried, x)
        if cost.above < cost.below and 0 < threshold < most:
            is_full = skeleton.binary(f"full_{name}", at)
            skeleton.add(is_full <= x)
            skeleton.add(below >= threshold * is_full)
            skeleton.add(above <= (most - threshold) * is_full)
        skeleton.charge(cost.below * float(lengths[i, j]), below)
        skeleton.charge(cost.above * float(lengths[i, j]), above)
