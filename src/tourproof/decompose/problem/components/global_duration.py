"""The cost of the time from the first start to the last end."""

from tourproof.decompose.problem.skeleton import Skeleton
from tourproof.formulations.contract import Component


def encode(skeleton: Skeleton) -> None:
    """The master pays rate * D, where D is a lower bound on that time.

    The tree raises D by branching on the time itself, on the first start and on the last end.
    """
    skeleton.span_rate = skeleton.problem.global_duration_cost_per_hour / 3600


COMPONENT = Component("global_duration", "branching", ("decompose",), encode)
