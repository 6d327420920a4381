"""A two-index relaxation over a few arcs, which grows by pricing and by cuts."""

from collections.abc import Sequence

import numpy as np

from tourproof.bounds.capacity import vehicle_shares
from tourproof.bounds.demand import Demand
from tourproof.bounds.layer import Layer
from tourproof.bounds.program import Program
from tourproof.bounds.run import RelaxationRun
from tourproof.cuts.merging import merged_cuts
from tourproof.formulations.network import Floats, Ints, Network
from tourproof.lp.bound import ROUNDING

# Both are shares of the mean cost of a visit.
_FAINT_ARC, _FAINT_CUT = 1e-5, 1e-4


class ArcModel:
    def __init__(self, network: Network, layers: Sequence[Layer]) -> None:
        self._network, self._layers = network, layers
        self._shares = vehicle_shares(network)
        sides = [2 * node.shipment + node.is_pickup for node in network.nodes]
        self._sides, self._side_of = np.unique(sides, return_inverse=True)
        self.value = 0.0
        """The latest optimum over the chosen arcs, which is no bound."""
        self.has_grown = False
        """Whether the latest round found arcs or cuts."""

    def run_round(self, run: RelaxationRun) -> bool:
        """Solve, prove a bound, and look for arcs and cuts. False if there was no solution."""
        network, cuts, skips = self._network, run.cuts, run.skips
        program = Program(interior=True)
        demand = Demand(program, network, [layer.vehicle for layer in self._layers], self._sides // 2)
        program.upper[demand.skips] = skips
        known = [routes for up_to, routes in run.fewest_routes.items() if up_to >= skips]
        demand.ask_for_routes(max(known, default=0))
        written = [
            layer.write(program, demand.served[self._side_of], np.append(demand.routes, row))
            for layer, row in zip(self._layers, demand.routes_by_type, strict=True)
        ]
        columns, tails, heads = (np.concatenate(each) for each in zip(*written, strict=True))
        cut_rows = program.add_rows(len(cuts), upper=[cut.most for cut in cuts])
        self._write_cuts(program, cut_rows, [cut.nodes for cut in cuts], columns, tails, heads)
        if not program.solve(run):
            return False

        self.value = run.arc_value = float(program.costs @ program.values)
        scale = self.value / len(self._sides)
        tolls = np.zeros((network.end + 1, network.end + 1))
        for cut, dual in zip(cuts, program.duals[cut_rows], strict=True):
            tolls[np.ix_(cut.nodes, cut.nodes)] -= dual * (1 - ROUNDING)
        least, self.has_grown = self._price(program.duals, tolls, _FAINT_ARC * scale)
        for up_to in {skips, min(skips, run.search.ledger.fewest_skips)}:
            program.upper[demand.skips] = up_to
            run.prove_bound(program.bound() + least, up_to)

        binding = [
            cut for cut, row in zip(cuts, cut_rows, strict=True) if -program.duals[row] > _FAINT_CUT * scale
        ]
        found = merged_cuts(self._shares, tails, heads, program.values[columns])
        run.cuts = list(dict.fromkeys(binding + found))
        self.has_grown |= bool(found)
        return True

    def _write_cuts(
        self,
        program: Program,
        rows: Ints,
        sets: list[tuple[int, ...]],
        columns: Ints,
        tails: Ints,
        heads: Ints,
    ) -> None:
        holds = np.zeros((self._network.end + 1, len(sets)), dtype=np.bool_)
        for index, nodes in enumerate(sets):
            holds[nodes, index] = True
        for first in range(0, len(columns), step := 4096):
            part = slice(first, first + step)
            column, row = np.nonzero(holds[tails[part]] & holds[heads[part]])
            program.put(rows[row], columns[part][column], 1)

    def _price(self, duals: Floats, tolls: Floats, tolerance: float) -> tuple[float, bool]:
        """The least that any plan's arcs add to the bound, and whether more arcs were chosen.

        A plan enters each pickup and each delivery once at most, and leaves it for the end once at most.
        """
        entering, closing = np.zeros((2, len(self._sides)))
        has_grown = False
        for layer in self._layers:
            reduced = layer.reduced_costs(duals) + tolls
            np.minimum.at(entering, self._side_of, reduced[:, :-2].min(axis=0))
            np.minimum.at(closing, self._side_of, reduced[:-2, -1])
            has_grown |= layer.widen(reduced, tolerance)
        return float(entering.sum() + closing.sum()) * (1 + ROUNDING), has_grown
