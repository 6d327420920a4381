"""TSPLIB's edge weight types and matrix layouts."""

from collections.abc import Callable, Sequence
from functools import partial, reduce

import numpy as np

from tourproof.formats.benchmarks.rounding import ROUNDINGS, Lengths, Rounding, as_written
from tourproof.formats.benchmarks.vrplib.file import File
from tourproof.formats.geometry import Points, check_size

# A triangle by columns is the opposite one by rows.
_TRIANGLES = {
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), (np.triu_indices, 1)),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), (np.tril_indices, -1)),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), (np.triu_indices, 0)),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), (np.tril_indices, 0)),
}
_LAYOUTS = ("FULL_MATRIX", *_TRIANGLES)


def _gaps(axis: Lengths) -> Lengths:
    return np.asarray(np.abs(np.subtract.outer(axis, axis)))


def _euclidean(axes: Lengths, divisor: int = 1) -> Lengths:
    return np.sqrt(reduce(np.add, (_gaps(axis) ** 2 for axis in axes)) / divisor)


def _manhattan(axes: Lengths) -> Lengths:
    return reduce(np.add, map(_gaps, axes))


def _maximum(axes: Lengths) -> Lengths:
    return reduce(np.maximum, map(_gaps, axes))


def _geographical(axes: Lengths) -> Lengths:
    """Coordinates are DDD.MM. The published optima rest on this radius and on this short value of pi."""
    degrees = np.trunc(axes)
    latitude, longitude = 3.141592 * (degrees + 5 * (axes - degrees) / 3) / 180
    east, north, total = np.cos(_gaps(longitude)), np.cos(_gaps(latitude)), np.add.outer(latitude, latitude)
    cosine = ((1 + east) * north - (1 - east) * np.cos(total)) / 2
    return np.asarray(6378.388 * np.arccos(np.clip(cosine, -1, 1)))


def _crystallographic(speeds: Sequence[float], axes: Lengths) -> Lengths:
    """The slowest of three motors sets the time. The first can turn either way."""
    turn, *others = map(_gaps, axes)
    angles = [np.minimum(turn, np.abs(turn - 360)), *others]
    times = (angle / speed for angle, speed in zip(angles, speeds, strict=True))
    return np.asarray(100 * reduce(np.maximum, times))


_ROUND, _CEIL = ROUNDINGS["round"], ROUNDINGS["ceil"]
_NEXT = Rounding("each arc rounded up", 0, lambda arcs: np.floor(arcs + 1))
# The number of coordinates, the distance and its rounding. That of EUC_2D depends on the file's TYPE.
_FUNCTIONS: dict[str, tuple[int, Callable[[Lengths], Lengths], Rounding | None]] = {
    "EUC_2D": (2, _euclidean, None),
    "EUC_3D": (3, _euclidean, _ROUND),
    "CEIL_2D": (2, _euclidean, _CEIL),
    "FLOOR_2D": (2, _euclidean, ROUNDINGS["trunc"]),
    "MAN_2D": (2, _manhattan, _ROUND),
    "MAN_3D": (3, _manhattan, _ROUND),
    "MAX_2D": (2, _maximum, _ROUND),
    "MAX_3D": (3, _maximum, _ROUND),
    "ATT": (2, partial(_euclidean, divisor=10), _CEIL),
    "GEO": (2, _geographical, _NEXT),
    "XRAY1": (3, partial(_crystallographic, (1, 1, 1)), _ROUND),
    "XRAY2": (3, partial(_crystallographic, (1.25, 1.5, 1.15)), _ROUND),
}


class Weights:
    def __init__(self, file: File) -> None:
        self._kind = file.choice("EDGE_WEIGHT_TYPE", [*_FUNCTIONS, "EXPLICIT"])
        layout = file.choice("EDGE_WEIGHT_FORMAT", [*_LAYOUTS, "FUNCTION"])
        self._measure: Callable[[Sequence[int]], Lengths]
        if self._kind == "EXPLICIT":
            matrix = _matrix(file, layout)
            self._measure = lambda nodes: matrix[np.ix_(nodes, nodes)]
            self.rounding, self.source = as_written(matrix), "the file's matrix"
            axes = 3 if file.text("NODE_COORD_TYPE").upper() == "THREED_COORDS" else 2
        else:
            file.require("NODE_COORD_SECTION")
            if "EDGE_WEIGHT_SECTION" in file:
                remedy = "Set EDGE_WEIGHT_TYPE to EXPLICIT, or remove it."
                raise file.error("EDGE_WEIGHT_SECTION", f"would not be applied. {remedy}")
            axes, distance, rounding = _FUNCTIONS[self._kind]
            self._measure = lambda nodes: distance(np.array([self._coordinates[k] for k in nodes]).T)
            self.rounding = rounding or ROUNDINGS[file.type.rounding]
            self.source = "Euclidean" if distance is _euclidean else self._kind
        drawn = _coordinates(file, "DISPLAY_DATA_SECTION", 2)
        self._coordinates = _coordinates(file, "NODE_COORD_SECTION", axes) or drawn

    def between(self, nodes: Sequence[int]) -> Lengths:
        """Before rounding."""
        check_size(len(nodes))
        return self._measure(nodes)

    def points(self, nodes: Sequence[int]) -> Points:
        x, y = (1, 0) if self._kind == "GEO" else (0, 1)
        return (
            [(self._coordinates[k][x], self._coordinates[k][y]) for k in nodes] if self._coordinates else ()
        )


def _coordinates(file: File, key: str, axes: int) -> list[list[float]]:
    return [row.columns("node", *"xyz"[:axes])[1:] for row in file.table(key, file.size)]


def _matrix(file: File, layout: str) -> Lengths:
    file.require("EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_SECTION")
    file.choice("EDGE_WEIGHT_FORMAT", _LAYOUTS)
    check_size(size := file.size)
    subject = f"A {layout} of {size} nodes"
    if layout == "FULL_MATRIX":
        matrix = file.weights("EDGE_WEIGHT_SECTION", size * size, subject).reshape(size, size)
    else:
        triangle, offset = _TRIANGLES[layout]
        values = file.weights("EDGE_WEIGHT_SECTION", size * (size + 1) // 2 - size * abs(offset), subject)
        rows, columns = triangle(size, offset)
        matrix = np.zeros((size, size))
        matrix[rows, columns] = matrix[columns, rows] = values
    np.fill_diagonal(matrix, 0)  # Some files bar loops with a large number there.
    return matrix
