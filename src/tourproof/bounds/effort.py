"""A climb's view of the run: the time that is left, where proofs go, and what rungs pass on."""

import time

from tourproof.cuts.capacity import CapacityCut
from tourproof.formulations.search import Search


class Effort:
    def __init__(self, search: Search) -> None:
        self.search = search
        self.fewest_routes: dict[int, int] = {}
        """By the number of skips up to which it holds."""
        self.cuts: list[CapacityCut] = []
        """Those that bind in the latest relaxation with arcs."""
        self.arc_value: float | None = None
        """The optimum of that relaxation."""
        self._of_rung: dict[int, float] = {}
        self._deadline = 0.0

    def begin_rung(self, seconds: float) -> None:
        self._of_rung, self._deadline = {}, time.monotonic() + seconds

    @property
    def remaining(self) -> float:
        if self.search.should_stop:
            return 0.0
        return max(0.0, min(self.search.budget.remaining, self._deadline - time.monotonic()))

    @property
    def skips(self) -> int:
        """A bound is shown only if it holds up to this many skips: the best plan's, or else the fewest."""
        verdict = self.search.ledger.verdict
        return verdict.skipped_mandatory if verdict else self.search.ledger.fewest_skips

    @property
    def skip_counts(self) -> list[int]:
        """Those worth a bound, the most first: a later plan may skip fewer than the present one."""
        return sorted({self.search.ledger.fewest_skips, self.skips}, reverse=True)

    def prove_bound(self, bound: float, skips: int) -> None:
        self._of_rung[skips] = max(bound, self._of_rung.get(skips, 0.0))
        self.search.prove_bound(bound, skips)

    @property
    def rung_bound(self) -> float:
        """The present rung's best."""
        return max((bound for up_to, bound in self._of_rung.items() if up_to >= self.skips), default=0.0)

    @property
    def rung_has_proved(self) -> bool:
        return bool(self._of_rung)

    @property
    def best_bound(self) -> float:
        """From any rung or back end."""
        return self.search.ledger.bound_for(self.skips)
