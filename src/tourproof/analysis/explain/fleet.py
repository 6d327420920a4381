"""Whether more vehicles would resolve a conflict."""

from collections.abc import Set
from dataclasses import replace

from tourproof.analysis.explain.clauses import Clause
from tourproof.model import Problem

FLEET_SIZE = Clause("fleet_size")


def doubled(problem: Problem, clauses: Set[Clause]) -> tuple[Problem, set[Clause]]:
    """Each vehicle gets a twin under the same clauses. It need not run, and no other rule names it."""
    count = len(problem.vehicles)
    twins = {
        clause._replace(vehicle=clause.vehicle + count)
        for clause in clauses
        if clause.vehicle is not None and not clause.kind.startswith(("injected", "used_if_empty"))
    }
    return replace(problem, vehicles=problem.vehicles * 2), {*clauses, *twins}
