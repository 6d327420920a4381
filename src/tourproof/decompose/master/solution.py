"""A solution of the master LP."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from tourproof.formulations.network import Floats
from tourproof.formulations.routes import Tour
from tourproof.kernel import Routes

ZERO = 1e-6
"""A value or a reduced cost up to this counts as none."""


@dataclass(frozen=True, eq=False)
class Solution:
    value: float
    duals: Floats
    """With the sign that each row allows, whatever the LP's tolerances."""
    routes: Routes
    """Those in use."""
    shares: Floats
    """The value of each of those."""
    is_artificial: bool
    fixed: tuple[Tour, ...] = ()
    """The routes that branching has taken out of the master."""

    @cached_property
    def paths(self) -> list[list[int]]:
        return [self.routes.path(route) for route in range(len(self.routes))]

    @property
    def in_use(self) -> list[tuple[int, list[int], float]]:
        """The vehicle type, the path and the value of each route."""
        return list(zip(self.routes.vehicle_types().tolist(), self.paths, self.shares.tolist(), strict=True))

    @cached_property
    def flows(self) -> dict[tuple[int, int, int], float]:
        """By vehicle type, tail and head."""
        flows: dict[tuple[int, int, int], float] = {}
        for vehicle_type, path, share in self.in_use:
            for tail, head in pairwise(path):
                flows[vehicle_type, tail, head] = flows.get((vehicle_type, tail, head), 0.0) + share
        return flows

    @property
    def route_count(self) -> float:
        return max(1.0, float(self.shares.sum()))

    @property
    def is_integral(self) -> bool:
        return not self.is_artificial and bool((self.shares > 1 - 10 * ZERO).all())
