"""Capacities, soft limits, start and end intervals, and load costs."""

from functools import partial

from ortools.sat.python import cp_model as cp

from tourproof.cpsat.expressions import Expr
from tourproof.cpsat.layers import Layer
from tourproof.cpsat.skeleton import Skeleton
from tourproof.formulations.aboard import Aboard, aboard
from tourproof.formulations.loads import depot_loads, most_aboard
from tourproof.formulations.network import Floats
from tourproof.model import LoadCost, LoadInterval, LoadLimit


def cumulative(skeleton: Skeleton) -> None:
    """For each kind of load: x[i,j] => load[j] >= load[i] + change[j], and load <= the vehicle's capacity.

    The first is an equation where a minimum load could gain from overstating it.
    """
    network = skeleton.network
    for kind in sorted({kind for layer in skeleton.layers for kind in layer.vehicle.load_limits}):
        limits = {layer: layer.vehicle.load_limits.get(kind, LoadLimit()) for layer in skeleton.layers}
        everything = most_aboard(network, kind)
        most = min(everything, max(everything if x.maximum is None else x.maximum for x in limits.values()))
        exact = any(limit.at_start.minimum or limit.at_end.minimum for limit in limits.values())
        load = aboard(skeleton, f"load_{kind}", partial(network.demand, kind=kind), most, exact=exact)
        fullest = {
            n: (load.after if network.nodes[n].is_pickup else load.before)[n] for n in skeleton.visited
        }
        for layer, limit in limits.items():
            if limit.maximum is not None and limit.maximum < everything:
                _capacity(layer, kind, fullest, limit.maximum)
            _interval(layer, layer.firsts, load.before, limit.at_start, most)
            _interval(layer, layer.lasts, load.after, limit.at_end, most)
            if limit.cost_per_unit_above_soft and limit.soft_maximum < most:
                _soft_limit(layer, kind, fullest, limit, most)
            each = layer.vehicle_class
            if limit.cost_per_kilometer:
                _load_cost(layer, f"{kind}_km", load, limit.cost_per_kilometer, each.meters / 1000, most)
            if limit.cost_per_traveled_hour:
                _load_cost(
                    layer, f"{kind}_hour", load, limit.cost_per_traveled_hour, each.travel / 3600, most
                )


def _capacity(layer: Layer, kind: str, fullest: dict[int, Expr], capacity: int) -> None:
    for node, visits in layer.visits.items():
        layer.model.add(fullest[node] <= capacity).only_enforce_if(visits)
    # Implied, for the LP: what is aboard at the starts fits into the vehicles, and so does that at the ends.
    for amounts in depot_loads(layer.network, kind):
        if terms := [int(amounts[node]) * visits for node, visits in layer.visits.items() if amounts[node]]:
            layer.model.add(sum(terms) <= capacity * layer.active)


def _interval(
    layer: Layer,
    arcs: dict[int, cp.IntVar],
    load: dict[int, Expr],
    allowed: LoadInterval,
    most: int,
) -> None:
    for node, x in arcs.items():
        if allowed.minimum:
            layer.model.add(load[node] >= min(allowed.minimum, most + 1)).only_enforce_if(x)
        if allowed.maximum is not None and allowed.maximum < most:
            layer.model.add(load[node] <= allowed.maximum).only_enforce_if(x)
    if allowed.minimum and (empty := layer.arcs.get((layer.network.start, layer.network.end))) is not None:
        layer.model.add(empty == 0)


def _soft_limit(layer: Layer, kind: str, fullest: dict[int, Expr], limit: LoadLimit, most: int) -> None:
    """The excess of each route is at least load - soft maximum at each of its visits."""
    over = {node: load - limit.soft_maximum for node, load in fullest.items()}
    for route, excess in layer.route_peaks(f"over_{kind}", over, most - limit.soft_maximum).items():
        layer.skeleton.charge_if(
            layer.used[route], limit.cost_per_unit_above_soft, excess, f"paid_{excess.name}"
        )


def _load_cost(layer: Layer, name: str, load: Aboard, cost: LoadCost, lengths: Floats, most: int) -> None:
    """Each arc pays its length times the rates, on the parts of its load below and above the threshold.

    The lower part equals min(load, threshold), so the rate may rise or fall there.
    """
    model, network, threshold = layer.model, layer.network, min(cost.threshold, most)
    carried, lower = {}, {}
    for node in layer.visits:
        for is_leaving, amount in ((True, load.after[node]), (False, load.before[node])):
            if is_leaving or node in layer.firsts:
                at = f"{layer.name},{'from' if is_leaving else 'to'}_{network.name(node)}"
                carried[node, is_leaving] = whole = model.new_int_var(0, most, f"carried_{name}[{at}]")
                lower[node, is_leaving] = part = model.new_int_var(0, threshold, f"lower_{name}[{at}]")
                model.add(whole >= amount).only_enforce_if(layer.visits[node])
                model.add_min_equality(part, [whole, threshold])
    for (i, j), x in layer.arcs.items():
        if (key := (j, False) if i == network.start else (i, True)) in carried:
            length = float(lengths[i, j])
            layer.skeleton.charge_if(x, cost.below * length, lower[key], f"below_{name}_{x.name}")
            layer.skeleton.charge_if(
                x, cost.above * length, carried[key] - lower[key], f"above_{name}_{x.name}"
            )
