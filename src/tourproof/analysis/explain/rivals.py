"""Which shipments are most likely to be in another's way. A poor guess only costs time."""

from collections.abc import Iterable

import numpy as np

from tourproof.formulations.network import Network


def likely_rivals(network: Network, shipment: int, others: Iterable[int]) -> list[int]:
    """First those joined to it by precedence, then those that need its vehicles, its time and most room."""
    problem = network.problem
    linked = {shipment}
    pairs = [{rule.first, rule.second} for rule in problem.precedences]
    while more := {each for pair in pairs if pair & linked for each in pair} - linked:
        linked |= more
    usable = [set(each.nodes) for each in network.classes]

    def nodes(index: int) -> list[int]:
        return network.pickups(index) + network.deliveries(index)

    def fleets(index: int) -> set[int]:
        return {k for k, visits in enumerate(usable) if not visits.isdisjoint(nodes(index))}

    def due(index: int) -> int:
        windows = [network.nodes[node].visit.windows for node in nodes(index)]
        return min(spans[-1].end if spans else problem.end_time for spans in windows)

    own, own_fleets, own_time = nodes(shipment), fleets(shipment), due(shipment)

    def remoteness(index: int) -> tuple[bool, float, bool, int, int]:
        theirs, block = fleets(index), np.ix_(own, nodes(index))
        shared = [network.classes[k].arcs for k in theirs & own_fleets]
        can_adjoin = any(arcs[block].any() or arcs.T[block].any() for arcs in shared)
        load = sum(problem.shipments[index].demands.values())
        return (
            index not in linked,
            -len(shared) / max(1, len(theirs)),
            can_adjoin,
            abs(due(index) - own_time),
            -load,
        )

    return sorted(others, key=remoteness)
