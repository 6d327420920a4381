"""Which heuristic stages of pricing get a turn. Only trying shows which of them suit a problem."""

from tourproof.decompose.context import Context
from tourproof.decompose.master.solution import ZERO
from tourproof.decompose.pricing.pricer import Pricer, Stage


class Parameters:
    exact_gain = 0.03
    """The share of the gap that an iteration with exact pricing is taken to close, before the first."""
    longest_back_off = 7


class Stages:
    def __init__(self, context: Context, pricer: Pricer) -> None:
        self._context, self._pricer, self._experience = context, pricer, context.experience
        self.exact_gain: float | None = None
        """What the last iteration with exact pricing took off the LP's value."""

    def takes_turn(self, stage: Stage) -> bool:
        if not (self._context.switches.heuristic_pricing and self._pricer.pays(self._context, stage)):
            return False
        self._experience.turns_off[stage] = left = self._experience.turns_off.get(stage, 0) - 1
        return left < 0

    def end_turn(self, stage: Stage, *, has_gained: bool) -> None:
        """A stage that fails sits out some turns, and more of them each time."""
        experience, turns = self._experience, 0
        if self._pricer.strategy.adapts_stages and not has_gained:
            turns = min(2 * experience.back_off.get(stage, 0) + 1, Parameters.longest_back_off)
        experience.back_off[stage] = experience.turns_off[stage] = turns

    def least_gain(self, stage: Stage, gap: float) -> float:
        """For an iteration to be worth its work, beside one with exact pricing."""
        if not self._pricer.strategy.adapts_stages:
            return 0.0
        work = self._experience.work
        share = min(1.0, work.get(stage, 0) / max(1, work.get(Stage.EXACT, 10 * work.get(stage, 0) + 1)))
        return share * (Parameters.exact_gain * gap if self.exact_gain is None else self.exact_gain) + ZERO
