"""A plan that the user brings, to be judged or to start from."""

from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

from tourproof.api.result import Result
from tourproof.formats import Source
from tourproof.formats.solutions import read_plan
from tourproof.model import InjectedRoute, InputError, Plan, Problem

if TYPE_CHECKING:
    from tourproof.api.run import Run

GivenPlan: TypeAlias = "Plan | Result | Source"


def plan_in(given: GivenPlan, problem: Problem, encoding: str | None = None) -> tuple[Plan, list[str]]:
    """The plan, and any warnings about its file."""
    if isinstance(given, Result):
        if given.plan is None:
            raise InputError(f"The result has no plan: its status is {given.status}.")
        return given.plan, []
    return (given, []) if isinstance(given, Plan) else read_plan(given, problem, encoding)


def start_from(run: "Run", given: GivenPlan, encoding: str | None = None) -> None:
    """The run ends with no worse a plan. Of one that breaks rules, it starts from what does not."""
    problem, ledger = run.problem, run.ledger
    plan, warnings = plan_in(given, problem, encoding)
    verdict = ledger.suggest(plan)
    ledger.warnings += warnings
    if not verdict.feasible:
        ledger.warnings.append(f"The plan to start from must be mended. {verdict.violations[0].message}")
    routes = (
        replace(
            route, stops=tuple(stop for stop in route.stops if not problem.shipments[stop.shipment].ignore)
        )
        for route in (itinerary.route for itinerary in verdict.itineraries)
        if not problem.vehicles[route.vehicle].ignore
    )
    run.problem = replace(problem, first_routes=tuple(map(InjectedRoute.of, routes)))
