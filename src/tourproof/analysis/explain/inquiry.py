"""`tourproof.explain`."""

import time
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Unpack

from tourproof.analysis.explain.budget import Budget
from tourproof.analysis.explain.explanation import Explanation, FamilyCost, Price
from tourproof.analysis.explain.families import family_costs
from tourproof.analysis.explain.prices import shipment_prices
from tourproof.analysis.explain.skips import Skips
from tourproof.api.given_plan import GivenPlan, plan_in
from tourproof.api.reading import read_in_time
from tourproof.api.run import Run, settings_for
from tourproof.formats.inputs import Input
from tourproof.formats.options import Reading
from tourproof.model import InputError, Mode, Plan, Problem

# In the order of the work, each with its weight in the sharing of time.
_PARTS = {"conflicts": 4, "prices": 1, "families": 3}
_SHARE_FOR_THE_REQUEST = 0.35


def explain(
    problem: "Problem | Input",
    plan: "GivenPlan | None" = None,
    *,
    only: str | Collection[str] = (),
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[str], object] | None = None,
    memory_limit: int | str | None = None,
    **reading: Unpack[Reading],
) -> Explanation:
    """Why mandatory shipments are skipped, what each family costs, and each shipment's dual price.

    At the time limit, or on Ctrl-C, it returns what it has proved so far.

    Args:
        problem: A Problem, or anything that `read` takes, with its options.
        plan: The plan whose skips to explain, in place of the best one: a response, a Result or a Plan.
        only: Some of "conflicts", "families" and "prices". The default is all three.
        time_limit: In seconds, for all runs together. The default is the request's timeout, or else 60.
        threads: The default is all cores.
        progress: Called with a few words as each step begins.
        memory_limit: For the whole process, in bytes or as in "4GB". The default is 80% of what it may have.

    Raises:
        InputError: The input or an argument is wrong, or the plan breaks a rule.
        SolverError: A solver failed, or a checked plan refutes its proof.
    """
    began = time.monotonic()
    parts = _parts([only] if isinstance(only, str) else only)
    problem = replace(read_in_time(problem, reading, time_limit, began), mode=Mode.SOLVE)
    budget = Budget(
        settings_for(problem, time_limit, threads=threads, memory_limit=memory_limit), began, progress
    )
    run = budget.prepare(problem)
    given = None if plan is None else _feasible(plan, run, reading.get("encoding"))
    with budget.share(_SHARE_FOR_THE_REQUEST, "the request as it is"):
        budget.solve(run, any_plan=parts == ["conflicts"])
    if run.ledger.plan is None and not run.ledger.infeasible:
        # Nothing else can be said without a plan, so it gets all the time.
        budget.solve(run := budget.prepare(problem), any_plan=True)
    result = run.result()
    warnings = list(result.warnings)
    if all(vehicle.ignore for vehicle in problem.vehicles):
        warnings.append("The request has no vehicle in use, so nothing can be served.")

    skips = (
        Skips(run, given or result.plan, budget)
        if "conflicts" in parts and result.status != "unknown"
        else None
    )
    families: list[FamilyCost] = []
    prices: tuple[Price, ...] = ()
    for done, part in enumerate(parts):
        share = _PARTS[part] / sum(_PARTS[each] for each in parts[done:])
        with budget.share(share, "prices" if part == "prices" else ""):
            if part == "families":
                families += family_costs(run, budget)
            elif part == "prices":
                prices = shipment_prices(run, budget, warnings)
            elif skips:
                skips.investigate()
    if skips:
        with budget.share(1.0):
            skips.investigate()
    return Explanation(
        result=result,
        conflicts=skips.conflicts if skips else (),
        servable=skips.without_conflict(servable=True) if skips else (),
        unexplained=skips.without_conflict(servable=False) if skips else (),
        seconds=time.monotonic() - began,
        warnings=tuple(warnings),
        interrupted=budget.interrupted,
        _families=tuple(families),
        _prices=prices,
    )


def _parts(only: Collection[str]) -> list[str]:
    if unknown := [each for each in only if each not in _PARTS]:
        raise InputError(f"An explanation has no part {unknown[0]!r}. Choose from {', '.join(_PARTS)}.")
    return [part for part in _PARTS if part in only or not only]


def _feasible(given: GivenPlan, run: Run, encoding: str | None) -> Plan:
    plan, warnings = plan_in(given, run.problem, encoding)
    run.ledger.warnings += warnings
    if violations := run.ledger.suggest(plan).violations:
        raise InputError(
            f"The plan breaks a rule, so its skips prove nothing. {violations[0].message} "
            "Mend it, or leave it out to have the best plan explained."
        )
    return plan
