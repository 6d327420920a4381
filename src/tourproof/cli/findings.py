"""The words in which `solve`, `check`, `bound` and `verify` judge a plan and a bound."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from tourproof.cli.output import heading, number, say

if TYPE_CHECKING:
    from tourproof.api.bound import BoundResult
    from tourproof.api.verify import VerifyResult
    from tourproof.model import Problem, Violation

OPEN_GAP = "unknown until the number of skips is proved"


def unproved_skips(problem: "Problem", skips: int | None) -> dict[str, str]:
    """This comes first, since plans rank by their skips before their cost."""
    mandatory = sum(each.is_mandatory for each in problem.shipments)
    return {
        "Skipped": f"{skips} of {mandatory} mandatory shipments, and it is not proved that so many must be"
    }


def bound_in_words(lower_bound: float | None, skips: int | None) -> str:
    if lower_bound is None:
        return "none: no plan obeys the rules, even if it skips shipments"
    return number(lower_bound) + (f" (with up to {skips} mandatory skipped)" if skips else "")


def plan_in_words(found: "BoundResult | VerifyResult", *, skips_are_open: bool = False) -> dict[str, str]:
    cost, lower_bound, gap = found.cost, found.lower_bound, found.gap
    if cost is None:
        return {}
    facts = {"Plan's cost": number(cost) + (", but it breaks rules" if found.violations else "")}
    if gap is not None and lower_bound is not None:
        # A plan that skips too many can have no gap, and yet be far from the optimum.
        best = "any plan that skips no more" if found.skipped_mandatory else "the optimum"
        share = OPEN_GAP if skips_are_open else f"{gap:.2%}"
        facts["Gap"] = f"{share}: at most {number(max(0.0, cost - lower_bound))} above {best}"
    return facts


def print_violations(violations: "Sequence[Violation]") -> None:
    if violations:
        heading("Violations")
    for violation in violations:
        say(f"  {violation.rule}: {violation.message}")
