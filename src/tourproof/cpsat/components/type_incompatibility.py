"""Types that never share a vehicle, or are never aboard together."""

from itertools import product

from ortools.sat.python import cp_model as cp

from tourproof.cpsat.layers import ClassLayer
from tourproof.cpsat.skeleton import Skeleton
from tourproof.formulations.aboard import of_types
from tourproof.formulations.types import conflicting_shipments, type_cliques


def clique(skeleton: Skeleton) -> None:
    """For each maximal clique of conflicting types: a route has at most one of them.

    Types that only may not meet are counted along the route: where a shipment is picked up or delivered,
    none of a conflicting type is aboard.
    """
    network, model = skeleton.network, skeleton.model
    nodes: dict[str, list[int]] = {}
    for node in skeleton.visited:
        nodes.setdefault(network.shipment_at(node).type, []).append(node)

    cliques = type_cliques(skeleton.problem, nodes, only_simultaneously=False)
    for layer in skeleton.layers:
        kinds = sorted({kind for types in cliques for kind in types})
        has = {kind: layer.route_peaks(f"has_{kind}", dict.fromkeys(nodes[kind], 1), 1) for kind in kinds}
        for types, route in product(cliques, layer.used):
            model.add_at_most_one(has[kind][route] for kind in types)

    cliques = type_cliques(skeleton.problem, nodes, only_simultaneously=True)
    for kind in sorted({kind for types in cliques for kind in types}):
        count = of_types(skeleton, f"aboard_{kind}", {kind}, exact=False)
        for other in sorted({other for types in cliques if kind in types for other in types} - {kind}):
            for node in nodes[other]:
                model.add(count.after[node] <= 0).only_enforce_if(skeleton.visited[node])


def pairwise(skeleton: Skeleton) -> None:
    """For each two conflicting shipments: they are on different routes or, if they only may not meet,
    one is delivered before the other is picked up."""
    network = skeleton.network
    for a, b, may_take_turns in conflicting_shipments(skeleton.problem, network.servable):
        turns = [_in_turn(skeleton, a, b), _in_turn(skeleton, b, a)] if may_take_turns else []
        together = [~turn for turn in turns if turn is not None]
        for layer, i, j in product(skeleton.layers, network.first_side(a), network.first_side(b)):
            if i in layer.visits and j in layer.visits:
                clash = [layer.visits[i], layer.visits[j], *together]
                if isinstance(layer, ClassLayer):
                    skeleton.model.add(skeleton.route_ids[i] != skeleton.route_ids[j]).only_enforce_if(clash)
                else:
                    skeleton.model.add_bool_or(~literal for literal in clash)


def _in_turn(skeleton: Skeleton, first: int, second: int) -> cp.IntVar | None:
    """A literal that puts the first shipment's delivery before the second's pickup, if they have those."""
    deliveries = skeleton.reachable(skeleton.network.deliveries(first))
    pickups = skeleton.reachable(skeleton.network.pickups(second))
    if not (deliveries and pickups):
        return None
    in_turn = skeleton.model.new_bool_var(f"in_turn[s{first},s{second}]")
    for d, p in product(deliveries, pickups):
        chosen = [in_turn, skeleton.visited[d], skeleton.visited[p]]
        skeleton.model.add(skeleton.ranks[d] < skeleton.ranks[p]).only_enforce_if(chosen)
    return in_turn
