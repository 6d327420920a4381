"""The rows that every relaxation has: shipments are served or skipped, by so many routes."""

from collections.abc import Sequence

import numpy as np

from tourproof.bounds.program import Program
from tourproof.bounds.vehicle_types import VehicleType
from tourproof.formulations.network import Ints, Network

# Breaking a row costs as much as this many of the dearest arc or penalty.
_DEAR = 100


class Demand:
    """Each row of `served` stands for one of `shipments`, which may repeat, and wants a total of one."""

    def __init__(
        self, program: Program, network: Network, types: Sequence[VehicleType], shipments: Ints
    ) -> None:
        self._program, problem = program, network.problem
        penalties = np.array([problem.shipments[index].penalty or 0.0 for index in network.shipments])
        is_mandatory = np.array([problem.shipments[index].is_mandatory for index in network.shipments])
        dearest = max((f.arc_cost + f.visit_cost + f.rate * f.gap)[f.arcs].max() for f in types)
        self.price = _DEAR * max(1.0, dearest, penalties.max())

        self.served = program.add_rows(len(shipments), 1, 1)
        skipped = program.add_columns(penalties, 1)
        program.put(self.served, skipped[np.searchsorted(network.shipments, shipments)], 1)
        self.skipped_mandatory = skipped[is_mandatory]
        self.skips = program.add_rows(1)
        program.put(self.skips, self.skipped_mandatory, 1)

        most = np.inf if problem.max_active_vehicles is None else problem.max_active_vehicles
        self.routes = program.add_rows(1, upper=most)
        self.ask_for_routes(problem.min_active_vehicles)
        self.routes_by_type = program.add_rows(len(types), upper=[vehicle.count for vehicle in types])
        program.soften(np.concatenate([self.skips, self.routes, self.routes_by_type]), self.price)

    def ask_for_routes(self, fewest: int) -> None:
        lower, upper = self._program.lower, self._program.upper
        lower[self.routes] = lower[self.routes].clip(fewest, upper[self.routes])
