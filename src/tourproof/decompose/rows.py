"""The master's rows."""

import math
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from tourproof.decompose.objective import Objective
from tourproof.decompose.skeleton import Skeleton
from tourproof.kernel import Flow, RankOne


class Kind(Enum):
    ITEM = auto()
    SKIPS = auto()
    FLEET = auto()
    BRANCH = auto()
    CAPACITY = auto()
    RANK_ONE = auto()

    @property
    def is_cut(self) -> bool:
        return self in (Kind.CAPACITY, Kind.RANK_ONE)


@dataclass(frozen=True, eq=False)
class Row:
    """lower <= sum_r form(r) x_r <= upper"""

    kind: Kind
    form: Flow | RankOne
    lower: float = -math.inf
    upper: float = math.inf
    counted: int | None = None
    """The fleet whose routes the form counts, or -1 for all, if that is what it does."""


def visits_to(skeleton: Skeleton, item: int, fleet: int = -1) -> Flow:
    return Flow(range(len(skeleton.item_of)), np.flatnonzero(skeleton.item_of == item).tolist(), fleet)


def routes_of(skeleton: Skeleton, fleet: int = -1) -> Flow:
    return Flow([skeleton.network.start], range(skeleton.network.start), fleet)


def first_rows(skeleton: Skeleton, objective: Objective) -> list[Row]:
    """Item i has row i, and the limit on skips, if there is one, comes next."""
    rows = [Row(Kind.ITEM, visits_to(skeleton, item), 1, 1) for item in range(len(skeleton.items))]
    if objective.most_skips is not None:
        rows.append(Row(Kind.SKIPS, Flow([], []), upper=objective.most_skips))
    for index, fleet in enumerate(skeleton.fleets):
        rows.append(Row(Kind.FLEET, routes_of(skeleton, index), fleet.fewest or -math.inf, fleet.most))
    fewest = max(skeleton.fewest_routes, objective.fewest_routes)
    if fewest or skeleton.most_routes < sum(fleet.most for fleet in skeleton.fleets):
        rows.append(Row(Kind.FLEET, routes_of(skeleton), fewest, skeleton.most_routes))
    return rows
