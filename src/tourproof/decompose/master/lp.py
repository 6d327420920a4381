"""What the master asks of the kernel's dense simplex, and of HiGHS where that cannot take the LP."""

from typing import Protocol

from tourproof.formulations.network import Floats, Mask
from tourproof.kernel import Deadline
from tourproof.lp.bound import Indices
from tourproof.lp.highs import Places


class Lp(Protocol):
    """min c x subject to lower <= A x <= upper and x >= 0. Every change keeps the basis.

    A basis, and the flags of `remove`, run over the rows and then the columns.
    """

    steps: int
    work: int
    """Both are those of the last solve."""

    def add_rows(
        self, lower: Floats, upper: Floats, starts: Indices, columns: Indices, entries: Floats, /
    ) -> None: ...
    def add_columns(self, costs: Floats, starts: Indices, rows: Indices, entries: Floats, /) -> None: ...
    def remove(self, is_removed: Mask, /) -> None: ...
    def set_costs(self, columns: Indices, costs: Floats, /) -> None: ...
    def hold_at_zero(self, columns: Indices, /) -> None: ...
    def set_limits(self, lower: Floats, upper: Floats, /) -> None: ...
    def basis(self) -> Places: ...
    def set_basis(self, places: Places, /) -> None: ...
    def values(self) -> Floats: ...
    def duals(self) -> Floats: ...

    def solve(self, most_steps: int, stop: Deadline, /) -> float | None:
        """The optimum or, after the most steps, an estimate of it. None if it fails or is stopped."""

    def try_row(
        self,
        lower: float,
        upper: float,
        columns: Indices,
        entries: Floats,
        most_steps: int,
        stop: Deadline,
        /,
    ) -> float | None:
        """Solve with one more row, and then go back."""
