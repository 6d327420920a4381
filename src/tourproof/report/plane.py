"""The flat ground of a map."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tourproof.model import Problem

Points = NDArray[np.float64]
"""A row of (x, y) for each."""


class Plane:
    """x and y are a benchmark's own, or longitude and latitude. A unit of y is `aspect` times as long."""

    def __init__(self, problem: Problem) -> None:
        self._is_globe, self._west, self.aspect = problem.convention is None, -180.0, 1.0
        if self._is_globe:
            latitude, longitude = np.array(problem.travel.coordinates).T
            self.aspect = 1 / max(0.05, math.cos(math.radians((latitude.min() + latitude.max()) / 2)))
            # Places on both sides of the date line belong side by side.
            if np.ptp(longitude % 360) < np.ptp(longitude) - 1:
                self._west = 0.0
        self.places = self.project(problem.travel.coordinates)
        self.width = float(np.ptp(self.places * (1, self.aspect), axis=0).max())

    def project(self, coordinates: Sequence[tuple[float, float]]) -> Points:
        points = np.array(coordinates, dtype=float)
        if not self._is_globe:
            return points
        latitude, longitude = points.T
        return np.column_stack([np.where(longitude < self._west, longitude + 360, longitude), latitude])

    def halfway(self, line: Points) -> tuple[float, Points, float]:
        """A line's length, the middle of the piece that holds its half, and that piece's angle."""
        steps = np.diff(line, axis=0) * (1, self.aspect)
        lengths = np.cumsum(np.hypot(*steps.T))
        at = int(np.searchsorted(lengths, lengths[-1] / 2))
        return float(lengths[-1]), line[at : at + 2].mean(axis=0), math.atan2(steps[at, 1], steps[at, 0])
