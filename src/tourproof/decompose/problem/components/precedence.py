"""One event before another, on any vehicles."""

from tourproof.decompose.problem.skeleton import Skeleton
from tourproof.formulations.contract import Component


def encode(skeleton: Skeleton) -> None:
    """t_second >= t_first + offset, if both happen.

    The master leaves it out. Where its routes break it, the tree branches on t_first <= T or
    t_second > T + offset (Dohn, Rasmussen and Larsen 2011), and at last on the routes themselves.
    """
    served = set(skeleton.requests)
    skeleton.precedences = [
        rule for rule in skeleton.problem.precedences if {rule.first, rule.second} <= served
    ]


COMPONENT = Component("precedence", "branching", ("decompose",), encode)
