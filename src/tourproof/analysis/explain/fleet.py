"""Whether more vehicles would resolve a conflict."""

from collections.abc import Set
from dataclasses import replace

from tourproof.analysis.explain.clauses import Clause
from tourproof.model import Problem

FLEET_SIZE = Clause("fleet_size")


def doubled(problem: Problem, clauses: Set[Clause]) -> tuple[Problem, set[Clause]]:
    """Each vehicle gets a twin under the same clauses, which need not run and has no injected route."""
    count = len(problem.vehicles)
    shipments = tuple(
        each
        if (allowed := each.allowed_vehicles) is None
        else replace(each, allowed_vehicles=allowed | {vehicle + count for vehicle in allowed})
        for each in problem.shipments
    )
    twins = {
        clause._replace(vehicle=clause.vehicle + count)
        for clause in clauses
        if clause.vehicle is not None and not clause.kind.startswith(("injected", "used_if_empty"))
    }
    return replace(problem, shipments=shipments, vehicles=problem.vehicles * 2), {*clauses, *twins}
