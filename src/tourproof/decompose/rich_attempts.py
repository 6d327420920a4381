"""Plans of rich routes, from annealing in the kernel."""

import math

import numpy as np

from tourproof.decompose._kernel import Annealed, RichAnnealing, Routes
from tourproof.decompose.attempts import Attempt, Attempts, annealing_arguments
from tourproof.decompose.context import SECOND, Context, log
from tourproof.decompose.plans import plan_for, routes_in, tours_of
from tourproof.decompose.solution import Solution
from tourproof.decompose.splits import Splits
from tourproof.decompose.timetable import is_above

# What the exact scheduler takes for one model.
_SCHEDULE_WORK = SECOND // 10
# On more items, a run from scratch would not get back to the best plan.
_MOST_ITEMS_TO_RESTART = 120
# A vehicle that costs more than this many arcs is worth a phase of its own.
_DEAR_VEHICLE = 30


class RichAttempts(Attempts):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._splits = Splits(context)
        self._annealing: RichAnnealing | None = None
        if context.switches.annealing and self._items:
            graphs = [fleet.graph for fleet in context.rich_fleets]
            arguments = annealing_arguments(context.skeleton)
            self._annealing = RichAnnealing(graphs=graphs, precedences=self._splits.ends, **arguments)
        self._iteration_work = 20_000
        """As in the latest run."""
        self._timed: set[frozenset[int]] = set()
        self._vehicle_cost = _cost_of_dear_vehicles(context)

    def first(self, effort: int) -> list[Attempt]:
        if self._annealing is None:
            return []
        items, search = self._items, self._context.search
        iterations = effort * min(2 * items**2, 100 * items)
        most_work = effort * min(SECOND, search.settings.time_limit * SECOND / 4)
        return [
            self._anneal(None, iterations, 1.0, most_work, 3 * items, shedding=0.3)
            for _ in range(min(2, self._context.threads))
        ]

    def following(self, solution: Solution | None) -> list[Attempt]:
        """Most are short, and start from the LP's solution. Without one, they grow ever longer."""
        if self._annealing is None:
            return []
        items = self._items
        self._turn += 1
        if solution is not None and self._turn % 6:
            heat = self._random.choice((0.1, 0.2, 0.4))
            return [self._anneal(self._rounded(solution), 30 * min(items, 300), heat)]
        iterations = 150 * items
        if solution is None:
            iterations = max(iterations, self._context.work["local search"] // self._iteration_work)
        is_afresh = self._turn % 12 == 0 and items <= _MOST_ITEMS_TO_RESTART
        return [self._anneal(None, iterations, 1.5 if is_afresh else 0.6, shedding=0.4)]

    def complete(self, fixed: Routes, rest: Solution) -> None:
        if self._annealing:
            fixed.extend(self._rounded(rest))
            self._anneal(fixed, 20 * self._items, 0.1)()

    def _anneal(
        self,
        start: Routes | None,
        iterations: int,
        heat: float,
        most_work: float = math.inf,
        most_met: int = 0,
        shedding: float = 0.0,
    ) -> Attempt:
        """Without a start, from the best plan as it is by then."""
        context, search, seed = self._context, self._context.search, self._random.getrandbits(63)
        expected = int(min(iterations * self._iteration_work, most_work))
        context.work["local search"] += expected

        def attempt() -> None:
            assert self._annealing is not None
            plan = search.plan if start is None else None
            with context.timed("heuristic"):
                found = self._annealing.run(
                    routes_in(context, plan) if start is None else start,
                    self._splits.of(plan),
                    context.stop,
                    iterations=iterations,
                    most_work=int(min(4 * expected, most_work)),
                    heat=heat,
                    shedding=shedding * self._may_save_a_vehicle(),
                    most_met=most_met,
                    seed=seed,
                )
                context.work["local search"] += found.work - expected
                if found.iterations > 100:
                    self._iteration_work = found.work // found.iterations
                self.met.extend(found.met)
                self._submit(found)

        return attempt

    def _may_save_a_vehicle(self) -> bool:
        now = self._context.search.progress
        if not (self._vehicle_cost and self._context.switches.shedding):
            return False
        return (
            now.cost is None
            or bool(now.skipped_mandatory)
            or now.cost - now.lower_bound > self._vehicle_cost / 2
        )

    def _submit(self, found: Annealed) -> None:
        """The kernel's times come first. A solver's take long, so only a promising plan gets them."""
        context, skeleton, best = self._context, self._context.skeleton, self._context.search.verdict
        skips, cost = found.skips + skeleton.network.forced_skips, found.cost + skeleton.constant
        log.debug("annealed to %.2f, %d routes, in %d iterations", cost, len(found.best), found.iterations)
        if not found.is_plan or (best and skips > best.skipped_mandatory):
            return
        if best and skips == best.skipped_mandatory and is_above(cost, best.cost):
            return
        tours = tours_of(found.best)
        if plan := self._splits.plan(tours, found.splits):
            self._suggest(plan)
        key = frozenset(found.best.keys().tolist())
        is_rough = skeleton.is_coupled or not all(fleet.has_exact_times for fleet in context.rich_fleets)
        if is_rough and key not in self._timed and context.search.remaining:
            self._timed.add(key)
            before = context.search.statistics.get("exact_schedules", 0)
            if plan := plan_for(context, tours):
                self._suggest(plan)
            solved = context.search.statistics.get("exact_schedules", 0) - before
            context.work["local search"] += solved * _SCHEDULE_WORK


def _cost_of_dear_vehicles(context: Context) -> float:
    """The least fixed cost, or zero if that is not much beside an arc."""
    fleets = context.skeleton.fleets
    fixed = min((fleet.source.vehicle.fixed_cost for fleet in fleets), default=0.0)
    if not fixed:
        return 0.0
    fleet = fleets[0]
    nearest = np.where(fleet.arcs, fleet.source.travel_cost, np.inf)[:-2].min(axis=1, initial=np.inf)
    nearest = nearest[nearest < np.inf]
    return fixed if len(nearest) and fixed > _DEAR_VEHICLE * nearest.mean() else 0.0
