"""`tourproof.bound`."""

import os
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from typing import Any, Unpack

from tourproof.api.ascent import Ascent, RungResult
from tourproof.api.given_plan import GivenPlan, plan_in
from tourproof.api.run import settings_for
from tourproof.formats import ensure_writable, read, write_atomically
from tourproof.formats.certificates import certificate_json
from tourproof.formats.inputs import Input
from tourproof.formats.options import Reading
from tourproof.formulations.ledger import Progress
from tourproof.model import Mode, Problem, SolverError, Violation

# Each of the time that is left by then, where a certificate is to have the rest.
_FOR_A_GOOD_PLAN, _FOR_THE_ROOT = 0.08, 0.15


@dataclass(frozen=True, kw_only=True)
class BoundResult:
    """Lower bounds, and how far from them a given plan is."""

    lower_bound: float | None
    """The best of all rungs. None if there is no plan, whatever it skips."""
    skipped_mandatory: int | None
    """The bound holds for every plan that skips at most so many mandatory shipments; with None, for all."""
    certified_bound: float | None
    """What `verify` derives from the certificate, if one was written."""
    cost: float | None
    """Of the given plan."""
    gap: float | None
    """(cost - lower_bound) / max(1, cost), if the given plan is feasible."""
    feasible: bool | None
    violations: tuple[Violation, ...]
    rungs: tuple[RungResult, ...]
    seconds: float
    warnings: tuple[str, ...]
    interrupted: bool

    def summary(self) -> dict[str, Any]:
        """What `tourproof bound --json` prints."""
        figures = {
            key: list(value) if isinstance(value, tuple) else value for key, value in asdict(self).items()
        }
        return figures | {"rungs": [rung._asdict() for rung in self.rungs]}


def bound(
    problem: "Problem | Input",
    plan: "GivenPlan | None" = None,
    *,
    certificate: str | os.PathLike[str] | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    **reading: Unpack[Reading],
) -> BoundResult:
    """Prove lower bounds without a search tree. At the time limit, or on Ctrl-C, it returns what it has.

    Args:
        problem: A Problem, or anything that `read` takes, with its options.
        plan: To check, cost and hold against the bound: a response, a VRPLIB .sol file, a Result or a Plan.
        certificate: Where to write a proof of a bound, for `verify`.
        time_limit: In seconds, for everything. The default is the request's timeout, or else 60.
        threads: The default is all cores, up to 16.
        progress: Called about ten times a second, in the caller's thread.

    Raises:
        InputError: The input or an argument is wrong. A plan that breaks a rule is only not `feasible`.
        SolverError: A solver failed, or a checked plan refutes its bound.
    """
    began = time.monotonic()
    if certificate is not None:
        ensure_writable(certificate)
    if not isinstance(problem, Problem):
        problem = read(problem, **reading)
    return bound_since(
        began, problem, plan, certificate, time_limit, threads, progress, reading.get("encoding")
    )


def bound_since(
    began: float,
    problem: Problem,
    plan: "GivenPlan | None",
    certificate: str | os.PathLike[str] | None,
    time_limit: float | None,
    threads: int | None,
    progress: Callable[[Progress], object] | None,
    encoding: str | None,
) -> BoundResult:
    """`began` is the moment, on the monotonic clock, from which the time limit counts."""
    settings = settings_for(problem, time_limit, threads=threads)
    ascent = Ascent(replace(problem, mode=Mode.SOLVE), settings, began, progress)
    search, verdict = ascent.search, None
    if plan is not None:
        given, notes = plan_in(plan, problem, encoding)
        search.ledger.warnings += notes
        verdict = ascent.measure(given)

    wants_proof = certificate is not None
    if search.ledger.plan is None:
        ascent.find_plan(_FOR_A_GOOD_PLAN if wants_proof else 0.0)
    ascent.ladder()
    has_root = ascent.root(_FOR_THE_ROOT if wants_proof else 1.0)
    proof = ascent.certify() if wants_proof or not (has_root or search.should_stop) else None

    with search.ledger.frozen():
        if refutation := search.ledger.refutation:
            raise SolverError(f"A proof is false: {refutation}.")
        now, notes = search.ledger.progress, list(dict.fromkeys(search.ledger.warnings))
    if proof and proof.lower_bound > now.lower_bound:
        # A search whose plan is proved takes no more bounds.
        now = _raised(now, proof.lower_bound)
    if now.skipped_mandatory and not search.ledger.skips_are_proved:
        notes.append("A plan that skips fewer mandatory shipments may exist, at any cost.")
    if proof and certificate is not None:
        write_atomically(certificate, certificate_json(proof))
    return BoundResult(
        lower_bound=None if search.ledger.infeasible else now.lower_bound,
        skipped_mandatory=now.skipped_mandatory,
        certified_bound=proof.lower_bound if proof and wants_proof else None,
        cost=verdict.cost if verdict else None,
        gap=now.gap if verdict and verdict.feasible else None,
        feasible=verdict.feasible if verdict else None,
        violations=verdict.violations if verdict else (),
        rungs=tuple(ascent.rungs),
        seconds=search.budget.seconds,
        warnings=(*problem.warnings, *notes),
        interrupted=ascent.interrupted,
    )


def _raised(now: Progress, bound: float) -> Progress:
    if now.cost is None:
        return replace(now, lower_bound=bound)
    bound = min(bound, now.cost)
    return replace(now, lower_bound=bound, gap=(now.cost - bound) / max(1.0, now.cost))
