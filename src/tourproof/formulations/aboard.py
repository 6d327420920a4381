"""How much of something is aboard at each visit. Direct models count loads and shipment types this way."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

from tourproof.formulations.network import Network

Linear: TypeAlias = Any
"""A number, or a linear expression of the back end's own kind."""


class Skeleton(Protocol):
    """What the skeletons of CP-SAT and of the MIP both offer."""

    network: Network
    visited: dict[int, Linear]

    def reachable(self, nodes: Iterable[int]) -> list[int]: ...

    def accumulate(
        self, name: str, amounts: Mapping[int, Linear], most: int, *, backward: bool, exact: bool
    ) -> Mapping[int, Linear]: ...


@dataclass(frozen=True)
class Aboard:
    """By node: the amount just before the visit, and just after it."""

    before: dict[int, Linear]
    after: dict[int, Linear]


def aboard(skeleton: Skeleton, name: str, demand: Callable[[int], int], most: int, *, exact: bool) -> Aboard:
    """The amount aboard is what was picked up on the way, plus what came from the start and is yet to go.

    The first is summed forward and the second backward, so neither needs to know the route's start load.
    Unless `exact`, the amounts may be overstated.
    """
    network = skeleton.network
    change = {n: demand(n) if network.nodes[n].is_pickup else -demand(n) for n in skeleton.visited}
    stock = {node: _from_start(skeleton, node, demand) for node in skeleton.visited}
    picked = {node: change[node] + stock[node] for node in skeleton.visited}

    def sums(part: str, amounts: dict[int, Linear], backward: bool) -> Mapping[int, Linear]:
        if all(isinstance(amount, int) and amount == 0 for amount in amounts.values()):
            return amounts
        return skeleton.accumulate(f"{name}_{part}", amounts, most, backward=backward, exact=exact)

    so_far, to_go = sums("picked_up", picked, False), sums("to_deliver", stock, True)
    after = {node: so_far[node] + to_go[node] - stock[node] for node in skeleton.visited}
    return Aboard({node: after[node] - change[node] for node in skeleton.visited}, after)


def of_types(skeleton: Skeleton, name: str, types: Collection[str], *, exact: bool) -> Aboard:
    """The number of shipments of these types that are aboard."""
    network = skeleton.network
    count = sum(network.problem.shipments[index].type in types for index in network.shipments)
    return aboard(
        skeleton, name, lambda node: int(network.shipment_at(node).type in types), count, exact=exact
    )


def _from_start(skeleton: Skeleton, node: int, demand: Callable[[int], int]) -> Linear:
    """The part of a delivery that its own pickup does not cover."""
    if skeleton.network.nodes[node].is_pickup:
        return 0
    pickups = skeleton.reachable(skeleton.network.pickups(skeleton.network.nodes[node].shipment))
    shortfalls = [max(0, demand(node) - demand(pickup)) for pickup in pickups] or [demand(node)]
    if len(set(shortfalls)) == 1:
        return shortfalls[0]
    return sum(short * skeleton.visited[p] for p, short in zip(pickups, shortfalls, strict=True))
