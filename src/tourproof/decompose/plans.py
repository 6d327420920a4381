"""Between the kernel's routes and the model's plans."""

import math
from collections.abc import Sequence
from itertools import groupby, pairwise

from tourproof.decompose.context import Context
from tourproof.decompose.solution import Solution
from tourproof.formulations.routes import Tour, path_of, plan_of
from tourproof.kernel import Routes
from tourproof.model import Plan, SolverError


def tours_of(routes: Routes) -> list[Tour]:
    return [(fleet, routes.path(route)[1:-1]) for route, fleet in enumerate(routes.vehicle_types().tolist())]


def as_routes(context: Context, tours: Sequence[Tour]) -> Routes:
    """With their costs in the user's units."""
    skeleton, routes = context.skeleton, Routes()
    for fleet, visits in tours:
        path = [skeleton.network.start, *visits, skeleton.network.end]
        if context.rich_fleets:
            cost = context.rich_fleets[fleet].graph.cost(path)
        else:
            cost = sum(skeleton.fleets[fleet].cost[arc] for arc in pairwise(path))
        if cost < math.inf:
            routes.add(fleet, path, cost)
    return routes


def routes_in(context: Context, plan: Plan | None) -> Routes:
    network = context.skeleton.network
    routes = [route for route in (plan.routes if plan else ()) if route.stops]
    fleets = [network.classes.index(network.class_of(route.vehicle)) for route in routes]
    return as_routes(context, [(k, path_of(network, r)[1:-1]) for k, r in zip(fleets, routes, strict=True)])


def in_order(context: Context, routes: Routes) -> Routes:
    """With twins that follow each other in the order that pricing has them, which changes no cost."""
    ordered = Routes()
    for index, (fleet, cost) in enumerate(
        zip(routes.vehicle_types().tolist(), routes.costs().tolist(), strict=True)
    ):
        runs = groupby(routes.path(index), key=lambda node: context.first_twin.get(node, node))
        ordered.add(fleet, [node for _, run in runs for node in sorted(run)], cost)
    return ordered


def plan_for(context: Context, tours: Sequence[Tour]) -> Plan | None:
    """With vehicles and the best times, unless a plug-in family knows better ones."""
    if context.timetable is None:
        return plan_of(context.skeleton.network, tours)
    return context.timetable.plan(tours)


def offer(context: Context, solution: Solution) -> None:
    """Hand the LP's solution to the search if it is whole, and breaks no resource that is asleep."""
    if not solution.is_integral:
        return
    tours = [*solution.fixed, *tours_of(solution.routes)]
    if context.timetable is None:
        if all(context.resources[k].allow(path) for k, path, _ in solution.in_use):
            if (plan := plan_for(context, tours)) is None:
                raise SolverError("The master's routes cannot be given times and vehicles.")
            context.search.ledger.offer(plan)
    elif (plan := plan_for(context, tours)) is not None:
        (context.search.ledger.suggest if context.skeleton.has_plug_ins else context.search.ledger.offer)(
            plan
        )
