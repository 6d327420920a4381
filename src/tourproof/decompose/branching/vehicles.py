"""Branching on the number of vehicles. A part of a vehicle's fixed cost is a gap that cuts hardly close."""

import numpy as np

from tourproof.decompose.branching.flows import Candidate
from tourproof.decompose.branching.rule import Branching, BranchingRule
from tourproof.decompose.generation.relaxation import Relaxation


class VehicleCount(BranchingRule):
    part_of_the_gap = 0.7
    """It is urgent if rounding a count up would cost this much."""

    def urgent(self, relaxation: Relaxation) -> Branching | None:
        skeleton, objective, solution = relaxation.context.skeleton, relaxation.objective, relaxation.solution
        if solution.is_artificial or not skeleton.vehicle_types:
            return None
        costs = [objective.weight * each.source.vehicle.fixed_cost for each in skeleton.vehicle_types]
        counts = np.bincount(solution.routes.vehicle_types(), solution.shares, len(costs)).tolist()
        by_type = [(k, counts[k], costs[k]) for k in range(len(costs)) if len(costs) > 1]
        found = {
            Candidate("routes", owner): count
            for owner, count, cost in [(-1, sum(counts), min(costs)), *by_type]
            if abs(count - round(count)) > 1e-3
            and cost * (-count % 1) > self.part_of_the_gap * objective.gap(solution.value)
        }
        if not found:
            return None
        best = max(found, key=lambda each: each.lp_score(relaxation, found[each]) if len(found) > 1 else 0)
        return best.branching(skeleton, found[best])
