"""The search tree of one objective, best bound first."""

import heapq
import math
from collections.abc import Callable
from itertools import count

import numpy as np

from tourproof.decompose.branching import Brancher
from tourproof.decompose.context import Context
from tourproof.decompose.coupling import Coupling
from tourproof.decompose.master import Box, Master, Snapshot
from tourproof.decompose.moments import RichSpace
from tourproof.decompose.node import Node, NodeSolver, Round
from tourproof.decompose.objective import Objective
from tourproof.decompose.paths import Space
from tourproof.decompose.plain_paths import PlainPaths
from tourproof.decompose.rich_paths import RichPaths
from tourproof.decompose.rows import first_rows
from tourproof.decompose.solution import Solution
from tourproof.decompose.time_splits import TimeSplits
from tourproof.kernel import Routes

_NEARLY = 3e-7


class Tree:
    def __init__(
        self,
        context: Context,
        objective: Objective,
        root: Node,
        on_round: Callable[[Round], None],
        *,
        is_exact: bool = True,
    ) -> None:
        """A tree whose root lacks some routes is not exact: it only finds plans, and proves nothing."""
        self.objective = objective
        self._context, self._on_round, self._is_exact = context, on_round, is_exact
        self._brancher = Brancher(context)
        self._coupling = Coupling(context, objective) if context.skeleton.is_coupled else None
        self._order = count()
        self._open: list[tuple[float, int, Node]] = []
        self._stuck = math.inf
        """The least bound of a node that could be neither closed nor split."""
        self._time_splits = TimeSplits(self._coupling)
        self._push(root)

    @property
    def is_done(self) -> bool:
        return not self._open or self.objective.is_obsolete

    def grow(self, until_work: float = math.inf) -> None:
        """Solve at least one node, and go on until the run's work has reached this much."""
        while not self.is_done:
            node = heapq.heappop(self._open)[-1]
            if node.bound < self.objective.cutoff:
                self._solve(node)
            self._prove(math.inf, is_root=not node.depth)
            if self._context.work.total() >= until_work:
                return

    def _solve(self, node: Node) -> None:
        context = self._context
        context.count("nodes", self._is_exact)
        solver = NodeSolver(
            context,
            self.objective,
            node,
            lambda bound: self._prove(bound, not node.depth),
            self._on_round,
            self._is_ripe,
        )
        if (solution := solver.solve()) is None:
            return
        with context.timed("branching"):
            # If the root has no bound, its children would not get one either.
            may_branch = context.switches.branching and (solver.bound > -math.inf or not self._is_exact)
            children = self._branch(solver, solution) if may_branch else None
        if children is None:
            self._stuck = min(self._stuck, solver.bound)
        for child in children or ():
            self._push(child)

    def _is_ripe(self, master: Master, space: Space, solution: Solution) -> bool:
        if not self._context.switches.branching:
            return False
        if self._brancher.on_fleet_size(master, solution) or self._lacks_span(master, space, solution):
            return True
        return self._time_splits.urgent(master, space, solution) is not None

    def _lacks_span(self, master: Master, space: Space, solution: Solution) -> bool:
        if self._coupling is None or not isinstance(space, RichSpace) or solution.is_integral:
            return False
        return self._coupling.unpaid_span(master, space, solution) > self.objective.gap(solution.value)

    def _branch(self, solver: NodeSolver, solution: Solution) -> list[Node] | None:
        """None if there is no way to."""
        master, space, coupling = solver.master, solver.space, self._coupling
        if rows := self._brancher.on_fleet_size(master, solution):
            return solver.children(rows)
        split = None
        if coupling and self._lacks_span(master, space, solution):
            assert isinstance(space, RichSpace)
            split = coupling.split_span(master, space, solution)
        split = split or self._time_splits.urgent(master, space, solution)
        if split is None and (rows := self._brancher.choose(master, space, solution)):
            split = self._time_splits.better_than(rows, master, space, solution)
            if split is None:
                return solver.children(rows)
        # What is left of the gap may be no more than the exact scheduler's tolerance.
        is_open = solver.bound < self.objective.cutoff - _NEARLY * abs(self.objective.cutoff)
        if split is None and coupling and solution.is_integral and is_open:
            assert isinstance(space, RichSpace)
            split = coupling.split_whole(master, space, solution)
        if split is None:
            return None
        self._stuck = min(self._stuck, max(solver.bound, split.bound))
        return [solver.child(each.snapshot, each.space, each.branches) for each in split.children]

    def _push(self, node: Node) -> None:
        """Of equal bounds the newest comes first, which goes deep and so finds plans."""
        heapq.heappush(self._open, (self.objective.rounded(node.bound), -next(self._order), node))

    def _prove(self, current: float, is_root: bool) -> None:
        """Plans from the cutoff on have been thrown away unseen, so no bound goes beyond it."""
        objective = self.objective
        bound = min(current, self._open[0][0] if self._open else math.inf, self._stuck, objective.cutoff)
        # A node is left unfinished once the objective is obsolete, and then nothing follows from the tree.
        if self._is_exact and bound > -math.inf and not objective.is_obsolete:
            objective.prove(bound)
            if is_root and objective.is_cost:
                self._context.search.ledger.statistics["root_bound"] = (
                    objective.rounded(bound) / objective.scale
                )


def root_of(context: Context, objective: Objective, routes: Routes) -> Node:
    """The first duals share the best plan's value among the items, by the cheapest way into each."""
    skeleton = context.skeleton
    entries = np.full(len(skeleton.item_of), np.inf)
    for fleet in skeleton.fleets:
        entries = np.minimum(entries, fleet.least_cost.min(axis=0))
    firsts, seconds = np.full((2, len(skeleton.items) + 1), np.inf)
    np.minimum.at(firsts, skeleton.item_of, entries)
    np.minimum.at(
        seconds, skeleton.owner_of, np.where(skeleton.item_of == skeleton.owner_of, np.inf, entries)
    )
    least = objective.weight * (np.nan_to_num(firsts, posinf=0) + np.nan_to_num(seconds, posinf=0))
    least[list(objective.skip_costs)] = np.minimum(
        least[list(objective.skip_costs)], list(objective.skip_costs.values())
    )
    centre = least[:-1].clip(min=0.0)
    if centre.sum() > 0:
        centre *= 0.95 * min(3.0, (objective.cutoff - objective.constant) / centre.sum())
    # A dual above the cost of a skip would make the LP unbounded.
    centre[list(objective.skip_costs)] = np.minimum(
        centre[list(objective.skip_costs)], list(objective.skip_costs.values())
    )
    rows = tuple(first_rows(skeleton, objective))
    snapshot = Snapshot(rows, routes.scaled(objective.weight), Box(centre, objective.unit / 10))
    return Node(-math.inf, snapshot, (RichPaths if context.timetable else PlainPaths).of(context, objective))
