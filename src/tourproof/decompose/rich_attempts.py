"""Plans of rich routes, from annealing in the kernel, and from PyVRP where it sees all of the rules."""

import math
import time
from dataclasses import dataclass

import numpy as np

from tourproof.decompose.attempts import Attempt, Attempts, annealing_arguments
from tourproof.decompose.caution import cautious_graph
from tourproof.decompose.context import SECOND, Context, log
from tourproof.decompose.plans import plan_for, routes_in, tours_of
from tourproof.decompose.pyvrp_turns import WORK_BEFORE_PYVRP, PyvrpTurns, suits_rich
from tourproof.decompose.rich_graphs import true_costs
from tourproof.decompose.solution import Solution
from tourproof.decompose.splits import Splits
from tourproof.decompose.timetable import is_above
from tourproof.formulations.routes import Tour
from tourproof.heuristics.insertion import suggest_insertion_plan
from tourproof.kernel import Annealed, RichAnnealing, Routes

# Loading a solver takes longer than many proofs do. Then each model of a schedule takes about this much.
_WORK_BEFORE_SOLVERS, _SCHEDULE_WORK = 3 * SECOND, SECOND // 10
# A vehicle that costs more than this many short arcs is worth a phase of its own.
_DEAR_VEHICLE = 200
# On more items, a run from scratch would not get back to the best plan. On few, the tree is quicker.
_FEW_ITEMS, _MOST_ITEMS_TO_RESTART = 30, 80
# How much a worse plan confirms the best one.
_MISS = 0.1
_PYVRP_ITERATIONS, _PYVRP_PATIENCE = 1000, 3


@dataclass(frozen=True)
class _Course:
    iterations: int
    heat: float
    most_work: float = math.inf
    shedding: float = 0.0
    is_cautious: bool = False
    most_met: int = 0


