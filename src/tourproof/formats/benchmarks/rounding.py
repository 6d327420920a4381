"""How a benchmark's arcs are rounded. The names are those of PyVRP's `round_func`, and `ceil`."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tourproof.model import InputError
from tourproof.model.errors import Hint

Lengths = NDArray[np.float64]

_MUCH = 0.1
_NEIGHBOURS, _SAMPLE = 3, 500


@dataclass(frozen=True, slots=True)
class Rounding:
    words: str
    decimals: int | None
    """How many a rounded arc has. None where that is not known."""
    apply: Callable[[Lengths], Lengths]

    @property
    def distance(self) -> str:
        """What is summed, for a convention's description."""
        return "unrounded distance" if self.decimals is None else f"distance, {self.words}"


ROUNDINGS = {
    "none": Rounding("unrounded", None, lambda arcs: arcs),
    "round": Rounding("each arc rounded to a whole number", 0, lambda arcs: np.floor(arcs + 0.5)),
    "trunc": Rounding("each arc rounded down", 0, np.floor),
    "ceil": Rounding("each arc rounded up", 0, np.ceil),
    # The nudge keeps a distance of exactly 0.3 from being truncated to 0.2.
    "dimacs": Rounding("each arc truncated to one decimal", 1, lambda arcs: np.floor(arcs * 10 + 1e-9) / 10),
    "exact": Rounding("each arc rounded to three decimals", 3, lambda arcs: np.round(arcs, 3)),
}
UNROUNDED = ROUNDINGS["none"]


def rounding_named(name: str | None) -> Rounding | None:
    if name is None:
        return None
    if str(name).lower() not in ROUNDINGS:
        raise InputError(f"There is no rounding {name!r}. Use one of {', '.join(ROUNDINGS)}.")
    return ROUNDINGS[name.lower()]


def as_written(matrix: Lengths) -> Rounding:
    """Leaves a file's own matrix alone."""
    return Rounding("by the file's matrix", None if (matrix % 1).any() else 0, UNROUNDED.apply)


def distortion(arcs: Lengths, rounding: Rounding) -> tuple[str, ...]:
    """A warning if rounding changes much the arcs between near neighbours, of which good plans consist."""
    rows = np.sort(arcs[:: 1 + len(arcs) // _SAMPLE], axis=1)
    short = rows[:, 1 : 1 + _NEIGHBOURS]
    change = np.abs(rounding.apply(short) - short).sum() / (short.sum() or np.inf)
    if change <= _MUCH:
        return ()
    return doubt(f"With {rounding.words}, the arcs between near neighbours change by {change:.0%}.")


def doubt(reason: str) -> tuple[str, ...]:
    remedy = "If this instance's results are published unrounded, add `--rounding none`."
    return (Hint.plain(f"{reason} {remedy} Any `--rounding` ends this warning."),)
