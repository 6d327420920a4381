"""Each shipment's dual in the linear relaxation of the master, which covers the shipments by routes."""

from dataclasses import replace

from tourproof.analysis.explain.budget import Budget
from tourproof.analysis.explain.explanation import Price
from tourproof.api.run import Run
from tourproof.model import UnsupportedError

# Cuts would take a share of the duals, and the routes that the others drop could have changed them. The first
# plan comes with bounds, which might end the run before there is any LP.
_OFF = """branching capacity_cuts rank_one_cuts arc_elimination enumeration diving restricted_master
first_plan ladder"""
_ROOT = ":".join(["decompose", *(f"{switch}=off" for switch in _OFF.split())])


def shipment_prices(base: Run, budget: Budget, warnings: list[str]) -> tuple[Price, ...]:
    """A shipment that no vehicle can serve has no row in the master, and so no price."""
    plan, verdict = base.ledger.plan, base.ledger.verdict
    if plan is None or verdict is None:
        return ()
    run = budget.prepare(replace(base.problem, first_routes=()), _ROOT, [plan])
    run.ledger.prove_skips(base.ledger.fewest_skips)
    try:
        budget.solve(run)
    except UnsupportedError as error:
        warnings.append(f"There are no prices. {error}")
        return ()
    duals, skipped = dict(run.ledger.prices), set(verdict.skipped)
    if not duals and verdict.cost == 0:
        duals = {index: 0.0 for index in range(len(base.problem.shipments)) if index not in skipped}
    elif not duals and not run.search.budget.remaining:
        warnings.append("There are no prices: the time ran out before the master's LP was solved.")
        return ()
    return tuple(
        Price(shipment=k, label=each.label, price=duals.get(k), penalty=each.penalty, served=k not in skipped)
        for k, each in enumerate(base.problem.shipments)
        if not each.ignore
    )
