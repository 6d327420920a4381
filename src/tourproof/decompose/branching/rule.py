"""What is asked of a branching rule, and strong branching, which chooses among the answers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from tourproof.decompose.branching.decisions import Decision, imposed
from tourproof.decompose.generation.loop import ColumnGeneration
from tourproof.decompose.generation.relaxation import Relaxation


class Parameters:
    simplex_steps, pricing_iterations = 100, 6
    """For each child of a candidate: in the first phase of strong branching, and in the second."""


@dataclass(frozen=True, eq=False)
class Branching:
    children: Sequence[Sequence[Decision]]
    bound: float = math.inf
    """On the node's plans that are in none of the children."""
    estimates: Sequence[float] | None = None
    """Of the children's LP values, if the rule has made them."""


class BranchingRule(Protocol):
    def urgent(self, relaxation: Relaxation) -> Branching | None:
        """One that closes much of the gap where cuts would not, and so comes ahead of them."""
        return None

    def branch(self, relaxation: Relaxation) -> Branching | None:
        """Once cuts have done what they can."""
        return None


def choose(rules: Sequence[BranchingRule], relaxation: Relaxation) -> Branching | None:
    """The best that the rules offer. None if there is no way to branch."""
    offers = [offer for rule in rules if (offer := rule.branch(relaxation))]
    return strongest(offers, relaxation) if offers else None


def strongest(offers: Sequence[Branching], relaxation: Relaxation) -> Branching:
    if len(offers) == 1:
        return offers[0]
    return max(
        (estimated(each, relaxation) for each in offers), key=lambda each: score(each.estimates, relaxation)
    )


def estimated(branching: Branching, relaxation: Relaxation) -> Branching:
    """With the children's LP values after a little pricing."""
    if branching.estimates is not None:
        return branching
    values = []
    for decisions in branching.children:
        master = relaxation.master.copy()
        pricer = imposed(decisions, master, relaxation.pricer)
        values.append(ColumnGeneration(master, pricer).estimate(Parameters.pricing_iterations).value)
    return Branching(branching.children, branching.bound, values)


def score(values: Sequence[float] | None, relaxation: Relaxation) -> float:
    """The product of the children's gains (Achterberg 2007). Going past the cutoff gains no more."""
    value = relaxation.solution.value
    gap = max(relaxation.objective.cutoff - value, 1e-6)
    return math.prod(min(max((each - value) / gap, 1e-4), 1.0) for each in values or ())
