"""Why the API would turn away a request that tourproof can read."""

from tourproof.model import Fault, Problem
from tourproof.model.errors import Notice
from tourproof.validate.injection import injection_faults


def is_rejection(warning: str) -> bool:
    return isinstance(warning, Notice) and warning.is_rejected


def rejections(problem: Problem) -> list[Fault]:
    """The objections that reading let pass with a warning, and the proofs that an injection is infeasible."""
    tolerated = [each.fault for each in problem.warnings if isinstance(each, Notice) and each.is_rejected]
    return [*tolerated, *injection_faults(problem)][: problem.max_faults]