class RichAttempts(Attempts):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        fleets, is_on = context.rich_fleets, context.switches.annealing and self._items
        self._graphs = [fleet.graph for fleet in fleets]
        self._cautious_graphs = [cautious_graph(context, number) for number in range(len(fleets))]
        self._splits = Splits(context)
        arguments = annealing_arguments(context.skeleton)
        arguments |= {"precedences": self._splits.ends, "span_rate": context.skeleton.span_rate}
        self._annealing = RichAnnealing(graphs=self._graphs, **arguments) if is_on else None
        self._cautious = None
        if is_on and any(fleet.relaxes_times for fleet in context.skeleton.fleets):
            self._cautious = RichAnnealing(graphs=self._cautious_graphs, **arguments)
        self._iteration_work, self._pace = 40_000, float(SECOND)
        """As in the latest run: the work of an iteration, and of a second."""
        self._longest = 0
        """The most work of one run so far."""
        self._failures = 0
        """Plans of the kernel that turned out invalid, less those that did not."""
        self._timed: set[frozenset[int]] = set()
        has_pyvrp = (
            context.switches.pyvrp and self._items > _MOST_ITEMS_TO_RESTART and suits_rich(context.skeleton)
        )
        self._pyvrp = PyvrpTurns(context, self._take) if has_pyvrp else None
        self._vehicle_cost = _cost_of_dear_vehicles(context)

    def first(self, effort: int) -> list[Attempt]:
        if self._annealing is None:
            return []
        context, items = self._context, self._items
        iterations = effort * min(200 + 2 * items**2, 100 * items)
        runs = 3 if _FEW_ITEMS < items <= _MOST_ITEMS_TO_RESTART else min(2, context.threads)
        most_work = effort * SECOND * min(1.0, context.search.settings.time_limit / 4)
        kinds = [True] * bool(self._cautious) + [False] * runs
        # Runs from scratch end up with different vehicles, which a longer run seldom makes up for.
        starts = [None] * (len(kinds) - runs + 1) + [Routes()] * (runs - 1)
        attempts = [
            self._anneal(start, _Course(iterations, 2.5, most_work, 0.3, is_cautious, min(3 * items, 1000)))
            for start, is_cautious in zip(starts, kinds, strict=True)
        ]
        return [self._insert, *attempts] if effort == 2 and self._failures > 0 else attempts

    def following(self, solution: Solution | None) -> list[Attempt]:
        """Most are short, and start from the LP's solution. The others grow with the run."""
        if self._annealing is None:
            return []
        self._turn += 1
        if self._turn % 2 and self._context.work.total() > WORK_BEFORE_PYVRP and (turn := self._pyvrp_turn()):
            return turn
        if solution is not None and self._turn % 4:
            heat = self._random.choice((0.15, 0.3, 0.6))
            course = _Course(30 * min(self._items, 300), heat, is_cautious=self._takes_care())
            return [self._anneal(self._rounded(solution), course)]
        iterations = 150 * self._items
        most_work = max(SECOND, self._context.work.total() / 20)
        if solution is None:
            iterations = max(iterations, int(most_work) // self._iteration_work)
        is_afresh = self._items <= _MOST_ITEMS_TO_RESTART and self._random.random() < 0.5
        heat = 3.0 if is_afresh else self._random.choice((0.6, 1.2, 2.5))
        return [
            self._anneal(
                Routes() if is_afresh else None, _Course(iterations, heat, most_work, 0.4, self._takes_care())
            )
        ]

    def prolonged(self) -> list[Attempt]:
        """One long run beats many short ones, so the last has most of the time."""
        if self._annealing is None:
            return []
        if turn := self._pyvrp_turn():
            return turn
        work, left = 3 * max(self._longest, SECOND // 10), int(self._pace * self._context.stop.remaining)
        if 4 * work > left:
            # More than fits: the kernel then cools in step with the deadline.
            work = max(3 * left // 2, SECOND // 100)
        heat = 1.5 if work > self._longest else 0.2
        return [self._anneal(None, _Course(work, heat, work, 0.1, self._takes_care()))]

    def complete(self, fixed: Routes, rest: Solution) -> None:
        if self._annealing:
            fixed.extend(self._rounded(rest))
            self._anneal(fixed, _Course(20 * self._items, 0.1))()

    def _pyvrp_turn(self) -> list[Attempt]:
        """It is the better of the two on large problems, and so goes on for as long as it gains."""
        if self._pyvrp is None or self._pyvrp.is_busy:
            return []
        if self._pyvrp.failures > _PYVRP_PATIENCE and self._random.random() < 0.8:
            return []
        return [self._pyvrp.attempt(_PYVRP_ITERATIONS)]

    def _take(self, tours: list[Tour]) -> None:
        if (plan := plan_for(self._context, tours)) is not None:
            self._suggest(plan)

    def _takes_care(self) -> bool:
        return self._cautious is not None and self._random.random() < (0.8 if self._failures > 0 else 0.2)

    def _anneal(self, start: Routes | None, course: _Course) -> Attempt:
        """Without a start, from the best plan as it is by then."""
        context, seed = self._context, self._random.getrandbits(63)
        annealing = self._cautious if course.is_cautious else self._annealing
        expected = int(min(course.iterations * self._iteration_work, course.most_work))
        context.work["local search"] += expected

        def attempt() -> None:
            assert annealing is not None
            plan, began = context.search.ledger.plan if start is None else None, time.monotonic()
            with context.timed("heuristic"):
                found = annealing.run(
                    routes_in(context, plan) if start is None else start,
                    self._splits.of(plan),
                    context.stop,
                    iterations=course.iterations,
                    most_work=int(min(4 * expected, course.most_work)),
                    heat=course.heat,
                    shedding=course.shedding * self._may_save_a_vehicle(),
                    most_columns=course.most_met,
                    seed=seed,
                )
                context.work["local search"] += found.work - expected
                self._longest = max(self._longest, found.work)
                if found.iterations > 100:
                    self._iteration_work = found.work // found.iterations
                    self._pace = found.work / max(time.monotonic() - began, 1e-3)
                if course.most_met:
                    self._keep_routes(found.columns)
                self._submit(found, course.is_cautious)

        return attempt

    def _may_save_a_vehicle(self) -> bool:
        now = self._context.search.ledger.progress
        if not (self._vehicle_cost and self._context.switches.shedding):
            return False
        return now.cost is None or now.cost - now.lower_bound > self._vehicle_cost / 2

    def _keep_routes(self, met: Routes) -> None:
        """At their own costs, which splits and caution may have raised."""
        costs = true_costs(self._graphs, met)
        self.met.extend(met.at_costs(costs).take(np.flatnonzero(costs < np.inf)))

    def _submit(self, found: Annealed, is_cautious: bool) -> None:
        """The kernel's times come first. A solver's take long, so only a promising plan gets them."""
        context, search, skeleton = self._context, self._context.search, self._context.skeleton
        skips, cost = found.skips + skeleton.network.forced_skips, found.cost + skeleton.constant
        log.debug("annealed to %.2f, %d routes, in %d iterations", cost, len(found.best), found.iterations)
        best = search.ledger.verdict
        if not found.is_plan or (best and skips > best.skipped_mandatory):
            return
        if best and skips == best.skipped_mandatory and is_above(cost, best.cost):
            self.confirmations += _MISS
            return
        tours, is_valid = tours_of(found.best), False
        for graphs in (self._graphs, self._cautious_graphs):
            plan = self._splits.plan(tours, found.splits, graphs)
            if is_valid := plan is not None and self._suggest(plan):
                break
        key = frozenset(found.best.keys().tolist())
        if key not in self._timed and self._needs_solver(is_valid) and search.budget.remaining:
            self._timed.add(key)
            before = search.ledger.statistics.get("exact_schedules", 0)
            if plan := plan_for(context, tours):
                is_valid |= self._suggest(plan)
            context.work["local search"] += _SCHEDULE_WORK * (
                search.ledger.statistics.get("exact_schedules", 0) - before
            )
        if not is_cautious:
            self._failures += -1 if is_valid else 1
        # Plans that come to nothing earn no more work than ones that are known.
        self.confirmations += not is_valid

    def _needs_solver(self, is_valid: bool) -> bool:
        """The kernel's splits are nearly the best, and the tree finds the rest."""
        context = self._context
        is_rough = context.skeleton.span_rate or not all(each.has_exact_times for each in context.rich_fleets)
        return bool(is_rough) and (not is_valid or context.work.total() > _WORK_BEFORE_SOLVERS)

    def _insert(self) -> None:
        """It is slow, but asks the checker at each step, and so sees what labels do not."""
        search = self._context.search
        with self._context.timed("heuristic"):
            suggest_insertion_plan(
                self._context.skeleton.network,
                search,
                search.ledger.plan.routes if search.ledger.plan else (),
            )


def _cost_of_dear_vehicles(context: Context) -> float:
    """The least fixed cost, or zero if that is not much beside the arcs to the nearest visits."""
    fleets = context.skeleton.fleets
    if not (fixed := min((fleet.source.vehicle.fixed_cost for fleet in fleets), default=0.0)):
        return 0.0
    nearest = np.where(fleets[0].arcs, fleets[0].source.travel_cost, np.inf)[:-2].min(axis=1, initial=np.inf)
    nearest = nearest[nearest < np.inf]
    return fixed if len(nearest) and fixed > _DEAR_VEHICLE * nearest.mean() else 0.0
