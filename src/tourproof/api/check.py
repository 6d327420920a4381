"""`tourproof.check`."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Unpack

from tourproof.api.result import Result
from tourproof.formats import Source, read, read_pair
from tourproof.formats.options import Reading
from tourproof.formats.reading import problem_in
from tourproof.formats.solutions import read_plan
from tourproof.formulations import registry
from tourproof.model import Fault, InputError, Plan, Problem, Violation
from tourproof.validate import check_plan
from tourproof.validate.acceptance import is_rejection, rejections
from tourproof.validate.netting import netting_notes


@dataclass(frozen=True, kw_only=True)
class CheckResult:
    """Whether the input is valid and, if a plan came with it, whether that is feasible and what it costs."""

    errors: tuple[Fault, ...] = ()
    warnings: tuple[str, ...] = ()
    feasible: bool | None = None
    """None if no plan was checked."""
    violations: tuple[Violation, ...] = ()
    cost: float | None = None
    costs: Mapping[str, float] = field(default_factory=dict)
    skipped_mandatory: int | None = None

    @property
    def valid(self) -> bool:
        return not self.errors

    def summary(self) -> dict[str, Any]:
        """What `tourproof check --json` prints."""
        everything = {"valid": self.valid, **asdict(self)}
        shown = ("valid", "errors", "warnings") if self.feasible is None else everything
        return {key: list(value) if isinstance(value := everything[key], tuple) else value for key in shown}


def check(
    request: "Problem | Source",
    response: "Plan | Result | Source | None" = None,
    *,
    travel: str | None = None,
    **reading: Unpack[Reading],
) -> CheckResult:
    """Validate a request and, given a plan from any source, check it against every rule and cost it.

    Bad input raises nothing here: it comes back in `errors`. With `travel="recorded"`, the travel is that of
    the response's own transitions. The other options are those of `read`.

    Without a plan, all that the API would reject is an error. Beside one, what has a clear meaning is only a
    warning, as it is for `solve`.
    """
    try:
        problem, plan = _read(request, response, travel, reading)
        rules = [family.check for family in registry.families_of(problem) if family.check]
    except InputError as error:
        return CheckResult(errors=error.faults)
    warnings = (*problem.warnings, *problem.refusals)
    if plan is None:
        plain = tuple(each for each in warnings if not is_rejection(each))
        return CheckResult(errors=tuple(rejections(problem)), warnings=plain)
    verdict = check_plan(problem, plan, rules)
    return CheckResult(
        warnings=(*warnings, *verdict.warnings, *netting_notes(problem, verdict)),
        feasible=verdict.feasible,
        violations=verdict.violations,
        cost=verdict.cost,
        costs=dict(verdict.costs),
        skipped_mandatory=verdict.skipped_mandatory,
    )


def _read(
    request: "Problem | Source",
    response: "Plan | Result | Source | None",
    travel: str | None,
    reading: Reading,
) -> tuple[Problem, Plan | None]:
    if isinstance(response, Result):
        if response.plan is None:
            raise InputError(f"The result has no plan to check: its status is {response.status}.")
        response = response.plan
    if not isinstance(request, Problem) and response is not None and not isinstance(response, Plan):
        return read_pair(request, response, travel=travel, **reading)
    if travel is not None:
        raise InputError("Recorded travel needs the request and the response themselves. Give both.")
    problem = problem_in(request, reading) if isinstance(request, Problem) else read(request, **reading)
    if response is None or isinstance(response, Plan):
        return problem, response
    plan, warnings = read_plan(response, problem, reading.get("encoding"))
    return replace(problem, warnings=(*problem.warnings, *warnings)), plan
