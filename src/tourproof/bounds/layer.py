"""A vehicle type's part of the two-index LP: the arcs in use, their rows, and the prices of the others."""

from collections.abc import Sequence

import numpy as np

from tourproof.bounds.program import Program
from tourproof.bounds.resources import Resource, elapsed
from tourproof.bounds.vehicle_types import Knapsack, VehicleType
from tourproof.formulations.network import Floats, Ints, Mask
from tourproof.lp.bound import ROUNDING

_FIRST_ARCS_PER_NODE, _NEW_ARCS_PER_NODE = 6, 3


class Layer:
    """An arc has a column for each corner of its resources' ranges, so no row ties a resource to an arc.

    Rows: as much enters a node as leaves it; a resource leaves a node as it came, plus what is idled there;
    and all arcs together keep within each knapsack times the number of routes.
    """

    def __init__(self, vehicle: VehicleType, resources: Sequence[Resource]) -> None:
        self.vehicle, self._resources = vehicle, resources
        seconds = elapsed(vehicle)
        self._cost = vehicle.arc_cost + vehicle.visit_cost + vehicle.rate * seconds
        self._duration = Knapsack(
            seconds, max(1.0, min(vehicle.longest, vehicle.latest[-1] - vehicle.earliest[-2]))
        )
        loads = [Knapsack(np.broadcast_to(load.use, seconds.shape), load.limit) for load in vehicle.loads]
        self._knapsacks = [self._duration, *loads, *vehicle.lengths]
        nearness = vehicle.arc_cost + vehicle.rate * (seconds - vehicle.service[:, None])
        self._chosen = vehicle.arcs & _least(nearness, _FIRST_ARCS_PER_NODE)
        self._chosen[-2], self._chosen[:, -1] = vehicle.arcs[-2], vehicle.arcs[:, -1]

    def write(self, program: Program, served: Ints, counted: Ints) -> tuple[Ints, Ints, Ints]:
        """Entering a node adds to its row of `served`, and a route to all rows of `counted`.

        Returns the new columns, with their tails and heads.
        """
        self._served, self._counted, size = served, counted, len(served)
        tails, heads, values = self._corners()
        # Their part of the bound comes from `reduced_costs`, with that of the arcs that are left out.
        columns = program.add_columns(self._cost[tails, heads], most=0)
        leaves, enters = tails < size, heads < size

        def balance(leaving: Floats, entering: Floats) -> Ints:
            rows = program.add_rows(size, 0, 0)
            program.put(rows[tails[leaves]], columns[leaves], leaving[leaves])
            program.put(rows[heads[enters]], columns[enters], -entering[enters])
            return rows

        program.put(self._served[heads[enters]], columns[enters], 1)
        program.put(counted[:, None], columns[~leaves], 1)
        self._passed = balance(np.ones(len(columns)), np.ones(len(columns)))
        self._spent = program.add_rows(len(self._knapsacks), upper=0)
        for row, knapsack in zip(self._spent, self._knapsacks, strict=True):
            program.put(row, columns, knapsack.use[tails, heads] / knapsack.limit - ~leaves)
        self._carried = []
        for resource, value in zip(self._resources, values, strict=True):
            low = resource.low
            rows = balance(value - low[tails], value + resource.step[tails, heads] - low[heads])
            costs = np.full(size, self.vehicle.rate * resource.seconds)
            idle = program.add_columns(costs, most=(resource.high - low)[:size].clip(0))
            program.put(rows, idle, -1)
            program.put(self._spent[0], idle, resource.seconds / self._duration.limit)
            self._carried.append(rows)
        return columns, tails, heads

    def _corners(self) -> tuple[Ints, Ints, list[Floats]]:
        """Each column's tail and head, and each resource's value at its tail."""
        tails, heads = np.nonzero(self._chosen)
        values: list[Floats] = []
        for resource in self._resources:
            least, greatest = resource.ranges(tails, heads)
            wide = np.flatnonzero(greatest > least)
            copies = np.append(np.arange(len(tails)), wide)
            tails, heads = tails[copies], heads[copies]
            values = [*(value[copies] for value in values), np.append(least, greatest[wide])]
        return tails, heads, values

    def reduced_costs(self, duals: Floats) -> Floats:
        """That of each arc's cheapest corner, chosen or not, less what rounding may have added."""

        def at_nodes(rows: Ints) -> Floats:
            return np.append(duals[rows], [0.0, 0.0])

        passed, served = at_nodes(self._passed), at_nodes(self._served)
        by_route = duals[self._spent].sum() - duals[self._counted].sum()
        reduced = self._cost * (1 - ROUNDING) - passed[:, None] + (passed - served)
        reduced[-2] += by_route
        for dual, knapsack in zip(duals[self._spent], self._knapsacks, strict=True):
            reduced -= dual * (1 - ROUNDING) / knapsack.limit * knapsack.use
        nodes = np.arange(len(reduced))
        for resource, rows in zip(self._resources, self._carried, strict=True):
            worth = at_nodes(rows)
            least, greatest = resource.ranges(nodes[:, None], nodes[None, :])
            slope = worth - worth[:, None]
            reduced += np.minimum(slope * least, slope * greatest)
            reduced += worth * (resource.step - resource.low) + (worth * resource.low)[:, None]
        reduced -= ROUNDING * np.abs(duals).max()
        return reduced

    def widen(self, reduced: Floats, tolerance: float) -> bool:
        """Choose the most promising of the other arcs. False if there are none."""
        promising = (reduced < -tolerance) & ~self._chosen
        if not promising.any():
            return False
        self._chosen |= promising & _least(np.where(promising, reduced, 0.0), _NEW_ARCS_PER_NODE)
        return True


def _least(costs: Floats, count: int) -> Mask:
    """The cheapest few of each row and of each column."""
    chosen = np.zeros(costs.shape, dtype=np.bool_)
    count = min(count, len(costs))
    for axis in (0, 1):
        cheapest = np.argpartition(costs, count - 1, axis).take(np.arange(count), axis)
        np.put_along_axis(chosen, cheapest, True, axis)
    return chosen
