"""`tourproof.verify`."""

import math
import os
import time
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Unpack

from tourproof.api.given_plan import GivenPlan, plan_in
from tourproof.formats import read
from tourproof.formats.certificates import parse_certificate
from tourproof.formats.inputs import Input
from tourproof.formats.options import Reading
from tourproof.formats.reading import problem_in
from tourproof.formats.text import decode, name_of, parse_json, read_bytes
from tourproof.formulations import registry
from tourproof.formulations.ledger import OPTIMALITY_TOLERANCE
from tourproof.model import InputError, Problem, UnsupportedError, Verdict, Violation
from tourproof.validate import check_plan
from tourproof.validate.certificate import verifier
from tourproof.validate.certificate.document import Rejected
from tourproof.validate.certificate.relaxed import relaxed
from tourproof.validate.netting import netting_notes


@dataclass(frozen=True, kw_only=True)
class VerifyResult:
    """What a certificate proves. If it is rejected, there is only the `reason`."""

    valid: bool
    lower_bound: float | None = None
    """On the optimum, and on every plan that skips at most `skipped_mandatory` mandatory shipments."""
    skipped_mandatory: int | None = None
    cost: float | None = None
    """Of the plan that was given, or else of the certificate's own."""
    gap: float | None = None
    """(cost - lower_bound) / max(1, cost). None for a plan that breaks a rule, or skips more."""
    optimal: bool = False
    """Whether it is verified that no plan skips fewer mandatory shipments, and the gap is at most 1e-6."""
    violations: tuple[Violation, ...] = ()
    relaxed: tuple[str, ...] = ()
    """The rules and costs that the proof does without. The bound holds with them, but may be lower."""
    reason: str | None = None
    seconds: float
    warnings: tuple[str, ...] = ()

    def summary(self) -> dict[str, Any]:
        """What `tourproof verify --json` prints."""
        return {
            key: list(value) if isinstance(value, tuple) else value for key, value in asdict(self).items()
        }


def verify(
    problem: "Problem | Input",
    certificate: str | os.PathLike[str] | Mapping[str, Any],
    plan: "GivenPlan | None" = None,
    **reading: Unpack[Reading],
) -> VerifyResult:
    """Derive a certificate's bound again, in exact arithmetic and with no solver.

    Args:
        problem: A Problem, or anything that `read` takes, with its options.
        certificate: The file that `bound` wrote, or its content as a dict.
        plan: To hold against the bound, in place of the certificate's own: as for `bound`.

    Raises:
        InputError: The problem or the plan is wrong, or a file cannot be read. A certificate that is wrong
            or damaged raises nothing: it is not `valid`.
    """
    began = time.monotonic()
    problem = problem_in(problem, reading) if isinstance(problem, Problem) else read(problem, **reading)
    if problem.refusals:
        raise UnsupportedError(*problem.refusals)
    plug_ins = {family.name: family.check for family in registry.families_of(problem) if family.check}
    given, notes = (None, []) if plan is None else plan_in(plan, problem, reading.get("encoding"))
    try:
        parsed = parse_certificate(_document(certificate))
        proved = verifier.verify(problem, parsed, plug_ins.values())
        verdict = proved.verdict if given is None else check_plan(problem, given, plug_ins.values())
        _hold_against(proved, proved.verdict, verdict)
    except Rejected as error:
        seconds = time.monotonic() - began
        return VerifyResult(valid=False, reason=str(error), seconds=seconds, warnings=problem.warnings)

    bound, gap, is_optimal = float(proved.lower_bound), None, False
    if bound > proved.lower_bound:
        bound = math.nextafter(bound, 0.0)
    notes += netting_notes(problem, verdict) if verdict else ()
    if verdict and verdict.feasible:
        if verdict.skipped_mandatory > proved.skips:
            notes.append(
                "The plan skips more mandatory shipments than it must, so the bound is not about it."
            )
        else:
            gap = max(0.0, verdict.cost - bound) / max(1.0, verdict.cost)
            skips_least = proved.skips_are_fewest or not verdict.skipped_mandatory
            is_optimal = skips_least and gap <= OPTIMALITY_TOLERANCE
            if not skips_least:
                notes.append("That no plan skips fewer mandatory shipments is not verified.")
    return VerifyResult(
        valid=True,
        lower_bound=bound,
        skipped_mandatory=proved.skips,
        cost=verdict.cost if verdict else None,
        gap=gap,
        optimal=is_optimal,
        violations=verdict.violations if verdict else (),
        relaxed=tuple(relaxed(problem, parsed.bound, plug_ins)),
        seconds=time.monotonic() - began,
        warnings=(*problem.warnings, *notes),
    )


def _hold_against(proved: verifier.Verified, *verdicts: Verdict | None) -> None:
    """A plan below the bound shows that the proof's premises fail. It must never pass for an optimal one."""
    covered = (each for each in verdicts if each and each.feasible and each.skipped_mandatory <= proved.skips)
    cost = min((each.cost for each in covered), default=math.inf)
    if proved.lower_bound > cost + OPTIMALITY_TOLERANCE * max(1.0, cost):
        raise Rejected(
            f"A checked plan costs {cost}, less than the bound of {float(proved.lower_bound)}. "
            "No cost, load or duration in a problem may be negative."
        )


def _document(certificate: str | os.PathLike[str] | Mapping[str, Any]) -> Any:
    if not isinstance(certificate, str | os.PathLike):
        return dict(certificate) if isinstance(certificate, Mapping) else certificate
    data, name = read_bytes(certificate), name_of(certificate)
    try:
        return parse_json(decode(data, name), name)
    except InputError as error:
        raise Rejected(f"It is damaged: {error}") from None
