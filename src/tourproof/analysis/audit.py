"""Holds each run's proof against the checked plans of the other runs on its instance."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from tourproof.analysis.rows import Row, printable, records, run_name
from tourproof.formulations.ledger import OPTIMALITY_TOLERANCE

if TYPE_CHECKING:
    import pandas as pd

_NEEDED = ("instance", "formulation", "status", "cost", "lower_bound", "skipped_mandatory")
# The words of the SolverError for a run whose own plan refutes its proof.
_FALSE_PROOF = "gave a false proof"


def contradictions(study: "pd.DataFrame") -> list[str]:
    """A sentence for each run whose proof a checked plan refutes. In a sound study there are none."""
    rows = records(study, *_NEEDED)
    return [
        printable(f"On {row['instance']}, {run_name(row)} {fault}")
        for row, fault in zip(rows, refutations(rows), strict=True)
        if fault
    ]


def refutations(rows: Sequence[Row]) -> list[str | None]:
    """For each row, how it is refuted, if it is."""
    plans: dict[object, list[Row]] = {}
    for row in sorted((row for row in rows if row["cost"] is not None), key=lambda row: row["cost"]):
        plans.setdefault(instance_of(row), []).append(row)
    return [_refutation(row, plans.get(instance_of(row), [])) for row in rows]


def instance_of(row: Row) -> tuple[str, str | None]:
    """Studies that were joined may use one name for different problems."""
    return row["instance"], row.get("fingerprint")


def _refutation(claim: Row, plans: Sequence[Row]) -> str | None:
    if claim["status"] == "error" and _FALSE_PROOF in (claim.get("message") or ""):
        return f"refutes itself: {claim['message']}"
    # A bound holds for plans that skip no more than the run's own. Without a plan, it holds for all.
    covered = math.inf if claim["skipped_mandatory"] is None else claim["skipped_mandatory"]
    bound = claim["lower_bound"]
    for plan in plans:
        cost, skips = plan["cost"], plan["skipped_mandatory"]
        witness = f"but {run_name(plan)} has a checked plan"
        if claim["status"] == "infeasible":
            return f"proves that there is no plan, {witness} of cost {cost:.10g}."
        if claim["status"] == "optimal" and skips < covered:
            return f"proves that every plan skips {covered:g} mandatory, {witness} that skips {skips:g}."
        if bound is not None and skips <= covered and bound > cost + OPTIMALITY_TOLERANCE * max(1.0, cost):
            return f"proves a lower bound of {bound:.10g}, {witness} of cost {cost:.10g}."
    return None
