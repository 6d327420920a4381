"""Durations and distances between places."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

UNKNOWN = -1
"""The seconds of a pair that recorded travel says nothing about. Such travel is for checking only."""

Point = tuple[float, float]


@dataclass(frozen=True, slots=True, eq=False)
class Matrix:
    """From each departure place (row) to each arrival place (column).

    It may be asymmetric, break the triangle inequality, and hold zeros anywhere.
    """

    seconds: NDArray[np.int64]
    meters: NDArray[np.float64]

    def __post_init__(self) -> None:
        self.seconds.setflags(write=False)
        self.meters.setflags(write=False)


@dataclass(frozen=True, slots=True)
class Travel:
    matrices: tuple[Matrix, ...]
    source: str
    """Where it comes from, in a few words for the summary, such as "geodesic at 10 m/s"."""
    coordinates: tuple[Point, ...] = ()
    """Each place's (latitude, longitude) or a benchmark's (x, y), if rows and columns are the same."""
    path: Callable[[int, int, int], Sequence[Point]] | None = None
    """Given a matrix's index and two places, the roads between them. None where travel is straight."""
    route_polylines: bool = False
    """Whether the response is to draw each route."""
    transition_polylines: bool = False
    lacks_traffic: bool = False
    """Whether the request asks for traffic, which this travel does not hold."""
