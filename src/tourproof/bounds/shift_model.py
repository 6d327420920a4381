"""A relaxation without arcs: shipments are handed to shifts, which must have the room and the time."""

from itertools import combinations, product

import numpy as np

from tourproof.bounds.day import Shift, cut_day, shifts_of
from tourproof.bounds.demand import Demand
from tourproof.bounds.program import Program
from tourproof.bounds.shares import least_shares, seconds_between
from tourproof.bounds.vehicle_types import VehicleType, vehicle_types_of
from tourproof.formulations.network import Floats, Ints, Network

_MOST_CUTS = 8
_MOST_SHIFTS, _MOST_COLUMNS = 32, 20_000
_FEWEST_SHIFTS_PER_TYPE = 8
_HOUR = 3600


class _Work:
    """The least that each visit, and each route, asks of a vehicle type."""

    def __init__(self, vehicle: VehicleType, day: Floats) -> None:
        self.vehicle = vehicle
        cost, self.route_cost = least_shares(vehicle.arc_cost, vehicle.arcs)
        self.cost = cost + vehicle.visit_cost[:-2]
        moving, self.route_seconds = least_shares(vehicle.gap - vehicle.service[:, None], vehicle.arcs)
        self.seconds = moving + vehicle.service[:-2]
        self.between = {span: seconds_between(vehicle, *span) for span in combinations(day.tolist(), 2)}
        # Each is a visit's share of a limit, and the share that a route has to give.
        self.knapsacks = [(np.full(len(cost), 1 / len(cost)), 1.0)]
        self.knapsacks += [(load.use[:-2] / load.limit, 1.0) for load in vehicle.loads]
        for length in vehicle.lengths:
            use, own = least_shares(length.use, vehicle.arcs)
            self.knapsacks.append((use / length.limit, (length.limit - own) / length.limit))


class ShiftModel:
    """A shift's routes are a mix of its four corners: the earliest or latest start, and likewise end.

    The time that a route is out between two cuts of the day is linear in both, so the mix has it exactly.
    """

    def __init__(self, network: Network) -> None:
        self.network, self.program = network, Program(interior=False)
        affordable = min(_MOST_SHIFTS, _MOST_COLUMNS // len(network.shipments))
        types = vehicle_types_of(network, affordable // _FEWEST_SHIFTS_PER_TYPE)
        for cuts in range(_MOST_CUTS, -1, -1):
            self._day = cut_day(network, types, cuts)
            shifts = [list(shifts_of(vehicle, self._day)) for vehicle in types]
            if sum(map(len, shifts)) <= affordable:
                break

        sides = [(node.shipment, node.is_pickup) for node in network.nodes]
        self._sides = np.array([at for at, side in enumerate(sides) if at == 0 or side != sides[at - 1]])
        self._shipments = np.unique([sides[at][0] for at in self._sides], return_index=True)[1]

        self.demand = demand = Demand(self.program, network, types, np.array(network.shipments))
        self._out = self.program.add_rows(len(self._day) - 2)
        self.program.soften(self._out, demand.price)
        self.counts = np.concatenate([demand.routes, self._out, demand.routes_by_type])
        """Rows that are whole in any plan: all routes, those out at each cut, and those of each type."""
        self.route_columns: list[int] = []
        for vehicle, own, row in zip(types, shifts, demand.routes_by_type, strict=True):
            work = _Work(vehicle, self._day)
            for shift in own:
                self._add_shift(work, shift, row)

    def _by_shipment(self, by_node: Floats) -> Floats:
        """The least among the alternatives, for the pickup and the delivery together."""
        return np.add.reduceat(np.minimum.reduceat(by_node, self._sides), self._shipments)

    def _add_shift(self, work: _Work, shift: Shift, type_row: Ints) -> None:
        program, vehicle = self.program, work.vehicle
        in_time = shift.starts[0] <= vehicle.latest
        in_time &= vehicle.earliest + vehicle.service <= shift.ends[1]
        costs = self._by_shipment(np.where(in_time[:-2], work.cost, np.inf))
        able = np.isfinite(costs)
        if not able.any():
            return
        served = program.add_columns(costs[able], 1)
        program.put(self.demand.served[able], served, 1)

        starts, ends = np.array(sorted(set(product(shift.starts, shift.ends)))).T
        routes = program.add_columns(work.route_cost + vehicle.rate * (ends - starts), vehicle.count)
        self.route_columns += routes.tolist()
        counted = [*self.demand.routes, type_row, *self._out[shift.first_period : shift.last_period]]
        program.put(np.array(counted)[:, None], routes, 1)

        def limit(by_node: Floats, by_route: Floats | float) -> None:
            row = program.add_rows(1, upper=0)
            program.put(row, served, self._by_shipment(by_node)[able])
            program.put(row, routes, -by_route)

        for use, room in work.knapsacks:
            limit(use, room)
        limit(work.seconds / _HOUR, (ends - starts - work.route_seconds - self._rest(vehicle, shift)) / _HOUR)
        if vehicle.longest < shift.ends[1] - shift.starts[0]:
            limit(np.zeros(len(work.seconds)), (vehicle.longest - (ends - starts)) / _HOUR)
        for opens, closes in combinations(self._day[shift.first_period : shift.last_period + 2], 2):
            needed, allowance = work.between[opens, closes]
            if needed.any():
                out = ends.clip(opens, closes) - starts.clip(opens, closes)
                limit(needed / _HOUR, (out + allowance) / _HOUR)

    def _rest(self, vehicle: VehicleType, shift: Shift) -> int:
        """The seconds of the breaks that can be taken neither before the shift nor after it."""
        start, end = (self.network.problem.start_time + time for time in (shift.starts[1], shift.ends[0]))
        return sum(
            pause.min_duration
            for pause in set(vehicle.breaks)
            if start < pause.earliest_start + pause.min_duration and pause.latest_start < end
        )
