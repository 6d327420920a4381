"""Has the components encode themselves, compiles the result, and holds it against checked plans."""

import math
from collections.abc import Sequence

from tourproof.decompose.problem import plain
from tourproof.decompose.problem.compiled import Compiled
from tourproof.decompose.problem.rich import RichProblem
from tourproof.decompose.problem.skeleton import Skeleton
from tourproof.decompose.switches import Switches
from tourproof.formulations.contract import Component
from tourproof.formulations.network import Network
from tourproof.formulations.preprocess import lost_part
from tourproof.formulations.search import Search
from tourproof.model import Plan, UnsupportedError
from tourproof.model.errors import ContradictionError


def compile_problem(
    network: Network,
    components: Sequence[Component],
    switches: Switches,
    search: Search,
    *,
    has_plug_ins: bool,
) -> Compiled:
    skeleton = Skeleton(network, tuple(components))
    skeleton.has_plug_ins = has_plug_ins
    for component in components:
        search.budget.checkpoint()
        component.encode(skeleton)
    if switches.plain_labels and plain.suits(skeleton):
        return plain.PlainProblem(skeleton, orders_colocated=switches.twins)
    if any(each.trip_loads for each in skeleton.vehicle_types):
        raise UnsupportedError("Rich labels cannot count the load of a trip.")
    return RichProblem(skeleton, search, orders_colocated=switches.twins)


def check_admitted(problem: Compiled, plan: Plan, switches: Switches, search: Search) -> None:
    """The graphs must admit each plan that passes the checker, at no more than its cost.

    Otherwise the error names the first component with which they do not.
    """
    if (fault := _fault(problem, plan, search)) is None:
        return
    network, components = problem.skeleton.network, problem.skeleton.components
    culprit, has_plug_ins = "preprocessing", problem.skeleton.has_plug_ins
    if not any(lost_part(network, each, plan) for each in network.classes):
        culprit = "the decomposition's graph"
        for count in range(len(components), -1, -1):
            part = compile_problem(network, components[:count], switches, search, has_plug_ins=has_plug_ins)
            if not _fault(part, plan, search):
                culprit = f"the component {components[count].name!r} of {components[count].family}"
                break
    raise ContradictionError(f"In decompose, {culprit} {fault}, though the plan passes the checker.")


def _fault(problem: Compiled, plan: Plan, search: Search) -> str | None:
    skeleton, network = problem.skeleton, problem.skeleton.network
    tours, vehicles = problem.tours_in(plan), (route.vehicle for route in plan.routes if route.stops)
    costs = [problem.cost(owner, [network.start, *visits, network.end]) for owner, visits in tours]
    for vehicle, cost in zip(vehicles, costs, strict=True):
        if cost == math.inf:
            return f"rules out the route of vehicle {vehicle} in a plan"
    served = {request for _, visits in tours for request in problem.requests_on(visits)}
    costs += [penalty for request, penalty in skeleton.penalties.items() if request not in served]
    charged = math.fsum([*costs, skeleton.constant, network.forced_penalties])
    if search.ledger.is_above(charged, cost := search.ledger.check(plan).cost):
        return f"charges {charged} for a plan that costs {cost}"
    return None
