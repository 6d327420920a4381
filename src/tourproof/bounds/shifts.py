"""Counts skips and routes with the shift model, and bounds the cost case by case of those counts."""

import math

import numpy as np
from numpy.typing import ArrayLike

from tourproof.bounds.cases import Cases
from tourproof.bounds.run import RelaxationRun
from tourproof.bounds.shift_model import ShiftModel
from tourproof.formulations.network import Network

# A bound that rounding has lifted a hair above a whole number must not become the next one.
_MARGIN = 1e-6


def prove(network: Network, run: RelaxationRun) -> None:
    model = ShiftModel(network)
    if not run.search.ledger.skips_are_proved:
        mandatory = model.demand.skipped_mandatory
        run.search.ledger.prove_skips(min(len(mandatory), _fewest(model, mandatory, run)))
    for skips in run.skip_counts:
        model.program.upper[model.demand.skips] = skips
        for bound in Cases(model, run).bounds():
            run.prove_bound(bound, skips)
        run.fewest_routes[skips] = _fewest(model, model.route_columns, run)


def _fewest(model: ShiftModel, columns: ArrayLike, run: RelaxationRun) -> int:
    program, costs = model.program, model.program.costs
    program.costs = np.zeros(len(costs))
    program.costs[program.soft_columns] = costs[program.soft_columns]
    program.costs[np.asarray(columns, dtype=int)] = 1.0
    fewest = math.ceil(program.bound() - _MARGIN) if program.solve(run) else 0
    program.costs = costs
    return max(0, fewest)
