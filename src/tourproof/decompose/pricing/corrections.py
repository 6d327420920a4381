"""Route-cost corrections: where labels relax a rule, a route that the LP uses is given its true cost."""

import math
from typing import cast

from tourproof.decompose.context import Context
from tourproof.decompose.master.solution import Solution
from tourproof.decompose.pricing.pricer import Pricer, TimedPricer
from tourproof.decompose.problem.timetable import Timetable, is_above


def with_least_costs(pricer: Pricer, costs: dict[int, list[tuple[list[int], float]]]) -> Pricer:
    """For some paths of each vehicle type, in the user's units."""
    nodes = [path[1] for own in costs.values() for path, _ in own]
    return cast(TimedPricer, pricer).amended(
        lambda k, graph: graph.with_cost_corrections(costs[k]) if k in costs else graph, nodes
    )


def corrected(context: Context, pricer: Pricer, solution: Solution) -> Pricer:
    """Or the same pricer, if labels make none of the solution's routes too cheap."""
    problem = context.problem
    if problem.is_exact:
        return pricer
    timetable, graphs = cast(Timetable, context.scheduler), cast(TimedPricer, pricer).whole_graphs
    costs: dict[int, list[tuple[list[int], float]]] = {}
    for vehicle_type, path, _ in solution.in_use:
        if len(set(requests := problem.requests_on(path))) == len(requests):
            graph = graphs[vehicle_type]
            cost = timetable.alone((vehicle_type, path[1:-1])).bound - problem.refunds[vehicle_type]
            if is_above(cost * graph.weight if cost < math.inf else cost, graph.cost(path)):
                costs.setdefault(vehicle_type, []).append((path, cost))
    return with_least_costs(pricer, costs) if costs else pricer
