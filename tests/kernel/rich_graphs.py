"""Pickup and delivery with wide windows, given straight to the kernel. Such a graph has many label states."""

import math

import numpy as np

from tourproof.kernel import (
    FlagResource,
    Flow,
    LoadResource,
    RichGraph,
    Rows,
    SumResource,
    TimeResource,
    Unloading,
)

_FREE = (math.inf, 0.0, math.inf, 0.0)


class PairProblem:
    """The pickups come first, then the deliveries, the start and the end."""

    def __init__(self, seed, pairs, *, horizon=420, hourly=0.0):
        rng = np.random.default_rng(seed)
        self.pairs, self.size, self._horizon, self._hourly = pairs, 2 * pairs + 2, horizon, hourly
        points = rng.random((self.size, 2)) * 60
        self._gaps = np.ceil(np.linalg.norm(points[:, None] - points, axis=2)) + 20
        opens = rng.integers(0, horizon // 2, 2 * pairs).tolist()
        self._windows = [[(each, each + horizon // 2)] for each in opens] + [[(0, horizon)]] * 2
        self._request_of = [*range(pairs)] + [pairs] * (pairs + 2)
        self.rows = Rows(self._request_of, 1, [Flow(range(self.size), [node]) for node in range(pairs)])
        self.duals = rng.uniform(90, 150, pairs) * (1 + hourly)

    def graph(self):
        """A new one, which shares no cache."""
        pairs, size = self.pairs, self.size
        costs = self._gaps.copy()
        costs[:, -2] = costs[-1, :] = costs[-2, -1] = math.inf
        np.fill_diagonal(costs, math.inf)
        events = [(k, k % pairs, (k + pairs) % (2 * pairs), k < pairs, math.inf) for k in range(2 * pairs)]
        events += [(node, -1, -1, False, math.inf) for node in (size - 2, size - 1)]
        time = TimeResource(
            horizon=self._horizon,
            gap=self._gaps,
            delay=np.zeros((size, size)),
            shortest=self._gaps,
            service=np.zeros(size),
            windows=self._windows,
            softs=[(0, 0, self._horizon, 0)] * size,
            breaks=[],
            hourly=self._hourly,
            longest=math.inf,
            overtime=_FREE,
        )
        graph = RichGraph(
            vehicle_type=0,
            request_of=self._request_of,
            events=events,
            costs=costs,
            clock=time,
            sums=[SumResource(np.array([1.0] * (size - 2) + [0, 0]), None, size - 2, _FREE)],
            loads=[LoadResource(np.zeros(size), np.zeros(size), np.ones(size), 4, _FREE, None)],
            flags=FlagResource(0, [], [], [], [], []),
            unloading=Unloading.ANY,
            leading=-1,
        )
        return graph.with_ng_sets([range(min(pairs, 8))] * size)
