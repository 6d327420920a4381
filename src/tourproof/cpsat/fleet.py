"""`cpsat-fleet`: one multiple circuit for all routes, with a layer for each class of identical vehicles."""

from ortools.sat.python import cp_model as cp

from tourproof.cpsat.layers import ClassLayer, Layer, VehicleLayer
from tourproof.cpsat.skeleton import Skeleton
from tourproof.formulations.contract import Recipe
from tourproof.formulations.network import Network
from tourproof.formulations.search import Search


def size(network: Network) -> int:
    copies = (len(each.vehicles) if each.vehicle.used_if_empty else 1 for each in network.classes)
    return sum(
        (count + 3) * int(each.arcs.sum()) for count, each in zip(copies, network.classes, strict=True)
    )


def build(network: Network, recipe: Recipe, search: Search) -> Skeleton:
    skeleton = Skeleton(network)
    for each in skeleton.usable_classes():
        search.budget.checkpoint()
        # An empty route has no last visit to be known by.
        if len(each.vehicles) == 1 or each.vehicle.used_if_empty:
            skeleton.layers += [
                VehicleLayer(skeleton, each, (vehicle,), each.nodes) for vehicle in each.vehicles
            ]
        else:
            skeleton.layers.append(ClassLayer(skeleton, each, each.vehicles, each.nodes))
    skeleton.join_layers()
    for layer in skeleton.layers:
        search.budget.checkpoint()
        _count_routes(layer)
        if len(skeleton.layers) > 1:
            _stay_in_layer(layer)
    if skeleton.visited:
        _multiple_circuit(skeleton)
    return skeleton


def _count_routes(layer: Layer) -> None:
    empty = layer.arcs.get((layer.network.start, layer.network.end), 0)
    least = 1 if layer.vehicle.used_if_empty else 0
    layer.model.add_linear_constraint(layer.active + empty, least, len(layer.vehicles))


def _stay_in_layer(layer: Layer) -> None:
    """A layer that visits a node enters it once and leaves it once."""
    entering: dict[int, list[cp.IntVar]] = {}
    leaving: dict[int, list[cp.IntVar]] = {}
    for (i, j), x in layer.arcs.items():
        leaving.setdefault(i, []).append(x)
        entering.setdefault(j, []).append(x)
    for node, visits in layer.visits.items():
        layer.model.add_exactly_one(~visits, *entering[node])
        layer.model.add_exactly_one(~visits, *leaving[node])


def _multiple_circuit(skeleton: Skeleton) -> None:
    """All starts and ends are the depot, node 0. A loop on a node leaves it out."""
    number = {node: position for position, node in enumerate(skeleton.visited, 1)}
    arcs: list[cp.ArcT] = [(number.get(i, 0), number.get(j, 0), x) for (i, j), x in skeleton.arcs.items()]
    arcs += [(number[node], number[node], ~visited) for node, visited in skeleton.visited.items()]
    skeleton.model.add_multiple_circuit(arcs)
