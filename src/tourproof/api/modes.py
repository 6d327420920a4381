"""A request's solving mode: the answers that take no solver, and the API's way of refusing."""

from typing import TYPE_CHECKING, Unpack

from tourproof.api.result import Result
from tourproof.formats import Source, read, to_response
from tourproof.formats.options import Reading
from tourproof.formats.response import rejection
from tourproof.model import InputError, Mode, Problem, UnsupportedError
from tourproof.model.errors import RequestError
from tourproof.validate.acceptance import is_rejection, rejections
from tourproof.validate.injection import FIELD, REMEDY, injection_faults
from tourproof.validate.request.objections import SOFT_LOAD_OF_ZERO
from tourproof.validate.request.report import fault

if TYPE_CHECKING:
    from google.maps.routeoptimization_v1.types import OptimizeToursResponse


def prepare(request: Source, **reading: Unpack[Reading]) -> "Problem | OptimizeToursResponse":
    """The problem to solve or, where the request asks for no solving, the whole answer.

    It raises InputError where the API answers INVALID_ARGUMENT.
    """
    try:
        problem = read(request, **reading)
    except RequestError as error:
        if error.validate_only:
            return rejection(error)
        raise
    if problem.mode is Mode.VALIDATE:
        return to_response(problem, None)
    # An infeasible injection is a finding of DETECT, and no reason to refuse.
    if (problem.mode is Mode.SOLVE or any(map(is_rejection, problem.warnings))) and (
        faults := [each for each in rejections(problem) if each.code != SOFT_LOAD_OF_ZERO]
    ):
        raise InputError(*faults)
    if problem.refusals:
        raise UnsupportedError(*problem.refusals)
    return problem if problem.mode is Mode.SOLVE else to_response(problem, None)


def conclude(result: Result) -> "OptimizeToursResponse":
    """The response of a finished run. Without a plan it raises, as the API has no response for that."""
    if result.status == "infeasible" and result.problem.injected:
        raise InputError(fault(2010, FIELD, f"no plan keeps to it and to all other rules. {REMEDY}"))
    return result.response


def unsolved(problem: Problem, seconds: float) -> Result:
    """The result of a request that asks for no solving. Its `response` is the answer."""
    asked = problem.mode if problem.mode is Mode.REFRESH else f"the solving_mode {problem.mode}"
    return Result(
        status="unknown",
        cost=None,
        lower_bound=None,
        gap=None,
        skipped_mandatory=None,
        formulation="none",
        seconds=seconds,
        problem=problem,
        plan=None,
        warnings=(*problem.warnings, f"Nothing is solved, since the request has {asked}."),
        interrupted=False,
        statistics={},
    )


def infeasibility_notes(problem: Problem) -> list[str]:
    """What is known of why a problem has no plan."""
    return [str(each) for each in injection_faults(problem) if each.code == 2010][: problem.max_faults]
