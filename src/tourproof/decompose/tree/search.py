"""The search tree of one objective, best bound first."""

import heapq
import math
from collections.abc import Callable, Sequence
from itertools import count
from typing import cast

from tourproof.decompose.branching.flows import Flows
from tourproof.decompose.branching.global_duration import GlobalDuration
from tourproof.decompose.branching.precedence import PrecedenceWindows
from tourproof.decompose.branching.routes import WholeRoutes
from tourproof.decompose.branching.rule import BranchingRule
from tourproof.decompose.branching.vehicles import VehicleCount
from tourproof.decompose.context import Context
from tourproof.decompose.cuts.capacity import CapacityCuts
from tourproof.decompose.cuts.rank_one import RankOneCuts
from tourproof.decompose.cuts.separator import Separator
from tourproof.decompose.generation.relaxation import Relaxation
from tourproof.decompose.master.objective import Objective
from tourproof.decompose.pricing.pricer import LagrangianBound
from tourproof.decompose.problem.compiled import tours_of
from tourproof.decompose.problem.timetable import Timetable
from tourproof.decompose.tree.guards import Guard, Guards
from tourproof.decompose.tree.node import Node, WarmStart
from tourproof.decompose.tree.processing import NodeSolver
from tourproof.formulations.budget import Budget
from tourproof.kernel import release_memory

Heuristic = Callable[[Relaxation, LagrangianBound | None, float], None]
"""Called after each round at a node, with its bound if any, and the share of the gap that it closed."""


class Tree:
    def __init__(
        self,
        context: Context,
        objective: Objective,
        root: WarmStart,
        heuristic: Heuristic = lambda *_: None,
        *,
        restricted: Node | None = None,
    ) -> None:
        """A tree that begins at a `restricted` node lacks some routes. It only finds plans."""
        self.context, self.objective, self.root = context, objective, root
        self.separators: Sequence[Separator] = _separators(context)
        self.rules: Sequence[BranchingRule] = _rules(context)
        self._heuristic, self._is_exact = heuristic, restricted is None
        self._guards = Guards(context, objective, root.pricer) if self._is_exact else None
        self._order = count()
        self._open: list[tuple[float, int, Node]] = []
        self._unresolved = math.inf
        """The least bound of a node that could be neither closed nor split."""
        self._push(restricted or Node())

    @property
    def is_done(self) -> bool:
        return not self._open or self.objective.is_obsolete

    def grow(self, turn: Budget | None = None) -> None:
        """To the end, or until the node at which this turn is over."""
        while not self.is_done and (turn is None or turn.remaining):
            if self.context.search.budget.memory.spare < 0:
                self.free_memory()
            node = heapq.heappop(self._open)[-1]
            if node.bound < self.objective.cutoff:
                self._solve(node)
            self.on_bound(math.inf, node)

    def _solve(self, node: Node) -> None:
        context = self.context
        context.ledger.count("nodes", self._is_exact)
        guard = self._guards.at(node) if self._guards else Guard()
        solver = NodeSolver(self, node, guard)
        if (relaxation := solver.solve()) is None:
            return
        # If the root has no bound, its children would not get one either.
        may_branch = context.switches.branching and (solver.bound > -math.inf or not self._is_exact)
        with context.timed("branching"):
            branching = solver.branch(relaxation) if may_branch else None
        self._unresolved = min(
            self._unresolved, max(solver.bound, branching.bound if branching else -math.inf)
        )
        if branching:
            guard.after_branching(children := solver.children(branching), branching.bound)
            for child in children:
                self._push(child)

    def _push(self, node: Node) -> None:
        """Of equal bounds the newest comes first, which goes deep and so finds plans."""
        heapq.heappush(self._open, (self.objective.rounded(node.bound), -next(self._order), node))

    def on_bound(self, bound: float, node: Node) -> None:
        """Plans from the cutoff on have been thrown away unseen, so no bound goes beyond it."""
        objective = self.objective
        bound = min(bound, self._open[0][0] if self._open else math.inf, self._unresolved, objective.cutoff)
        # A node is left unfinished once the objective is obsolete, and then nothing follows from the tree.
        if self._guards and bound > -math.inf and not objective.is_obsolete:
            self._guards.check_incumbent()
            objective.prove(bound)
            if not node.depth and objective.is_cost:
                self.context.ledger.statistics["root_bound"] = objective.cost(objective.rounded(bound))

    def on_round(self, relaxation: Relaxation, bound: LagrangianBound | None, gain: float) -> None:
        """A solution of whole routes is a plan, unless it breaks a rule that is relaxed."""
        context, solution = self.context, relaxation.solution
        if solution.is_integral and (
            plan := context.scheduler.plan([*solution.fixed, *tours_of(solution.routes)])
        ):
            (context.ledger.suggest if context.skeleton.has_plug_ins else context.ledger.offer)(plan)
        self._heuristic(relaxation, bound, gain)

    def free_memory(self) -> bool:
        """First the caches go, and then the warm starts, from the nodes that will be solved last."""
        memory = self.context.search.budget.memory
        before = memory.spare
        self.context.scheduler.drop_caches()
        release_memory()
        self._open.sort()
        warm = [k for k, (*_, node) in enumerate(self._open) if node.warm_start]
        while warm and memory.spare < max(0, before) + memory.limit / 10:
            for k in warm[len(warm) // 2 :]:
                self._open[k] = (*self._open[k][:2], self._open[k][2].bare())
                self.context.ledger.count("warm_starts_dropped")
            del warm[len(warm) // 2 :]
            release_memory()
        return memory.spare > before + memory.limit / 10


def _separators(context: Context) -> list[Separator]:
    switches = context.switches
    every: list[tuple[bool, Separator]] = [
        (switches.capacity_cuts, CapacityCuts()),
        (switches.rank_one_cuts, RankOneCuts()),
    ]
    return [each for is_on, each in every if is_on]


def _rules(context: Context) -> list[BranchingRule]:
    """Of two that are urgent or equally strong, the earlier wins."""
    if not context.skeleton.is_coupled:
        return [VehicleCount(), Flows()]
    timetable = cast(Timetable, context.scheduler)
    precedence, duration = PrecedenceWindows(timetable), GlobalDuration(timetable)
    return [VehicleCount(), duration, precedence, Flows(), WholeRoutes(timetable, precedence, duration)]
