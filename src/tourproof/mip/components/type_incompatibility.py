"""Types that never share a vehicle, or are never aboard together."""

from itertools import product

from tourproof.formulations.aboard import of_types
from tourproof.formulations.types import conflicting_shipments, type_cliques
from tourproof.mip.algebra import Linear, total
from tourproof.mip.layers import ClassLayer
from tourproof.mip.skeleton import Skeleton


def clique(skeleton: Skeleton) -> None:
    """For each route and maximal clique of conflicting types: the sum of has[route, type] <= 1.

    Types that only may not meet are counted along the route: where a shipment is picked up or delivered,
    none of a conflicting type is aboard.
    """
    nodes: dict[str, list[int]] = {}
    for node in skeleton.visited:
        nodes.setdefault(skeleton.network.shipment_at(node).type, []).append(node)

    cliques = type_cliques(skeleton.problem, nodes, only_simultaneously=False)
    kinds = sorted({kind for types in cliques for kind in types})
    for layer in skeleton.layers if cliques else ():
        has = {kind: layer.route_peaks(f"has_{kind}", dict.fromkeys(nodes[kind], 1), 1) for kind in kinds}
        for types, route in product(cliques, layer.used):
            skeleton.add(total(has[kind][route] for kind in types) <= 1)

    cliques = type_cliques(skeleton.problem, nodes, only_simultaneously=True)
    for kind in sorted({kind for types in cliques for kind in types}):
        count = of_types(skeleton, f"aboard_{kind}", {kind}, exact=False)
        for other in sorted({other for types in cliques if kind in types for other in types} - {kind}):
            for node in nodes[other]:
                skeleton.add_if(count.after[node] <= 0, skeleton.visited[node])


def pairwise(skeleton: Skeleton) -> None:
    """For each two conflicting shipments and each vehicle: serves[a] + serves[b] <= 1 + in_turn.

    Only if they merely may not meet can in_turn be 1: one is then delivered before the other is picked up.
    On a layer with several routes, route[a] < route[b] or route[b] < route[a] also sets them apart.
    """
    for a, b, may_take_turns in conflicting_shipments(skeleton.problem, skeleton.network.servable):
        skeleton.checkpoint()
        in_turn = _in_turn(skeleton, a, b) + _in_turn(skeleton, b, a) if may_take_turns else 0
        for layer in skeleton.layers:
            apart = (
                _on_lower_route(layer, a, b) + _on_lower_route(layer, b, a)
                if isinstance(layer, ClassLayer)
                else 0
            )
            skeleton.add(layer.serves(a) + layer.serves(b) <= 1 + in_turn + apart)


def _on_lower_route(layer: ClassLayer, first: int, second: int) -> Linear:
    skeleton, side = layer.skeleton, layer.network.first_side
    is_lower = skeleton.binary("lower_route", f"{layer.name}_s{first}_s{second}")
    for shipment in (first, second):
        skeleton.add(is_lower <= layer.serves(shipment))
    for i, j in product(side(first), side(second)):
        if i in layer.visits and j in layer.visits:
            ids = skeleton.route_ids
            skeleton.add_if(ids[i] + 1 <= ids[j], is_lower, layer.visits[i], layer.visits[j])
    return is_lower


def _in_turn(skeleton: Skeleton, first: int, second: int) -> Linear:
    """A binary that puts the first shipment's delivery before the second's pickup, if they have those."""
    deliveries = skeleton.reachable(skeleton.network.deliveries(first))
    pickups = skeleton.reachable(skeleton.network.pickups(second))
    if not (deliveries and pickups):
        return 0
    in_turn, ranks = skeleton.binary("in_turn", f"s{first}_s{second}"), skeleton.ranks
    for d, p in product(deliveries, pickups):
        skeleton.add_if(ranks[d] + 1 <= ranks[p], in_turn, skeleton.visited[d], skeleton.visited[p])
    return in_turn
