"""Plans of rich routes, from annealing in the kernel, and from PyVRP where it sees all of the rules."""

import math
import time
from dataclasses import dataclass

import numpy as np

from tourproof.decompose.context import Context, log
from tourproof.decompose.master.solution import Solution
from tourproof.decompose.primal.annealing import Annealer
from tourproof.decompose.primal.precedence_times import PrecedenceTimes
from tourproof.decompose.primal.pyvrp_turns import PyvrpTurns, sees_all_rules
from tourproof.decompose.problem.compiled import tours_of
from tourproof.decompose.problem.conservative import conservative_graph
from tourproof.decompose.problem.rich import RichProblem
from tourproof.decompose.problem.rich_graphs import true_costs
from tourproof.decompose.problem.skeleton import Skeleton
from tourproof.decompose.problem.timetable import is_above
from tourproof.decompose.switches import Switches
from tourproof.decompose.work import SECOND, Job
from tourproof.formulations.search import Search
from tourproof.heuristics.insertion import suggest_insertion_plan
from tourproof.kernel import Annealed, RichAnnealing, Routes


class Parameters:
    work_before_solvers, schedule_work = 3 * SECOND, SECOND // 10
    """Loading a solver takes longer than many proofs do. Then each schedule takes about this much."""
    dear_vehicle = 200
    """A vehicle that costs more than this many short arcs is worth a phase of its own."""
    few_requests, most_requests_to_restart = 30, 80
    """On more, a run from scratch would not get back to the best plan. On few, the tree is quicker."""
    miss = 0.1
    """How much a worse plan counts as a repeat of the best."""
    pyvrp_iterations, pyvrp_patience = 1000, 3


@dataclass(frozen=True)
class _Run:
    iterations: int
    heat: float
    most_work: float = math.inf
    fleet_reduction: float = 0.0
    """The share of the run that tries to do with fewer vehicles."""
    is_conservative: bool = False
    most_columns: int = 0


