"""A run through the relaxations: the time that is left, where proofs go, and what each passes on."""

import time

from tourproof.cuts.capacity import CapacityCut
from tourproof.formulations.search import Search


class RelaxationRun:
    def __init__(self, search: Search) -> None:
        self.search = search
        self.fewest_routes: dict[int, int] = {}
        """By the number of skips up to which it holds."""
        self.cuts: list[CapacityCut] = []
        """Those that bind in the latest relaxation with arcs."""
        self.arc_value: float | None = None
        """The optimum of that relaxation."""
        self._own: dict[int, float] = {}
        self._deadline = 0.0

    def begin_relaxation(self, seconds: float) -> None:
        self._own, self._deadline = {}, time.monotonic() + seconds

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
        self._own[skips] = max(bound, self._own.get(skips, 0.0))
        self.search.prove_bound(bound, skips)

    @property
    def own_bound(self) -> float:
        """The present relaxation's best."""
        return max((bound for up_to, bound in self._own.items() if up_to >= self.skips), default=0.0)

    @property
    def has_proved(self) -> bool:
        return bool(self._own)

    @property
    def best_bound(self) -> float:
        """From any relaxation or back end."""
        return self.search.ledger.bound_for(self.skips)
