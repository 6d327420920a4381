"""What a route uses up along its way. Components describe it here, and the kernel does the counting.

Arrays of amounts run over the skeleton's events, and tables over the network's nodes.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from tourproof.formulations.network import Floats, Ints, Mask
from tourproof.model import BreakRequest, DurationLimit, TimeWindow


class Surcharge(NamedTuple):
    """rate * max(0, x - threshold) + square_rate * max(0, x - square_threshold)^2"""

    threshold: float = math.inf
    rate: float = 0.0
    square_threshold: float = math.inf
    square_rate: float = 0.0

    @classmethod
    def beyond(cls, threshold: float, rate: float) -> Self:
        return cls(threshold, rate) if rate else cls()

    @classmethod
    def of_seconds(cls, limit: DurationLimit) -> Self:
        linear = cls.beyond(limit.soft_maximum, limit.cost_per_hour_after_soft / 3600)
        square = cls.beyond(limit.quadratic_soft_maximum, limit.cost_per_square_hour / 3600**2)
        return cls(*linear[:2], *square[:2])

    def __bool__(self) -> bool:
        return bool(self.rate or self.square_rate)


@dataclass(eq=False)
class TimeResource:
    """All about time. Times are the problem's own, and rates are by the second."""

    windows: list[list[tuple[int, int]]]
    """For each node, disjoint and in order. A node without any cannot be visited."""
    soft_windows: dict[int, TimeWindow] = field(default_factory=dict)
    """By node."""
    hourly: float = 0.0
    """The cost of each second from the route's start to its end."""
    longest: float = math.inf
    overtime: Surcharge = Surcharge()
    """Both are on that duration."""
    breaks: tuple[BreakRequest, ...] = ()
    ride_limits: dict[int, int] = field(default_factory=dict)
    """By the event of a pair's pickup."""


@dataclass(eq=False)
class SumResource:
    """A sum over a route's events and arcs that is at most `most`.

    No amount is negative, unless all of them and `most` are: that asks for a least sum.
    """

    name: str
    by_event: Ints | Floats
    most: float
    by_arc: Floats | None = None
    surcharge: Surcharge = Surcharge()


@dataclass(eq=False)
class LoadResource:
    """One kind of load, which never exceeds the capacity."""

    name: str
    from_start: Ints
    """What is aboard from the route's start until the event."""
    to_end: Ints
    """What is aboard from the event until the route's end."""
    carried: Ints
    """What is aboard from a pair's pickup, which has the amount, until its delivery."""
    capacity: float
    surcharge: Surcharge = Surcharge()
    """On the highest load."""
    rates: Floats | None = None
    """The cost of one unit on each arc."""


@dataclass(eq=False)
class TripLoad:
    """A sum that begins again at some nodes, and never exceeds the capacity. Only plain labels know it."""

    name: str
    by_node: Ints
    renews: Mask
    capacity: int
    begins_full: bool
    """Whether nothing can be added before the first renewal."""

    def allows(self, visits: list[int]) -> bool:
        load = self.capacity * self.begins_full
        for node in visits:
            if (load := load * (not self.renews[node]) + int(self.by_node[node])) > self.capacity:
                return False
        return True


Resource = SumResource | LoadResource