class RichAnnealer(Annealer):
    def __init__(self, problem: RichProblem, switches: Switches, search: Search) -> None:
        super().__init__(problem, search)
        skeleton, is_on = problem.skeleton, switches.annealing and self._requests
        self._graphs = [each.graph for each in problem.types]
        self._conservative_graphs = [conservative_graph(problem, k) for k in range(len(problem.types))]
        self._times = PrecedenceTimes(problem)
        arguments = self._arguments()
        arguments |= {"precedences": self._times.ends, "span_rate": skeleton.span_rate}
        self._annealing = RichAnnealing(graphs=self._graphs, **arguments) if is_on else None
        self._conservative = None
        if is_on and any(each.relaxes_times for each in skeleton.vehicle_types):
            self._conservative = RichAnnealing(graphs=self._conservative_graphs, **arguments)
        self._has_rough_times = bool(skeleton.span_rate) or not all(k.has_exact_times for k in problem.types)
        self._iteration_work, self._pace = 40_000, float(SECOND)
        """As in the latest run: the work of an iteration, and of a second."""
        self._longest = 0
        """The most work of one run so far."""
        self._failures = 0
        """Plans of the kernel that turned out invalid, less those that did not."""
        self._scheduled: set[frozenset[int]] = set()
        is_large = self._requests > Parameters.most_requests_to_restart
        self._pyvrp = PyvrpTurns() if switches.pyvrp and is_large and sees_all_rules(skeleton) else None
        self._vehicle_cost = _cost_of_dear_vehicles(skeleton) * switches.shedding

    def first(self, context: Context, effort: int) -> list[Job]:
        if self._annealing is None:
            return []
        count = self._requests
        iterations = effort * min(200 + 2 * count**2, 100 * count)
        is_middling = Parameters.few_requests < count <= Parameters.most_requests_to_restart
        runs = 3 if is_middling else 2 if context.second_thread else 1
        most_work = effort * SECOND * min(1.0, context.search.settings.time_limit / 4)
        kinds = [True] * bool(self._conservative) + [False] * runs
        # Runs from scratch end up with different vehicles, which a longer run seldom makes up for.
        starts = [None] * (len(kinds) - runs + 1) + [Routes()] * (runs - 1)
        jobs = [
            self._anneal(context, start, _Run(iterations, 2.5, most_work, 0.3, kind, min(3 * count, 1000)))
            for start, kind in zip(starts, kinds, strict=True)
        ]
        return [lambda: _insert(context), *jobs] if effort == 2 and self._failures > 0 else jobs

    def following(self, context: Context, solution: Solution | None) -> list[Job]:
        """Most are short, and start from the LP's solution. The others grow with the run."""
        if self._annealing is None:
            return []
        self._turn += 1
        if (
            self._turn % 2
            and context.work.total() > PyvrpTurns.first_try
            and (turn := self._pyvrp_turn(context))
        ):
            return turn
        if solution is not None and self._turn % 4:
            heat = self._random.choice((0.15, 0.3, 0.6))
            run = _Run(30 * min(self._requests, 300), heat, is_conservative=self._is_conservative())
            return [self._anneal(context, self._rounded(solution), run)]
        iterations, most_work = 150 * self._requests, max(SECOND, context.work.total() / 20)
        if solution is None:
            iterations = max(iterations, int(most_work) // self._iteration_work)
        is_afresh = self._requests <= Parameters.most_requests_to_restart and self._random.random() < 0.5
        heat = 3.0 if is_afresh else self._random.choice((0.6, 1.2, 2.5))
        run = _Run(iterations, heat, most_work, 0.4, self._is_conservative())
        return [self._anneal(context, Routes() if is_afresh else None, run)]

    def prolonged(self, context: Context) -> list[Job]:
        """One long run beats many short ones, so the last has most of the time."""
        if self._annealing is None:
            return []
        if turn := self._pyvrp_turn(context):
            return turn
        work, left = 3 * max(self._longest, SECOND // 10), int(self._pace * context.deadline.remaining)
        if 4 * work > left:
            # More than fits: the kernel then cools in step with the deadline.
            work = max(3 * left // 2, SECOND // 100)
        heat = 1.5 if work > self._longest else 0.2
        return [self._anneal(context, None, _Run(work, heat, work, 0.1, self._is_conservative()))]

    def complete(self, context: Context, solution: Solution) -> None:
        if self._annealing:
            self._anneal(context, self._rounded(solution), _Run(20 * self._requests, 0.1))()

    def _pyvrp_turn(self, context: Context) -> list[Job]:
        """It is the better of the two on large problems, and so goes on for as long as it gains."""
        if self._pyvrp is None or self._pyvrp.is_busy:
            return []
        if self._pyvrp.failures > Parameters.pyvrp_patience and self._random.random() < 0.8:
            return []
        return [self._pyvrp.job(context, Parameters.pyvrp_iterations, self._suggest_tours)]

    def _is_conservative(self) -> bool:
        return self._conservative is not None and self._random.random() < (0.8 if self._failures > 0 else 0.2)

    def _anneal(self, context: Context, start: Routes | None, run: _Run) -> Job:
        """Without a start, from the best plan as it is by then."""
        seed, annealing = (
            self._random.getrandbits(63),
            self._conservative if run.is_conservative else self._annealing,
        )
        expected = int(min(run.iterations * self._iteration_work, run.most_work))
        context.work["local search"] += expected

        def job() -> None:
            assert annealing is not None
            plan, began = context.ledger.plan if start is None else None, time.monotonic()
            with context.timed("heuristic"):
                found = annealing.run(
                    context.problem.routes_in(plan) if start is None else start,
                    self._times.of(plan),
                    context.deadline,
                    iterations=run.iterations,
                    most_work=int(min(4 * expected, run.most_work)),
                    heat=run.heat,
                    shedding=run.fleet_reduction * self._may_save_a_vehicle(),
                    most_columns=run.most_columns,
                    seed=seed,
                )
                context.work["local search"] += found.work - expected
                self._longest = max(self._longest, found.work)
                if found.iterations > 100:
                    self._iteration_work = found.work // found.iterations
                    self._pace = found.work / max(time.monotonic() - began, 1e-3)
                if run.most_columns:
                    # At their own costs, which precedence and conservative graphs may have raised.
                    costs = true_costs(self._graphs, found.columns)
                    self.columns.extend(found.columns.at_costs(costs).take(np.flatnonzero(costs < np.inf)))
                self._submit(context, found, run.is_conservative)

        return job

    def _may_save_a_vehicle(self) -> bool:
        now = self._ledger.progress
        return bool(self._vehicle_cost) and (
            now.cost is None or now.cost - now.lower_bound > self._vehicle_cost / 2
        )

    def _submit(self, context: Context, found: Annealed, is_conservative: bool) -> None:
        """The kernel's times come first. A solver's take long, so only a promising plan gets them."""
        ledger, skeleton, best = self._ledger, self._skeleton, self._ledger.verdict
        skips, cost = found.skips + skeleton.network.forced_skips, found.cost + skeleton.constant
        log.debug("annealed to %.2f, %d routes, in %d iterations", cost, len(found.best), found.iterations)
        if not found.is_plan or (best and skips > best.skipped_mandatory):
            return
        if best and skips == best.skipped_mandatory and is_above(cost, best.cost - ledger.constant):
            self.repeats += Parameters.miss
            return
        tours = tours_of(found.best)
        plans = (
            self._times.plan(context, tours, found.splits, k)
            for k in (self._graphs, self._conservative_graphs)
        )
        is_valid = any(plan is not None and self._suggest(plan) for plan in plans)
        # The kernel's times for precedence are nearly the best, and the tree finds the rest.
        needs_solver = self._has_rough_times and (
            not is_valid or context.work.total() > Parameters.work_before_solvers
        )
        key = frozenset(found.best.keys().tolist())
        if needs_solver and key not in self._scheduled and context.search.budget.remaining:
            self._scheduled.add(key)
            before = ledger.statistics.get("exact_schedules", 0)
            is_valid |= self._suggest_tours(context, tours)
            schedules = ledger.statistics.get("exact_schedules", 0) - before
            context.work["local search"] += Parameters.schedule_work * schedules
        if not is_conservative:
            self._failures += -1 if is_valid else 1
        # Plans that come to nothing earn no more work than ones that are known.
        self.repeats += not is_valid


def _insert(context: Context) -> None:
    """It is slow, but asks the checker at each step, and so sees what labels do not."""
    plan = context.ledger.plan
    with context.timed("heuristic"):
        suggest_insertion_plan(context.skeleton.network, context.search, plan.routes if plan else ())


def _cost_of_dear_vehicles(skeleton: Skeleton) -> float:
    """The least fixed cost, or zero if that is not much beside the arcs to the nearest visits."""
    types = skeleton.vehicle_types
    if not (fixed := min((each.source.vehicle.fixed_cost for each in types), default=0.0)):
        return 0.0
    nearest = np.where(types[0].arcs, types[0].source.travel_cost, np.inf)[:-2].min(axis=1, initial=np.inf)
    nearest = nearest[nearest < np.inf]
    return fixed if len(nearest) and fixed > Parameters.dear_vehicle * nearest.mean() else 0.0
