"""The work at one node of the tree: price, shrink the space of routes, tighten the relaxation, and again."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from tourproof.decompose import cuts
from tourproof.decompose.context import SECOND, Context, log
from tourproof.decompose.coupling import corrected
from tourproof.decompose.generation import Generation
from tourproof.decompose.master import Master, Snapshot
from tourproof.decompose.objective import Objective
from tourproof.decompose.paths import Paths, Space, restricted
from tourproof.decompose.pool import Pool
from tourproof.decompose.priced import NO_LIMIT, Proof, Stage
from tourproof.decompose.rich_paths import RichPaths
from tourproof.decompose.rows import Kind, Row
from tourproof.decompose.solution import ZERO, Solution
from tourproof.kernel import MemoryKind

# Beyond this work of exact pricing, new cuts get the smaller kind of memory: sooner, if routes are long.
_QUICK_PRICING, _QUICK_PRICING_IF_LONG, _LONG_ROUTE = 0.06 * SECOND, 0.024 * SECOND, 22
# Beyond the first, exact pricing is made no harder. At the second, the last tightening is taken back.
_SLOW_PRICING, _HOPELESS_PRICING = 0.6 * SECOND, 2 * SECOND
# Shares of the gap by which column generation may stop short.
_LOOSELY, _TIGHTLY, _NEARLY_EXACTLY = 0.5, 0.12, 0.01
# Shrinking is tried again once the gap is down to this share.
_SHRINK_AGAIN = 0.8
# Unless pricing is this cheap, routes are listed only within this share of the widest gap worth shrinking.
_CHEAP_PRICING, _LISTABLE = 0.02 * SECOND, 0.45
# A round that closes less than this share of the gap is a stall, and so many stalls end the node.
_STALL, _MOST_STALLS = 0.02, 3
# More is asked of a round that takes this much work.
_DEAR_STALL, _DEAR_ROUND = 0.06, SECOND // 3
# Of a typical dual: how far one may move in a new round before the box has to widen.
_BOX = 0.1
# A pool pays if looking through it is not much more work than labelling.
_SMALL_POOL, _LARGEST_POOL = 40_000, 1_000_000


@dataclass(frozen=True, eq=False)
class Node:
    bound: float
    """On the plans of this node that are below the cutoff."""
    snapshot: Snapshot
    space: Space
    branches: tuple[Row, ...] = ()
    """The rows that the snapshot lacks."""
    depth: int = 0
    gap_when_shrunk: float = math.inf


@dataclass(frozen=True, eq=False)
class Round:
    """Where column generation has got to, for those who look for plans."""

    master: Master
    space: Space
    solution: Solution
    proof: Proof | None
    gain: float
    """The share of the gap that it closed."""


class NodeSolver:
    def __init__(
        self,
        context: Context,
        objective: Objective,
        node: Node,
        on_bound: Callable[[float], None],
        on_round: Callable[[Round], None],
        is_ripe: Callable[[Master, Space, Solution], bool],
    ) -> None:
        """`is_ripe` says whether to branch before any cuts."""
        self._context, self._objective, self._switches = context, objective, context.switches
        self._on_bound, self._on_round, self._is_ripe = on_bound, on_round, is_ripe
        self._depth, self._gap_when_shrunk = node.depth, node.gap_when_shrunk
        self.bound, self.space = node.bound, node.space
        self.master = Master(context, objective, node.snapshot)
        if context.rich_fleets:
            self.master.reprice(self.space.costs_of(self.master.routes))
        if node.branches:
            self.master.add_rows(node.branches)
        self._before_tightening: tuple[Snapshot, Space] | None = None
        self._may_slow_pricing = True
        self._is_first = self._is_early = not node.depth
        self._has_cut = False
        self._stalls = 0

    def solve(self) -> Solution | None:
        """The LP solution to branch on, or None if the node is closed or the objective obsolete."""
        objective, previous = self._objective, -math.inf
        while True:
            began = self._context.work.total()
            solution, proof = self._generate()
            is_dear = self._context.work.total() - began > _DEAR_ROUND
            gain = (solution.value - previous) / max(objective.gap(solution.value), ZERO)
            previous = solution.value
            if not self._is_closed or solution.is_integral:
                self._on_round(Round(self.master, self.space, solution, proof, gain))
            if self._is_closed:
                return None
            if proof is None:
                return solution
            self.master.confine(solution.duals, _BOX * objective.unit)
            if self._shrink(proof, solution):
                self._stalls, previous = 0, -math.inf
                continue
            self._stalls += gain < (_DEAR_STALL if is_dear else _STALL)
            is_slow = isinstance(self.space, Paths) and proof.priced.work > _SLOW_PRICING
            # Its labels may be many, and the next round makes its own.
            del proof
            is_corrected = self._correct(solution)
            if not self._tighten(solution, gain, is_slow and self._switches.rollback) and not is_corrected:
                return solution

    def children(self, rows: tuple[Row, Row]) -> list[Node]:
        snapshot = self.master.snapshot()
        return [self.child(snapshot, restricted(self.space, row), (row,)) for row in rows]

    def child(self, snapshot: Snapshot, space: Space, branches: tuple[Row, ...]) -> Node:
        return Node(self.bound, snapshot, space, branches, self._depth + 1, self._gap_when_shrunk)

    @property
    def _is_closed(self) -> bool:
        return self.bound >= self._objective.cutoff or self._objective.is_obsolete

    def _raise_bound(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = bound
            self._on_bound(bound)

    def _generate(self) -> tuple[Solution, Proof | None]:
        fallback, self._before_tightening = self._before_tightening, None
        most_work = _HOPELESS_PRICING if fallback else NO_LIMIT
        generation = Generation(self.master, self.space)
        proof = generation.prove(self._raise_bound, most_work, _LOOSELY, needs_bound=False)
        if proof and (tolerance := self._tolerance_for_a_bound(generation.solution.value, proof)):
            is_long_way = self._is_first and self._is_dear(proof)
            del proof
            if is_long_way:
                self._on_round(Round(self.master, self.space, generation.solution, None, math.inf))
            proof = generation.prove(self._raise_bound, most_work, tolerance, needs_bound=True)
        if proof is None and fallback:
            self._context.count("rollbacks")
            self.master, self.space = Master(self._context, self._objective, fallback[0]), fallback[1]
            self._may_slow_pricing = False
            return self._generate()
        self._report(generation, proof)
        self._is_first = False
        return generation.solution, proof

    def _is_dear(self, proof: Proof) -> bool:
        return bool(self._context.rich_fleets) and proof.priced.work > _SLOW_PRICING

    def _tolerance_for_a_bound(self, value: float, proof: Proof) -> float | None:
        """Cuts need no bound close to the LP's value, but `lp_bound`, shrinking and branching do."""
        gap, bound = self._objective.cutoff - value, proof.bound
        if self._is_closed:
            return None
        if self._is_first:
            tolerance = _TIGHTLY / 2 if self._is_dear(proof) else _NEARLY_EXACTLY
            return tolerance if value - bound > tolerance * self._objective.gap(value) else None
        will_shrink = isinstance(self.space, Pool) or gap < _SHRINK_AGAIN * self._gap_when_shrunk
        may_branch = self._stalls >= _MOST_STALLS - 1
        return _TIGHTLY if (will_shrink or may_branch) and value - bound > _TIGHTLY * gap else None

    def _shrink(self, proof: Proof, solution: Solution) -> bool:
        """Drop the routes that are too dear to be in a better plan. True if the rest have now been listed."""
        context, space, master = self._context, self.space, self.master
        gap = self._objective.cutoff - proof.bound + ZERO
        if isinstance(space, Pool):
            self.space = space.within(proof.priced, gap)
            master.drop_routes(master.compiled.reduced_costs(master.routes, proof.duals) >= gap)
            return False
        widest = space.widest_gap * self._objective.unit if proof.priced.work > _CHEAP_PRICING else math.inf
        if gap > min(_SHRINK_AGAIN * self._gap_when_shrunk, widest):
            return False
        self._gap_when_shrunk = gap
        if self._switches.arc_elimination:
            self.space = space.within(proof.priced, gap)
        if gap > _LISTABLE * widest:
            return False
        most_routes = min(_LARGEST_POOL, _SMALL_POOL + proof.priced.work // space.work_per_route)
        pool = space.listed(proof.priced, gap, most_routes, solution) if self._switches.enumeration else None
        if pool is None:
            return False
        context.count("enumerations")
        self.master = Master(context, self._objective, pool.taking_over(master, proof))
        self.space, self._may_slow_pricing = pool, True
        return True

    def _correct(self, solution: Solution) -> bool:
        """Give the solution's routes their true costs, where labels relax a rule. True if any has changed."""
        if all(own.is_exact for own in self._context.rich_fleets):
            return False
        assert isinstance(self.space, RichPaths | Pool)
        is_tailing = self._stalls >= 2 * _MOST_STALLS and not solution.is_integral
        if is_tailing or (space := corrected(self._context, self.space, solution)) is self.space:
            return False
        self.space = space
        self.master.reprice(space.costs_of(self.master.routes))
        return True

    def _tighten(self, solution: Solution, gain: float, is_slow: bool) -> bool:
        """Make the relaxation reject the solution, unless it is time to branch."""
        context, switches, master, space = self._context, self._switches, self.master, self.space
        is_ripe = self._is_ripe(master, space, solution)
        is_tailing = (is_ripe or self._stalls >= _MOST_STALLS) and not solution.is_integral
        may_slow_pricing = self._may_slow_pricing and not (is_tailing or is_slow)
        rows = cuts.capacity_cuts(context, solution) if switches.capacity_cuts and not is_tailing else []
        tighter, can_be_undone = space, False
        if isinstance(space, Paths):
            # Cuts and enumeration deal with a few overloaded routes for less than a resource costs.
            tolerance = 0.5 if rows and self._is_early else 0.2
            tighter = space.obeying(solution, 0.0 if solution.is_integral else tolerance)
            can_be_undone = switches.rollback and tighter is space
            if switches.dynamic_ng and may_slow_pricing:
                tighter = tighter.remembering(solution)
        # The cheaper means come first, for as long as they gain much.
        self._is_early &= (len(rows) > 5 or tighter is not space) and gain > 0.1
        if switches.rank_one_cuts and may_slow_pricing and not self._is_early:
            rows += self._rank_one_cuts(solution)
        if not rows and tighter is space:
            return False
        if switches.clean_up:
            master.drop_slack_cuts()
        if can_be_undone and may_slow_pricing:
            self._before_tightening = master.snapshot(), space
        if isinstance(tighter, Paths):
            master.reprice(tighter.costs_of(master.routes))
        if rows:
            master.add_rows(rows)
        self.space = tighter
        return True

    def _rank_one_cuts(self, solution: Solution) -> list[Row]:
        # A larger memory takes fewer rounds, and makes each pricing slower.
        is_long = len(self._context.skeleton.items) > _LONG_ROUTE * solution.route_count
        quick = _QUICK_PRICING_IF_LONG if is_long else _QUICK_PRICING
        if isinstance(self.space, Pool) or not self._switches.limited_memory:
            memory = MemoryKind.FULL
        elif self._context.last_work.get(Stage.EXACT, 0) < quick:
            memory = MemoryKind.NODES
        else:
            memory = MemoryKind.ARCS if self._context.skeleton.network.is_timed else MemoryKind.EDGES
        most_items = 5 if self._has_cut or self._depth else 3
        self._has_cut = True
        return cuts.rank_one_cuts(self.master, solution, memory, most_items)

    def _report(self, generation: Generation, proof: Proof | None) -> None:
        master, scale, statistics = self.master, self._objective.scale, self._context.search.ledger.statistics
        if proof and not self._depth and self._objective.is_cost:
            ceiling = self._objective.rounded(self._objective.cutoff)
            statistics.setdefault("lp_bound", min(self.bound, ceiling) / scale)
            statistics["variables"], statistics["constraints"] = len(master.routes), len(master.rows)
            statistics["nonzeros"] = master.nonzeros
            if not any(row.kind.is_cut for row in master.rows):
                duals = (generation.solution.duals / scale).tolist()
                self._context.search.ledger.prices = dict(
                    zip(self._context.skeleton.items, duals, strict=False)
                )
        if self._context.is_aside:
            return
        log.debug(
            "%6.2f s  depth %d  bound %.3f  LP %.3f  cutoff %.3f  %s %d  routes %d  "
            "cuts %d + %d  steps %d  pricing %.3f",
            self._context.search.budget.seconds,
            self._depth,
            self.bound / scale,
            generation.solution.value / scale,
            self._objective.cutoff / scale,
            "arcs" if isinstance(self.space, Paths) else "pool",
            self.space.size,
            len(master.routes),
            sum(row.kind is Kind.CAPACITY for row in master.rows),
            sum(row.kind is Kind.RANK_ONE for row in master.rows),
            generation.steps,
            proof.priced.work / SECOND if proof else math.nan,
        )
