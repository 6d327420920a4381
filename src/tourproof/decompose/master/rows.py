"""The master's rows."""

import math
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from tourproof.decompose.master.objective import Objective
from tourproof.decompose.problem.skeleton import Skeleton
from tourproof.kernel import Flow, RankOne


class Kind(Enum):
    REQUEST = auto()
    SKIPS = auto()
    VEHICLES = auto()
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
    """The vehicle type whose routes the form counts, or -1 for all, if that is what it does."""


def visits_to(skeleton: Skeleton, request: int, vehicle_type: int = -1) -> Flow:
    return Flow(
        range(len(skeleton.request_of)), np.flatnonzero(skeleton.request_of == request).tolist(), vehicle_type
    )


def routes_of(skeleton: Skeleton, vehicle_type: int = -1) -> Flow:
    return Flow([skeleton.network.start], range(skeleton.network.start), vehicle_type)


def first_rows(skeleton: Skeleton, objective: Objective) -> list[Row]:
    """Request i has row i, and the limit on skips, if there is one, comes next."""
    rows = [
        Row(Kind.REQUEST, visits_to(skeleton, request), 1, 1) for request in range(len(skeleton.requests))
    ]
    if objective.most_skips is not None:
        rows.append(Row(Kind.SKIPS, Flow([], []), upper=objective.most_skips))
    for index, vehicle_type in enumerate(skeleton.vehicle_types):
        rows.append(
            Row(
                Kind.VEHICLES, routes_of(skeleton, index), vehicle_type.fewest or -math.inf, vehicle_type.most
            )
        )
    fewest = max(skeleton.fewest_routes, objective.fewest_routes)
    if fewest or skeleton.most_routes < sum(vehicle_type.most for vehicle_type in skeleton.vehicle_types):
        rows.append(Row(Kind.VEHICLES, routes_of(skeleton), fewest, skeleton.most_routes))
    return rows
