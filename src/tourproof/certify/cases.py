"""Works on the weakest case of a proof: tightens its relaxation, or splits it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from tourproof.certify.effort import STEPS_IN_ALL, Proved
from tourproof.certify.generation import Case
from tourproof.certify.splits import Halves, by_count, by_time
from tourproof.validate.certificate.document import Split

_MOST_CASES = 24
_ROUGH, _EXACT = 5e-4, 1e-8
_PATIENCE = 4


@dataclass
class Cases:
    """A case, or its two halves."""

    case: Case
    split: "tuple[Callable[..., Split], Cases, Cases] | None" = None
    precision: float = _ROUGH

    @property
    def proved(self) -> Proved:
        if self.split is None:
            return self.case.best
        join, *halves = self.split
        one, other = (half.proved for half in halves)
        if (bound := min(one.bound, other.bound)) <= self.case.best.bound:
            return self.case.best
        return Proved(bound, join(at_most=one.proof, more=other.proof), one.steps + other.steps)

    def leaves(self) -> "list[Cases]":
        return [self] if self.split is None else [*self.split[1].leaves(), *self.split[2].leaves()]

    def advance(self) -> bool:
        """One round of work. False once no more can be gained."""
        leaves = self.leaves()
        weakest = min(leaves, key=lambda leaf: leaf.case.best.bound)
        case = weakest.case
        if (
            case.best.bound >= case.setting.goal
            or sum(each.case.best.steps for each in leaves) > STEPS_IN_ALL
        ):
            return False
        # A proof about skips has no costs for a split to raise.
        may_split = len(leaves) < _MOST_CASES and case.instance.unit > 0
        if case.values and not case.is_paused and not weakest._tighten(may_split):
            return False
        if weakest.split is None:
            rival = min((leaf.case.best.bound for leaf in leaves if leaf is not weakest), default=math.inf)
            case.converge(weakest._wanted_precision(), rival if rival > 0 else math.inf)
        return True

    def _wanted_precision(self) -> float:
        """Finer as the goal comes near."""
        left = 1 - self.case.best.bound / max(1, self.case.setting.goal)
        return max(_EXACT, min(self.precision, left / 20))

    def _tighten(self, may_split: bool) -> bool:
        """By the first of these means that has an effect."""
        case = self.case
        return (
            (case.values[-1] >= case.setting.goal and self._sharpen())
            or case.add_rules()
            or (may_split and self._split(by_count(case, [None], 0.02)))
            or self._cut()
            or (may_split and self._split(by_count(case, case.counts, 1e-4) or by_time(case)))
            or self._sharpen()
        )

    def _cut(self) -> bool:
        case, values = self.case, self.case.values
        gap = min(case.setting.goal - values[-1], 0.05 * values[-1])
        if len(values) > _PATIENCE and values[-1] - values[-1 - _PATIENCE] <= 0.03 * gap:
            return False
        is_tighter = case.add_memory() | case.add_capacity_cuts()
        # Subset-row cuts make pricing dearer, so they wait until the other two achieve little.
        if not is_tighter or (len(values) > 1 and values[-1] - values[-2] < 0.1 * gap):
            is_tighter |= case.add_subset_row_cuts()
        return is_tighter

    def _sharpen(self) -> bool:
        was_rough, self.precision = self.precision > _EXACT, _EXACT
        return was_rough

    def _split(self, halves: Halves | None) -> bool:
        if halves:
            self.split = halves.join, Cases(halves.at_most), Cases(halves.more)
        return halves is not None
