"""How long each event's shipment is aboard, as a path that is read forward or backward sees it."""

from enum import Enum, auto

from tourproof.decompose.problem.flags import FORWARD
from tourproof.decompose.problem.skeleton import Skeleton


class Stay(Enum):
    SINCE_THE_ORIGIN = auto()
    TO_THE_FAR_END = auto()
    BOARDS = auto()
    LEAVES = auto()
    """The last two are the halves of a pair."""


def stays(skeleton: Skeleton, direction: int) -> list[Stay]:
    """For each event but the start and the end."""
    result = []
    for node, partner in skeleton.events[:-2]:
        boards = skeleton.network.nodes[node].is_pickup == (direction == FORWARD)
        if partner >= 0:
            result.append(Stay.BOARDS if boards else Stay.LEAVES)
        else:
            result.append(Stay.TO_THE_FAR_END if boards else Stay.SINCE_THE_ORIGIN)
    return result
