"""Subtour and rounded capacity inequalities in the MIP's variables, in a form that suits optional visits.

For a set S of visits, the routes enter S at least visited[k] times for any k in S, and at least
ceil(w(S) / Q) - sum(ceil(w[i] / Q) * (1 - visited[i])) times, the sum over the i in S with w[i] > 0.
Here Q is the largest capacity, and w any amounts of which one stay in S can cover at most Q.
"""

from collections.abc import Callable, Iterator

import numpy as np

from tourproof.cuts.growing import grown_cuts
from tourproof.formulations.loads import depot_loads
from tourproof.formulations.network import Floats, Ints
from tourproof.mip.program import Columns, Cut
from tourproof.mip.skeleton import Skeleton
from tourproof.model import LoadLimit

_LEAST_VIOLATION = 0.02
_MOST_CUTS_A_ROUND = 60


class Separator:
    def __init__(self, skeleton: Skeleton, columns: Columns) -> None:
        self._nodes = list(skeleton.visited)
        self._visited = columns.of(skeleton.visited.values())
        size = len(self._nodes)
        position = {node: index for index, node in enumerate(self._nodes)}
        # The depot is the last row and column.
        self._tails = np.array([position.get(i, size) for i, _ in skeleton.arcs], dtype=np.int64)
        self._heads = np.array([position.get(j, size) for _, j in skeleton.arcs], dtype=np.int64)
        self._arcs = columns.of(skeleton.arcs.values())
        self._loads = list(_loads(skeleton, self._nodes))

    def violated(self, x: Floats, checkpoint: Callable[[], None]) -> list[Cut]:
        """The most violated ones, and at most one for each set."""
        size = len(self._nodes)
        flow = np.zeros((size + 1, size + 1))
        flow[self._tails, self._heads] = x[self._arcs]
        flow, visited = flow[:size, :size], x[self._visited]
        found = []
        for nodes in self._candidates(flow, visited, checkpoint):
            members = np.array(nodes)
            needs = [visited[members].max()]
            for amounts, capacity in self._loads:
                absent = _trips(np.maximum(0, amounts[members]), capacity) @ (1 - visited[members])
                needs.append(_trips(amounts[members].sum(), capacity) - absent)
            entries = visited[members].sum() - flow[np.ix_(members, members)].sum()
            if (violation := max(needs) - entries) > _LEAST_VIOLATION:
                found.append((-round(violation, 3), len(nodes), nodes, int(np.argmax(needs))))
        worst = sorted(found)[:_MOST_CUTS_A_ROUND]
        return [self._cut(np.array(nodes), rule, visited) for *_, nodes, rule in worst]

    def _candidates(
        self, flow: Floats, visited: Floats, checkpoint: Callable[[], None]
    ) -> set[tuple[int, ...]]:
        shares = np.reshape([each / most for each, most in self._loads], (len(self._loads), len(flow))).T
        sets = {cut.nodes for cut in grown_cuts(shares.clip(-1, 1), flow, _MOST_CUTS_A_ROUND)}
        # That search takes every visit to be made, and misses the subtours among those made in part.
        if visited.min(initial=1) < 1 - _LEAST_VIOLATION:
            between = flow + flow.T
            for seed in np.flatnonzero(visited > _LEAST_VIOLATION).tolist():
                checkpoint()
                sets.add(_subtour(between, visited, seed))
        return sets

    def _cut(self, members: Ints, rule: int, visited: Floats) -> Cut:
        """entries + sum(factors * visited) >= least. Rule 0 is the subtour's, and the others the loads'."""
        factors, least = np.zeros(len(members)), 0.0
        if rule == 0:
            factors[visited[members].argmax()] = -1
        else:
            amounts, capacity = self._loads[rule - 1]
            factors -= _trips(np.maximum(0, amounts[members]), capacity)
            least = float(_trips(amounts[members].sum(keepdims=True), capacity)[0] + factors.sum())
        from_inside, to_inside = np.isin(self._tails, members), np.isin(self._heads, members)
        arcs, sign = self._arcs[to_inside & ~from_inside], 1.0
        # The entries are also the visits less the arcs within the set, which for a small set is sparser.
        if len(within := self._arcs[to_inside & from_inside]) < len(arcs):
            arcs, sign, factors = within, -1.0, factors + 1
        return Cut(
            np.concatenate([arcs, self._visited[members][factors != 0]]),
            np.concatenate([np.full(len(arcs), sign), factors[factors != 0]]),
            least,
        )


def _subtour(between: Floats, visited: Floats, seed: int) -> tuple[int, ...]:
    """Add the neighbour that leaves the fewest entries, again and again, and take the most violated set."""
    order, entries, ties = [seed], [visited[seed]], between[seed].copy()
    ties[seed] = -np.inf
    while (ties > 1e-6).any():
        node = int(np.where(ties > 1e-6, ties - visited, -np.inf).argmax())
        order.append(node)
        entries.append(entries[-1] + visited[node] - ties[node])
        ties += between[node]
        ties[node] = -np.inf
    violations = np.maximum.accumulate(visited[order]) - entries
    return tuple(sorted(order[: violations.round(6).argmax() + 1]))


def _trips(amounts: Ints, capacity: int) -> Ints:
    return -(-amounts // capacity)


def _loads(skeleton: Skeleton, nodes: list[int]) -> Iterator[tuple[Ints, int]]:
    """What is brought from the start, taken to the end, gained in a stay, and lost in a stay."""
    network = skeleton.network
    for kind in sorted({kind for layer in skeleton.layers for kind in layer.vehicle.load_limits}):
        limits = [layer.vehicle.load_limits.get(kind, LoadLimit()).maximum for layer in skeleton.layers]
        if None in limits or not (capacity := max(limit or 0 for limit in limits)):
            continue
        gains = np.array([network.demand(n, kind) * (1 if network.nodes[n].is_pickup else -1) for n in nodes])
        choices = [*(amounts[nodes] for amounts in depot_loads(network, kind)), gains, -gains]
        for amounts in dict.fromkeys(tuple(choice.tolist()) for choice in choices):
            if sum(amount for amount in amounts if amount > 0) > capacity:
                yield np.array(amounts, dtype=np.int64), capacity
