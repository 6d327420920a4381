"""`cpsat-vehicle`: a circuit for each vehicle, through its start, the visits that it makes, and its end."""

from itertools import pairwise

from ortools.sat.python import cp_model as cp
from ortools.sat.python.cp_model_helper import Literal

from tourproof.cpsat.layers import VehicleLayer
from tourproof.cpsat.skeleton import Skeleton
from tourproof.formulations.contract import Recipe
from tourproof.formulations.network import Network
from tourproof.formulations.search import Search
from tourproof.formulations.symmetry import useful_vehicles


def size(network: Network) -> int:
    return sum((len(each.vehicles) + 3) * int(each.arcs.sum()) for each in network.classes)


def build(network: Network, recipe: Recipe, search: Search) -> Skeleton:
    skeleton = Skeleton(network)
    skeleton.ordered = bool(recipe.options["symmetry"])
    layers = []
    for each in skeleton.usable_classes():
        ordered = (
            useful_vehicles(network, each) if skeleton.ordered else dict.fromkeys(each.vehicles, each.nodes)
        )
        alike = []
        for vehicle, nodes in ordered.items():
            search.budget.checkpoint()
            alike.append(VehicleLayer(skeleton, each, (vehicle,), nodes))
            _circuit(alike[-1])
        if skeleton.ordered:
            for before, after in pairwise(alike):
                _in_order(before, after)
        layers += alike
    skeleton.layers += layers
    skeleton.join_layers()
    if recipe.options["intervals"] and network.is_timed:
        for layer in layers:
            search.budget.checkpoint()
            skeleton.model.add_no_overlap(layer.intervals)
    return skeleton


def _circuit(layer: VehicleLayer) -> None:
    """The start and the end are one node, 0. A loop on a node leaves it out."""
    start, end = layer.network.start, layer.network.end
    number = {start: 0, end: 0} | {node: position for position, node in enumerate(layer.visits, 1)}
    arcs: list[cp.ArcT] = [(number[i], number[j], x) for (i, j), x in layer.arcs.items()]
    arcs += [(number[node], number[node], ~visits) for node, visits in layer.visits.items()]
    idle: Literal | None = layer.arcs.get((start, end))
    if idle is None:
        idle = layer.model.new_constant(0) if layer.vehicle.used_if_empty else ~layer.used[layer.name]
        arcs.append((0, 0, idle))
    layer.model.add_circuit(arcs)
    # A circuit that leaves out node 0 could still run through the others.
    for visits in layer.visits.values():
        layer.model.add_implication(idle, ~visits)


def _in_order(before: VehicleLayer, after: VehicleLayer) -> None:
    """serves[after, s] <= the sum of serves[before, r] over all r < s."""
    nodes = before.network.nodes
    for node, visits in after.visits.items():
        lower = [x for other, x in before.visits.items() if nodes[other].shipment < nodes[node].shipment]
        after.model.add_bool_or(~visits, *lower)
