"""What is asked of pricing, and what it answers."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Protocol, Self

import numpy as np

from tourproof.decompose.context import Context
from tourproof.decompose.master.master import Master
from tourproof.decompose.master.solution import Solution
from tourproof.formulations.network import Floats
from tourproof.kernel import Flow, Pricing, RichGraph, RichPricing, Routes

NgSets = tuple[tuple[int, ...], ...]
Labelling = Pricing | RichPricing


class Stage(IntEnum):
    NEARBY = 0
    FARTHER = 1
    """These two are local searches around the master's routes, and the others labellings."""
    QUICK = 2
    THOROUGH = 3
    DEEP = 4
    EXACT = 5


@dataclass(frozen=True)
class Strategy:
    """How column generation is best run with one kind of label."""

    adapts_stages: bool = False
    """A heuristic stage must gain enough for its work, and sits out some turns if it does not."""
    discounts_duals: bool = False
    """Slow exact pricing gets lower duals, and the root settles for a looser bound."""
    smooths_labelling: bool = True
    """Otherwise only local search gets smoothed duals: a labelling that is misled must be repeated."""
    takes_new_plans: bool = False
    """The routes of each better plan become columns."""
    work_per_route: int = 120
    """For so much work of exact pricing, enumeration may find one more route."""
    widest_gap: float = math.inf
    """In typical duals. With a wider gap, fixing and enumeration gain too little for their work."""


@dataclass(frozen=True, eq=False)
class Priced:
    routes: Routes
    """Some with a negative reduced cost."""
    bounds: list[float]
    """By vehicle type: no route has a lower reduced cost. Minus infinity unless exact pricing finished."""
    work: int
    labellings: Sequence[Labelling] = ()
    allowances: Sequence[int] = ()
    """For each vehicle type's graph: its labels, and the bytes that they may grow to."""
    reduced_costs: Floats = field(default_factory=lambda: np.zeros(0))
    """Of a pool's routes."""


@dataclass(frozen=True, eq=False)
class LagrangianBound:
    """Exact pricing under some duals y, and the bound that follows (Lasdon 1970):

        y b + sum over the vehicle types of (most routes) * min(0, least reduced cost)

    It holds for any y of the right signs, so the LP's tolerances cannot make it too high. A plan that
    uses a route costs at least this bound plus the route's reduced cost.
    """

    value: float
    duals: Floats
    priced: Priced


class Pricer(Protocol):
    """The routes that a node may still use, and the way to find the best of them. It never changes."""

    @property
    def strategy(self) -> Strategy: ...

    @property
    def size(self) -> int:
        """In arcs, or in enumerated routes."""

    @property
    def ng_sets(self) -> NgSets | None:
        """None once the routes are enumerated, and so elementary."""

    def offers(self, context: Context, stage: Stage) -> bool:
        """Whether it has this heuristic."""

    def pays(self, context: Context, stage: Stage) -> bool:
        """Whether that is worth trying before exact pricing."""

    def price(self, master: Master, duals: Floats, stage: Stage, most_work: float = math.inf) -> Priced: ...

    def costs_of(self, routes: Routes) -> Floats:
        """As pricing has them now. Infinite for a route that breaks a resource or an ng-set."""

    def without(self, flow: Flow) -> Self:
        """Without the routes that use any of these arcs."""

    def fixed(self, context: Context, priced: Priced, gap: float) -> Self:
        """Reduced-cost fixing: it keeps at least the routes whose reduced cost is below the gap."""

    def enumerated(
        self, context: Context, priced: Priced, gap: float, most_routes: int, solution: Solution
    ) -> "Enumerated | None":
        """The elementary routes with a reduced cost below the gap, unless there are too many."""

    def activating(self, solution: Solution, tolerance: float) -> Self:
        """With each relaxed resource that more than this share of the solution's routes break, or itself."""

    def augmenting(self, solution: Solution) -> Self:
        """With ng-sets that forbid the solution's cycles (Roberti and Mingozzi 2014), or itself."""

    def with_ng_sets(self, ng_sets: NgSets) -> Self: ...


class Enumerated(Pricer, Protocol):
    @property
    def routes(self) -> Routes: ...

    def cheapest(self, master: Master, duals: Floats) -> Routes:
        """To begin a master with."""


class TimedPricer(Pricer, Protocol):
    """One over rich labels, whose times and costs a branching decision can change."""

    @property
    def whole_graphs(self) -> tuple[RichGraph, ...]:
        """With every resource active."""

    def amended(self, amend: Callable[[int, RichGraph], RichGraph], nodes: list[int]) -> Self:
        """With a change to each vehicle type's graph, which affects only the routes through these nodes."""

    def minding_duration(self) -> Self: ...
