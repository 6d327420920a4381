"""Column generation for one case of a proof. It starts weak, and tightens what the solution exploits."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tourproof.certify.effort import STEPS_IN_ALL, Clock, Proved, TimedBudget
from tourproof.certify.master import Column, Cut, Master
from tourproof.certify.pricing import Pricer
from tourproof.certify.separation import capacity_cuts, subset_row_cuts
from tourproof.validate.certificate.document import ArcProof, CapacityCut, RouteProof, Rule, SubsetRowCut
from tourproof.validate.certificate.instance import Array, Instance
from tourproof.validate.certificate.verifier import Counts

_WIDTHS = (6, 20, None)
_SMOOTHING = (0.8, 0.5, 0.0)
_MOST_REMEMBERED, _MOST_SUBSET_ROWS = 16, 120
_COLUMNS_KEPT_PER_TASK, _NEWEST_CUTS_KEPT = 6, 40
_LEAD = 1.02


@dataclass(frozen=True)
class Setting:
    """What all cases of one proof share."""

    clock: Clock
    pricer: Callable[[Instance, frozenset[Rule]], Pricer]
    rules: frozenset[Rule]
    """All that might matter."""
    scale: float
    goal: float
    """A bound that is enough."""


@dataclass
class Case:
    setting: Setting
    instance: Instance
    counts: Counts
    best: Proved
    rules: frozenset[Rule]
    memory: tuple[tuple[int, ...], ...]
    cuts: Sequence[Cut]
    columns: Sequence[Column]
    ceiling: float
    solution: Sequence[tuple[Column, float]] = ()
    """The routes in use when it last converged."""
    values: tuple[float, ...] = ()
    is_paused: bool = False

    def converge(self, precision: float, rival: float) -> None:
        """Until the bound is so near the program's value, or well past that of another case.

        Raises Rejected where pricing is too dear.
        """
        setting = self.setting
        pricer = setting.pricer(self.instance, self.rules)
        while True:
            master = Master(self.instance, self.counts, self.cuts, setting.scale, self.ceiling)
            master.add(pricer.admitted(self.columns, self.memory))
            self._generate(master, pricer, precision, min(setting.goal, _LEAD * rival))
            self.columns = master.best_columns(200 + _COLUMNS_KEPT_PER_TASK * len(self.memory))
            self.is_paused = self.best.bound >= _LEAD * rival
            if self.is_paused:
                return
            if (
                not master.is_artificial
                or self.best.bound >= setting.goal
                or self.ceiling > 1e8 * setting.scale
            ):
                break
            self.ceiling *= 10
        # The newest stay even without a dual, or a degenerate program would return to what they cut off.
        charged = [replace(cut, dual=0) for cut in master.charged(master.point)]
        self.cuts = list(dict.fromkeys([*charged, *self.cuts[-_NEWEST_CUTS_KEPT:]]))
        self.solution = [
            (master.columns[k], master.amounts[k]) for k in np.flatnonzero(master.amounts > 1e-6)
        ]
        self.values += (master.value + pricer.idle_cost,)

    def _generate(self, master: Master, pricer: Pricer, precision: float, goal: float) -> None:
        """Prices between the program's duals and the best so far (Wentges), as narrowly as will do."""
        clock = self.setting.clock
        centre, guess = self._best_point(), float(self.best.bound)
        level, next_proof = 0, time.monotonic() + clock.remaining / 3
        centred_at: int | None = _WIDTHS[0]
        master.solve(clock)
        while self.best.bound < goal:
            value = master.value + pricer.idle_cost
            enough = value - precision * max(value, master.scale)
            if self.best.bound >= enough:
                return
            # The time may run out before the end, so now and then it takes a bound that it can prove.
            width = _WIDTHS[level] if time.monotonic() < next_proof else None
            added = 0
            # Smoothing pays while the bound is far off. Near the end it only slows the last steps.
            gap = (value - guess) / max(value, master.scale)
            for weight in _SMOOTHING[(gap < 0.05) + (gap < 0.004) :]:
                point = weight * centre + (1 - weight) * master.point
                bound, columns = self._price(master, pricer, point, width)
                if bound > guess or width != centred_at:
                    centred_at = width
                    centre, guess = point, bound
                if (added := master.add_improving(columns, point)) or bound >= min(enough, goal):
                    break
            if width is None:
                next_proof = time.monotonic() + clock.remaining / 3
                if not added and not weight:
                    return
            if added:
                master.solve(clock, primal=True)
            if width is not None and (not added or bound >= min(enough, goal)):
                level += 1

    def _price(
        self, master: Master, pricer: Pricer, point: Array, width: int | None
    ) -> tuple[float, list[Column]]:
        cuts = master.charged(point)
        proof = RouteProof(
            rules=pricer.rules,
            duals=tuple(map(round, point[: len(self.memory)])),
            memory=self.memory,
            capacity_cuts=tuple(cut for cut in cuts if isinstance(cut, CapacityCut)),
            subset_row_cuts=tuple(cut for cut in cuts if isinstance(cut, SubsetRowCut)),
        )
        budget = TimedBudget(self.setting.clock, STEPS_IN_ALL // 2 - pricer.steps)
        bound, columns = pricer.price(proof, self.counts, budget, width)
        if width is None and bound > self.best.bound:
            self.best = Proved(bound, proof, budget.spent + pricer.steps)
        return float(bound), columns

    def _best_point(self) -> Array:
        proof = self.best.proof
        assert isinstance(proof, ArcProof | RouteProof)
        cuts: list[Cut] = [*proof.capacity_cuts, *getattr(proof, "subset_row_cuts", ())]
        charges = {replace(cut, dual=0): cut.dual for cut in cuts}
        return np.array([*proof.duals, *(charges.get(cut, 0) for cut in self.cuts)], dtype=float)

    # Each of these tightens the relaxation against the last solution, and says whether it could.

    def add_rules(self) -> bool:
        used = [column for column, _ in self.solution]
        cost = math.fsum(column.cost for column in used)

        def matter(rules: frozenset[Rule]) -> bool:
            kept = self.setting.pricer(self.instance, self.rules | rules).admitted(used, self.memory)
            return len(kept) < len(used) or math.fsum(column.cost for column in kept) > cost * (1 + 1e-9)

        missing = self.setting.rules - self.rules
        if not (missing and matter(missing)):
            return False
        # Some rules have an effect only together, such as time and a limit on the duration.
        self.rules |= {rule for rule in missing if matter(frozenset({rule}))} or missing
        return True

    def add_memory(self) -> bool:
        """Whoever lies on a cycle remembers the task that it repeats."""
        memory = [set(each) for each in self.memory]
        for tasks in self._task_routes():
            seen: dict[int, int] = {}
            for position, task in enumerate(tasks):
                between = tasks[seen.get(task, position) + 1 : position]
                if all(task in memory[each] or len(memory[each]) < _MOST_REMEMBERED for each in between):
                    for each in between:
                        memory[each].add(task)
                seen[task] = position
        before, self.memory = self.memory, tuple(tuple(sorted(each)) for each in memory)
        return self.memory != before

    def add_capacity_cuts(self) -> bool:
        flow = np.zeros((len(self.memory),) * 2)
        for tasks, (_, amount) in zip(self._task_routes(), self.solution, strict=True):
            np.add.at(flow, (tasks[:-1], tasks[1:]), amount)
        return self._add(capacity_cuts(self.instance, flow))

    def add_subset_row_cuts(self) -> bool:
        if sum(isinstance(cut, SubsetRowCut) for cut in self.cuts) >= _MOST_SUBSET_ROWS:
            return False
        amounts = np.array([amount for _, amount in self.solution])
        return self._add(subset_row_cuts(len(self.memory), self._task_routes(), amounts))

    def _add(self, cuts: Sequence[Cut]) -> bool:
        new = [cut for cut in cuts if cut not in self.cuts]
        self.cuts = [*self.cuts, *new]
        return bool(new)

    def _task_routes(self) -> list[list[int]]:
        return [self.instance.task_of[list(column.nodes)].tolist() for column, _ in self.solution]
