"""The best plan that can be put together from the routes of many: a small set-partitioning MIP."""

import math
from typing import Any

import numpy as np

from tourproof.decompose._kernel import Routes
from tourproof.decompose.context import Context

_MOST_ROUTES, _MOST_NODES = 3000, 50
# Of one simplex step, for each entry of the matrix.
_STEP_WORK = 8


class Stock:
    """The latest routes of good plans, at their costs in the user's units."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._routes = Routes()

    def add(self, routes: Routes) -> None:
        self._routes = _joined(routes, self._routes)

    def recombined(self, best: Routes) -> tuple[Routes, int]:
        """No worse than `best`, which serves every mandatory item. Also the work that it took."""
        import highspy

        routes, context = _joined(best, self._routes), self._context
        highs: Any = highspy.Highs()
        options = {
            "output_flag": False,
            "mip_max_nodes": _MOST_NODES,
            "mip_pscost_minreliable": 0,
            "time_limit": context.stop.remaining / 2,
        }
        for name, value in options.items():
            highs.setOptionValue(name, value)
        entries = self._fill(highs, routes)
        known = highspy.HighsSolution()
        known.col_value = np.isin(routes.keys(), best.keys()).astype(np.float64)
        highs.setSolution(known)
        highs.cbMipInterrupt += lambda event: event.interrupt(context.stop.remaining == 0)
        highs.run()
        work = _STEP_WORK * entries * max(1000, highs.getInfo().simplex_iteration_count)
        chosen = np.flatnonzero(np.array(highs.getSolution().col_value) > 0.5)
        return (routes.take(chosen) if len(chosen) else best), work

    def _fill(self, highs: Any, routes: Routes) -> int:
        """A row for each item, each fleet and all fleets. A route earns its items' penalties."""
        skeleton, count = self._context.skeleton, len(routes)
        items, fleets = len(skeleton.items), skeleton.fleets
        lower = [item not in skeleton.penalties for item in range(items)] + [each.fewest for each in fleets]
        upper = [1] * items + [each.most for each in fleets]
        limits = np.array([[*lower, skeleton.fewest_routes], [*upper, skeleton.most_routes]], np.float64)
        highs.addRows(limits.shape[1], *limits, 0, [], [], [])
        rows, starts, costs = list[int](), [], routes.costs().copy()
        for route, fleet in enumerate(routes.fleets().tolist()):
            served = self._context.items_on(routes.path(route))
            starts.append(len(rows))
            rows += [*served, items + fleet, items + len(fleets)]
            costs[route] -= math.fsum(skeleton.penalties.get(item, 0.0) for item in served)
        highs.addCols(
            count, costs, np.zeros(count), np.ones(count), len(rows), starts, rows, np.ones(len(rows))
        )
        highs.changeColsIntegrality(count, np.arange(count), np.ones(count, np.uint8))
        return len(rows)


def _joined(new: Routes, old: Routes) -> Routes:
    """Each once. The oldest go if there are too many."""
    routes = Routes()
    routes.extend(new)
    routes.extend(old)
    return routes.take(np.sort(np.unique(routes.keys(), return_index=True)[1])[:_MOST_ROUTES])
