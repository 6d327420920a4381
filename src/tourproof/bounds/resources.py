"""Quantities that grow along a route, such as the time of day or the load delivered so far."""

from dataclasses import dataclass

import numpy as np

from tourproof.bounds.vehicle_types import Knapsack, VehicleType
from tourproof.formulations.network import Floats, Ints


@dataclass(frozen=True)
class Resource:
    """At each node it lies between `low` and `high`, and an arc raises it by its `step`.

    Any further rise is idling at a node. The unit is the whole range, which keeps the program well scaled.
    """

    low: Floats
    high: Floats
    step: Floats
    seconds: float = 0.0
    """What one unit of idling adds to the route's duration."""

    def ranges(self, tails: Ints, heads: Ints) -> tuple[Floats, Floats]:
        """The least and the greatest value with which an arc may be begun."""
        step = self.step[tails, heads]
        least = np.maximum(self.low[tails], self.low[heads] - step)
        return least, np.minimum(self.high[tails], self.high[heads] - step)


def elapsed(vehicle: VehicleType) -> Floats:
    """The least seconds from the start of one event to the next, with any wait for its window."""
    return np.maximum(vehicle.gap, vehicle.earliest - vehicle.latest[:, None])


def clock(vehicle: VehicleType) -> Resource:
    first = vehicle.earliest[-2]
    unit = max(1.0, vehicle.latest[-1] - first)
    return Resource(
        (vehicle.earliest - first) / unit, (vehicle.latest - first) / unit, elapsed(vehicle) / unit, unit
    )


def running_total(load: Knapsack) -> Resource:
    use = load.use / load.limit
    high = np.maximum(use, 1.0)
    high[-2] = 0.0
    return Resource(use, high, np.broadcast_to(use, (len(use), len(use))))
