"""Chooses the heuristics that suit a problem."""

from collections.abc import Collection, Sequence

from tourproof.formulations.network import Network
from tourproof.formulations.routes import path_of, plan_of
from tourproof.formulations.search import Search
from tourproof.heuristics.insertion import suggest_insertion_plan
from tourproof.heuristics.slots import arc_costs
from tourproof.model import Route

# Insertion and PyVRP both see all that matters in these, but for the odd load interval.
_PLAIN = {
    "time_windows",
    "vehicle_costs",
    "fleet_rules",
    "optional_shipments",
    "loads",
    "transition_attributes",
}
# On fewer visits an exact solver is quicker than loading PyVRP.
_FEWEST_FOR_LOCAL_SEARCH = 12
# Where preprocessing leaves few arcs the solver needs little help, so the effort follows their number.
_ARCS_PER_ITERATION, _MOST_ITERATIONS_PER_VISIT = 10, 6


def suggest_first_plan(
    network: Network, search: Search, families: Collection[str], *, improve: bool, start: Sequence[Route] = ()
) -> None:
    """Cheapest insertion into the `start` routes and then, where it fits, a short local search.

    Without `improve` the back end has a local search of its own, and gets only a plan that is quickly made.
    """
    is_plain = _PLAIN.issuperset(families)
    if not (is_plain or improve):
        return
    suggest_insertion_plan(network, search, start, check_each_step=not is_plain)
    if is_plain and search.ledger.verdict is None:
        suggest_insertion_plan(network, search, start)
    if improve and is_plain and len(network.servable) >= _FEWEST_FOR_LOCAL_SEARCH and search.budget.remaining:
        from tourproof.heuristics.pyvrp_data import Rates
        from tourproof.heuristics.pyvrp_plans import LocalSearch

        rates = [Rates(arc_costs(each)) for each in network.classes]
        arcs = sum(int(each.arcs.sum()) for each in network.classes)
        iterations = min(arcs // _ARCS_PER_ITERATION, _MOST_ITERATIONS_PER_VISIT * len(network.servable))
        known = [
            (network.classes.index(network.class_of(route.vehicle)), path_of(network, route)[1:-1])
            for route in (search.ledger.plan.routes if start and search.ledger.plan else ())
            if route.stops
        ]
        tours = LocalSearch(network, rates, search).run(iterations, known)
        if tours is not None and (plan := plan_of(network, tours)) is not None:
            search.ledger.suggest(plan)
