"""Where column generation has got to at a node. Separators, branching rules and heuristics start from it."""

from dataclasses import dataclass

from tourproof.decompose.context import Context
from tourproof.decompose.master.master import Master
from tourproof.decompose.master.objective import Objective
from tourproof.decompose.master.solution import Solution
from tourproof.decompose.pricing.pricer import Pricer


@dataclass(frozen=True, eq=False)
class Relaxation:
    master: Master
    pricer: Pricer
    solution: Solution
    bound: float
    """The node's."""
    rounds_of_cuts: int = 0
    """Of those that change pricing, at this node. Below the root it is at least one."""

    @property
    def context(self) -> Context:
        return self.master.context

    @property
    def objective(self) -> Objective:
        return self.master.objective

    @property
    def is_enumerated(self) -> bool:
        return self.pricer.ng_sets is None
