"""The work at one node: generate columns, fix by reduced cost, tighten the relaxation, and again."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

from tourproof.decompose.branching.decisions import Decision, imposed
from tourproof.decompose.branching.rule import Branching, BranchingRule, choose
from tourproof.decompose.context import Context, log
from tourproof.decompose.cuts.rank_one import with_full_memory
from tourproof.decompose.cuts.separator import Separator
from tourproof.decompose.generation.loop import ColumnGeneration
from tourproof.decompose.generation.relaxation import Relaxation
from tourproof.decompose.master.master import Master, Snapshot
from tourproof.decompose.master.objective import Objective
from tourproof.decompose.master.rows import Kind, Row
from tourproof.decompose.master.solution import ZERO, Solution
from tourproof.decompose.pricing.corrections import corrected
from tourproof.decompose.pricing.pricer import Enumerated, LagrangianBound
from tourproof.decompose.tree.guards import Guard
from tourproof.decompose.tree.node import Node, WarmStart
from tourproof.decompose.work import SECOND


class Parameters:
    loosely, tightly, nearly_exactly = 0.5, 0.12, 0.01
    """Shares of the gap by which column generation may stop short."""
    slow_pricing = 0.6 * SECOND
    """Beyond this work, a node's first bound may stop further short of the LP's value."""
    fix_again = 0.8
    """Reduced-cost fixing is tried again once the gap is down to this share."""
    quick_pricing, enumerable = 0.02 * SECOND, 0.45
    """Unless pricing is this quick, enumeration waits for this share of the widest gap for fixing."""
    small_pool, largest_pool = 40_000, 1_000_000
    """A pool pays if looking through it is not much more work than labelling."""
    stall, most_stalls = 0.02, 3
    """A round that closes less than this share of the gap is a stall, and so many stalls end the node."""
    slow_stall, slow_round = 0.06, SECOND // 3
    """More is asked of a round that takes this much work."""
    box = 0.1
    """Of a typical dual: how far one may move in a new round before the box has to widen."""


class Host(Protocol):
    """What a node needs of its tree."""

    context: Context
    objective: Objective
    root: WarmStart
    separators: Sequence[Separator]
    rules: Sequence[BranchingRule]

    def on_bound(self, bound: float, node: Node) -> None: ...

    def on_round(self, relaxation: Relaxation, bound: LagrangianBound | None, gain: float) -> None:
        """`gain` is the share of the gap that the round has closed."""

    def free_memory(self) -> bool:
        """Give up what can be made again. Says whether that has helped."""


class NodeSolver:
    def __init__(self, host: Host, node: Node, guard: Guard) -> None:
        self._host, self._node, self._guard = host, node, guard
        self._context, self._objective, self._switches = host.context, host.objective, host.context.switches
        self.bound = node.bound
        start = node.warm_start or host.root
        self._master, self._gap_when_fixed = (
            Master(host.context, host.objective, start.snapshot),
            start.gap_when_fixed,
        )
        pricer = start.pricer.with_ng_sets(node.ng_sets) if node.ng_sets else start.pricer
        self._pricer = imposed(node.decisions[start.decided :], self._master, pricer)
        if node.warm_start is None and node.cuts:
            self._master.add_rows(node.cuts)
        self._may_slow_pricing = True
        self._is_first = self._is_early = not node.depth
        self._rounds_of_cuts, self._stalls = min(1, node.depth), 0
        self._urgent: Branching | None = None

    def solve(self) -> Relaxation | None:
        """The relaxation to branch on, or None if the node is closed or the objective obsolete."""
        context, objective, previous = self._context, self._objective, -math.inf
        while True:
            began, self._urgent = context.work.total(), None
            solution, bound = self._generate()
            is_slow_round = context.work.total() - began > Parameters.slow_round
            gain = (solution.value - previous) / max(objective.gap(solution.value), ZERO)
            previous = solution.value
            if not self._is_closed or solution.is_integral:
                self._host.on_round(self._relaxation(solution), bound, gain)
            if self._is_closed:
                return None
            if bound is None:
                self._ask_rules(solution)
                return self._relaxation(solution)
            self._master.confine(solution.duals, Parameters.box * objective.unit)
            if self._fix_and_enumerate(bound, solution):
                self._stalls, previous = 0, -math.inf
                continue
            self._stalls += gain < (Parameters.slow_stall if is_slow_round else Parameters.stall)
            # Its labels may be many, and the next round makes its own.
            del bound
            is_corrected = self._correct(solution)
            if not self._tighten(solution, gain) and not is_corrected:
                return self._relaxation(solution)

    def branch(self, relaxation: Relaxation) -> Branching | None:
        return self._urgent or choose(self._host.rules, relaxation)

    def children(self, branching: Branching) -> list[Node]:
        node, ng_sets = self._node, self._pricer.ng_sets
        start = WarmStart(self._master.snapshot(), self._pricer, len(node.decisions), self._gap_when_fixed)
        # Cuts with a full memory would be too much for labelling.
        cuts = tuple(
            row for row in self._master.rows if row.kind.is_cut and (ng_sets or row.kind is Kind.CAPACITY)
        )

        def child(decisions: Sequence[Decision]) -> Node:
            every = (*node.decisions, *decisions)
            return Node(self.bound, node.depth + 1, every, cuts, ng_sets or node.ng_sets, start)

        return [child(decisions) for decisions in branching.children]

    def _relaxation(self, solution: Solution) -> Relaxation:
        return Relaxation(self._master, self._pricer, solution, self.bound, self._rounds_of_cuts)

    @property
    def _is_closed(self) -> bool:
        return self.bound >= self._objective.cutoff or self._objective.is_obsolete

    # Column generation

    def _generate(self) -> tuple[Solution, LagrangianBound | None]:
        while True:
            generation = ColumnGeneration(self._master, self._pricer)
            bound = generation.converge(self._raise_bound, Parameters.loosely, needs_bound=False)
            if bound and (tolerance := self._tolerance_for_a_bound(generation.solution.value, bound)):
                is_long_way = self._is_first and self._settles_for_less(bound)
                del bound
                if is_long_way:
                    self._host.on_round(self._relaxation(generation.solution), None, math.inf)
                bound = generation.converge(self._raise_bound, tolerance, needs_bound=True)
            if bound or not ((generation.is_out_of_memory and self._host.free_memory()) or self._weaken()):
                break
        if generation.is_out_of_memory:
            memory = self._context.search.budget.memory
            self._context.ledger.warn(f"Exact pricing needs more than the memory limit of {memory}.")
        self._report(generation, bound)
        self._is_first = False
        return generation.solution, bound

    def _raise_bound(self, bound: LagrangianBound) -> None:
        self._guard.after_pricing(self._master, self._pricer, bound)
        if bound.value > self.bound:
            self.bound = bound.value
            self._host.on_bound(bound.value, self._node)

    def _settles_for_less(self, bound: LagrangianBound) -> bool:
        return self._pricer.strategy.discounts_duals and bound.priced.work > Parameters.slow_pricing

    def _tolerance_for_a_bound(self, value: float, bound: LagrangianBound) -> float | None:
        """Cuts need no bound close to the LP's value, but `lp_bound`, fixing and branching do."""
        gap, short = self._objective.cutoff - value, value - bound.value
        if self._is_closed:
            return None
        if self._is_first:
            tolerance = Parameters.tightly / 2 if self._settles_for_less(bound) else Parameters.nearly_exactly
            return tolerance if short > tolerance * self._objective.gap(value) else None
        will_fix = self._pricer.ng_sets is None or gap < Parameters.fix_again * self._gap_when_fixed
        may_branch = self._stalls >= Parameters.most_stalls - 1
        return Parameters.tightly if (will_fix or may_branch) and short > Parameters.tightly * gap else None

    def _weaken(self) -> bool:
        """Where exact pricing cannot finish, give up any cuts and ng-sets that make it hard."""
        snapshot, first_sets = self._master.snapshot(), self._host.root.pricer.ng_sets
        rows = tuple(row for row in snapshot.rows if row.kind is not Kind.RANK_ONE)
        pricer = self._pricer.with_ng_sets(first_sets) if first_sets else self._pricer
        if len(rows) == len(snapshot.rows) and pricer is self._pricer:
            return False
        self._context.ledger.count("rollbacks")
        self._master = Master(self._context, self._objective, replace(snapshot, rows=rows, basis=None))
        self._pricer, self._may_slow_pricing = pricer, False
        return True

    # Tightening

    def _fix_and_enumerate(self, bound: LagrangianBound, solution: Solution) -> bool:
        """Drop the routes that are too dear for a better plan. True if the rest have now been enumerated."""
        context, pricer, master, priced = self._context, self._pricer, self._master, bound.priced
        gap = self._objective.cutoff - bound.value + ZERO
        if pricer.ng_sets is None:
            self._fix(bound, gap)
            master.drop_routes(master.compiled.reduced_costs(master.routes, bound.duals) >= gap)
            return False
        is_quick = priced.work <= Parameters.quick_pricing
        widest = math.inf if is_quick else pricer.strategy.widest_gap * self._objective.unit
        if gap > min(Parameters.fix_again * self._gap_when_fixed, widest):
            return False
        self._gap_when_fixed = gap
        if self._switches.arc_elimination:
            self._fix(bound, gap)
        if gap > Parameters.enumerable * widest or not self._switches.enumeration:
            return False
        most = min(
            Parameters.largest_pool, Parameters.small_pool + priced.work // pricer.strategy.work_per_route
        )
        if (pool := pricer.enumerated(context, priced, gap, most, solution)) is None:
            return False
        context.ledger.count("enumerations")
        self._guard.after_fixing("enumeration", master, pool, bound, gap)
        self._master = Master(context, self._objective, taking_over(pool, master, bound))
        self._guard.after_cuts(self._master, self._master.rows)
        self._pricer, self._may_slow_pricing = pool, True
        return True

    def _fix(self, bound: LagrangianBound, gap: float) -> None:
        self._pricer = self._pricer.fixed(self._context, bound.priced, gap)
        self._guard.after_fixing("reduced-cost fixing", self._master, self._pricer, bound, gap)

    def _correct(self, solution: Solution) -> bool:
        """Give the solution's routes their true costs, where labels relax a rule. True if any has changed."""
        if self._stalls >= 2 * Parameters.most_stalls and not solution.is_integral:
            return False
        before, self._pricer = self._pricer, corrected(self._context, self._pricer, solution)
        if self._pricer is not before:
            self._master.reprice(self._pricer.costs_of(self._master.routes))
        return self._pricer is not before

    def _ask_rules(self, solution: Solution) -> None:
        relaxation, rules = self._relaxation(solution), self._host.rules if self._switches.branching else ()
        self._urgent = next(filter(None, (rule.urgent(relaxation) for rule in rules)), None)

    def _tighten(self, solution: Solution, gain: float) -> bool:
        """Make the relaxation reject the solution, unless it is time to branch."""
        master, pricer = self._master, self._pricer
        self._ask_rules(solution)
        is_tailing = bool(self._urgent or self._stalls >= Parameters.most_stalls) and not solution.is_integral
        may_slow_pricing = self._may_slow_pricing and not is_tailing
        rows = [] if is_tailing else self._separate(solution, robust=True)
        # Cuts and enumeration deal with a few overloaded routes for less than a resource costs.
        tolerance = 0.0 if solution.is_integral else 0.5 if rows and self._is_early else 0.2
        tighter = pricer.activating(solution, tolerance)
        if self._switches.dynamic_ng and may_slow_pricing:
            tighter = tighter.augmenting(solution)
        # The cheaper means come first, for as long as they gain much.
        self._is_early &= (len(rows) > 5 or tighter is not pricer) and gain > 0.1
        if may_slow_pricing and not self._is_early:
            rows += self._separate(solution, robust=False)
            self._rounds_of_cuts += 1
        if not rows and tighter is pricer:
            return False
        if self._switches.clean_up:
            master.drop_slack_cuts()
        if tighter.ng_sets is not None:
            master.reprice(tighter.costs_of(master.routes))
        if rows:
            self._guard.after_cuts(master, rows)
            master.add_rows(rows)
        self._pricer = tighter
        return True

    def _separate(self, solution: Solution, *, robust: bool) -> list[Row]:
        separators = [each for each in self._host.separators if each.is_robust == robust]
        with self._context.timed("separation"):
            return [row for each in separators for row in each.separate(self._relaxation(solution))]

    def _report(self, generation: ColumnGeneration, bound: LagrangianBound | None) -> None:
        context, master, objective = self._context, self._master, self._objective
        if bound and not self._node.depth and objective.is_cost:
            statistics = context.ledger.statistics
            statistics.setdefault(
                "lp_bound", objective.cost(min(self.bound, objective.rounded(objective.cutoff)))
            )
            statistics |= {
                "variables": len(master.routes),
                "constraints": len(master.rows),
                "nonzeros": master.nonzeros,
            }
            if not any(row.kind.is_cut for row in master.rows):
                duals = (generation.solution.duals / objective.scale).tolist()
                context.ledger.prices = dict(zip(context.skeleton.requests, duals, strict=False))
        if context.last_work == math.inf:
            log.debug(
                "%6.2f s  depth %d  bound %.3f  LP %.3f  cutoff %.3f  %s %d  columns %d  cuts %d  "
                "iterations %d  pricing %.3f",
                context.search.budget.seconds,
                self._node.depth,
                *map(objective.cost, (self.bound, generation.solution.value, objective.cutoff)),
                "pool" if self._pricer.ng_sets is None else "arcs",
                self._pricer.size,
                len(master.routes),
                sum(row.kind.is_cut for row in master.rows),
                generation.iterations,
                bound.priced.work / SECOND if bound else math.nan,
            )


def taking_over(pool: Enumerated, master: Master, bound: LagrangianBound) -> Snapshot:
    """The master's rows, with the most promising of the pool's routes as its columns."""
    columns = pool.cheapest(master, bound.duals)
    return Snapshot(with_full_memory(master.rows), columns, master.box, commitments=master.commitments)
