"""A rung's view of the run: its share of the time, and where its proofs go."""

import time

from tourproof.formulations.search import Search


class Effort:
    def __init__(self, search: Search, seconds: float) -> None:
        self.search = search
        self.bounds: dict[int, float] = {}
        """The best that this rung has proved, by the number of skips up to which it holds."""
        self._deadline = time.monotonic() + seconds

    @property
    def remaining(self) -> float:
        if self.search.should_stop:
            return 0.0
        return max(0.0, min(self.search.remaining, self._deadline - time.monotonic()))

    @property
    def skips(self) -> int:
        """A bound is shown only if it holds up to this many skips: the best plan's, or else the fewest."""
        verdict = self.search.verdict
        return verdict.skipped_mandatory if verdict else self.search.fewest_skips

    @property
    def skip_counts(self) -> list[int]:
        """Those worth a bound: a later plan may skip fewer than the present one."""
        return sorted({self.search.fewest_skips, self.skips})

    def prove_bound(self, bound: float, skips: int) -> None:
        self.bounds[skips] = max(bound, self.bounds.get(skips, 0.0))
        self.search.prove_bound(bound, skips)

    @property
    def bound(self) -> float:
        """The best of this rung's bounds that covers the best plan."""
        return max((bound for up_to, bound in self.bounds.items() if up_to >= self.skips), default=0.0)
