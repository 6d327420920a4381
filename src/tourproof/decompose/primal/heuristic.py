"""What is asked of a primal heuristic that works on the master."""

from typing import Protocol

from tourproof.decompose.generation.relaxation import Relaxation
from tourproof.decompose.pricing.pricer import LagrangianBound


class PrimalHeuristic(Protocol):
    def on_round(self, relaxation: Relaxation, bound: LagrangianBound | None, gain: float) -> None:
        """Look for plans, if its share of the work allows. The round has closed `gain` of the gap."""
