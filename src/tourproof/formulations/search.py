"""The ledger of one run: the best checked plan, what has been proved, and the time that is left."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

from tourproof.model import Plan, Problem, SolverError, Verdict
from tourproof.validate import Rule, check_plan

OPTIMALITY_TOLERANCE = 1e-6
"""A plan is optimal if cost - bound is at most this, times max(1, cost)."""
# Solvers aim lower than that, so that rounding cannot leave a finished run short of it.
_AIM = OPTIMALITY_TOLERANCE / 10


class Stopped(Exception):
    """Unwinds the building of a model once the search should stop."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    time_limit: float = 60.0
    gap: float = 0.0
    threads: int = 1
    seed: int = 0
    solver: str | None = None
    """The Pyomo solver of the MIP back end; None is HiGHS."""
    serve_all: bool = False
    """Whether a plan that skips a mandatory shipment counts as none."""


@dataclass(frozen=True)
class Progress:
    """The state of a run, `seconds` after its start. What is not known yet is None."""

    seconds: float
    cost: float | None
    lower_bound: float
    gap: float | None
    skipped_mandatory: int | None


class Search:
    """Back ends hand their plans and proofs to this, from any thread. Only it decides what they add up to.

    Plans rank by the mandatory shipments that they skip and then by cost, so each bound comes with
    the number of skips up to which it holds.
    """

    def __init__(
        self, problem: Problem, settings: Settings, rules: Iterable[Rule] = (), began: float | None = None
    ) -> None:
        self.problem = problem
        self.settings = settings
        self.plan: Plan | None = None
        self.verdict: Verdict | None = None
        self.fewest_skips = 0
        """No plan skips fewer mandatory shipments."""
        self.infeasible = False
        self.presolve = True
        """False while a refuted claim is tried again: solvers then run without their presolve."""
        self.history: list[Progress] = []
        self.statistics: dict[str, Any] = {}
        """Figures for the analyst: variables, constraints, nonzeros, lp_bound, root_bound, nodes, ..."""
        self.prices: dict[int, float] = {}
        """By shipment: its dual in the master's last LP without cuts or branches, if there was a master."""
        self.warnings: list[str] = []
        self._rules = tuple(rules)
        self._began = time.monotonic() if began is None else began
        self._bounds: dict[float, float] = {}
        self._stopped = False
        self._turn_ends = math.inf
        self._interrupts: list[Callable[[], object]] = []
        self._lock = threading.RLock()

    # Time

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def remaining(self) -> float:
        """For the solver that is at work."""
        return max(0.0, min(self.remaining_in_all, self._turn_ends - self.seconds))

    @property
    def remaining_in_all(self) -> float:
        return 0.0 if self._stopped else max(0.0, self.settings.time_limit - self.seconds)

    @contextmanager
    def turn(self, seconds: float) -> Iterator[None]:
        """Within this block, solvers meet the time limit after at most so long. The run then goes on."""
        self._turn_ends = self.seconds + seconds
        try:
            with suppress(Stopped):
                yield
        finally:
            self._turn_ends = math.inf

    @property
    def should_stop(self) -> bool:
        return self.remaining == 0 or self.is_settled

    def checkpoint(self) -> None:
        """Raise `Stopped` if the time is up. Long loops call this."""
        if self.remaining == 0:
            raise Stopped

    def stop(self) -> None:
        """End the run now, as the time limit would."""
        self._stopped = True
        self.interrupt()

    @contextmanager
    def interruptible(self, interrupt: Callable[[], object]) -> Iterator[None]:
        """Within this block, `interrupt` is called from another thread, maybe often, once it should stop."""
        with self._lock:
            self._interrupts.append(interrupt)
        try:
            yield
        finally:
            with self._lock:
                self._interrupts.remove(interrupt)

    def interrupt(self) -> None:
        with self._lock:
            interrupts = list(self._interrupts)
        for each in interrupts:
            each()

    # Plans

    def check(self, plan: Plan) -> Verdict:
        return check_plan(self.problem, plan, self._rules)

    def suggest(self, plan: Plan) -> Verdict:
        """Keep a heuristic's plan if it is feasible and the best so far."""
        verdict = self.check(plan)
        with self._lock:
            if verdict.feasible and self._improves(verdict):
                self.plan, self.verdict = plan, verdict
                self._record()
        return verdict

    def offer(self, plan: Plan) -> Verdict:
        """Likewise for an exact model's plan, which has no excuse for breaking a rule."""
        verdict = self.suggest(plan)
        if not verdict.feasible:
            raise SolverError(f"The checker rejects the solver's plan: {verdict.violations[0].message}")
        return verdict

    def exchange(self, plan: Plan) -> None:
        """Prefer this plan if it is feasible and no worse than the best."""
        verdict = self.check(plan)
        with self._lock:
            if verdict.feasible and self.verdict and _rank(verdict) <= _rank(self.verdict):
                self.plan, self.verdict = plan, verdict

    def _improves(self, verdict: Verdict) -> bool:
        if self.verdict is None:
            return True
        # What a solver finds while it is being stopped depends on timing, and a finished run must repeat.
        if self.is_settled and not self._refutation(verdict):
            return False
        return _rank(verdict) < _rank(self.verdict)

    # Proofs

    def prove_bound(self, bound: float, skips: float = math.inf) -> None:
        """No plan that skips at most `skips` mandatory shipments costs less than `bound`."""
        with self._lock:
            if bound > self._bounds.get(skips, 0.0) and not self.is_settled:
                self._bounds[skips] = bound
                self._record()

    def prove_skips(self, skips: int) -> None:
        """Every plan skips at least this many mandatory shipments."""
        with self._lock:
            self.fewest_skips = max(self.fewest_skips, skips)

    def prove_infeasible(self) -> None:
        """There is no plan, however many shipments it skips."""
        self.infeasible = True

    def reject_skips(self) -> None:
        """At the end of a run that must serve all: a plan with skips is none, and a proved skip is fatal."""
        with self._lock:
            if self.verdict is not None and self.verdict.skipped_mandatory:
                self.plan = self.verdict = None
            self.infeasible |= self.fewest_skips > 0

    def retract(self) -> None:
        """Forget all proofs, since one of them was refuted. The plan is checked, so it stays."""
        with self._lock:
            self._bounds, self.fewest_skips, self.infeasible = {}, 0, False
            self.history = [replace(each, lower_bound=0.0, gap=None) for each in self.history]
            for figure in ("lp_bound", "root_bound"):
                self.statistics.pop(figure, None)

    @property
    def refutation(self) -> str | None:
        """How the checked plan contradicts a claimed proof, if it does."""
        with self._lock:
            return self._refutation(self.verdict) if self.verdict else None

    def _refutation(self, verdict: Verdict) -> str | None:
        if self.infeasible:
            return "the model rules out a plan that passes the checker"
        if verdict.skipped_mandatory < self.fewest_skips:
            return f"{self.fewest_skips} skips were called unavoidable, yet a checked plan has fewer"
        bound = self.bound_for(verdict.skipped_mandatory)
        if bound > verdict.cost + OPTIMALITY_TOLERANCE * max(1.0, verdict.cost):
            return f"the bound {bound} is above {verdict.cost}, the cost of a checked plan"
        return None

    def bound_for(self, skips: float) -> float:
        """On the plans that skip at most this many mandatory shipments."""
        return max((bound for up_to, bound in self._bounds.items() if up_to >= skips), default=0.0)

    # What it adds up to

    def frozen(self) -> AbstractContextManager[object]:
        """Within this block, nothing changes."""
        return self._lock

    @property
    def progress(self) -> Progress:
        with self._lock:
            if self.verdict is None:
                return Progress(self.seconds, None, self.bound_for(math.inf), None, None)
            cost, skips = self.verdict.cost, self.verdict.skipped_mandatory
            bound = 0.0 if self.refutation else min(cost, self.bound_for(skips))
            return Progress(self.seconds, cost, bound, (cost - bound) / max(1.0, cost), skips)

    @property
    def skips_are_proved(self) -> bool:
        return self.verdict is not None and self.verdict.skipped_mandatory == self.fewest_skips

    @property
    def target_gap(self) -> float:
        """The gap, relative to max(1, cost), at which a solver may stop."""
        return max(self.settings.gap, _AIM)

    @property
    def is_optimal(self) -> bool:
        return self._within(OPTIMALITY_TOLERANCE)

    @property
    def is_settled(self) -> bool:
        """Nothing more is asked of the solver."""
        is_hopeless = self.infeasible or (self.settings.serve_all and self.fewest_skips > 0)
        return is_hopeless or self.refutation is not None or self._within(self.target_gap)

    def _within(self, gap: float) -> bool:
        with self._lock:
            now = self.progress.gap
            return self.skips_are_proved and not self.refutation and now is not None and now <= gap

    def _record(self) -> None:
        now = self.progress
        if not self.history or replace(self.history[-1], seconds=now.seconds) != now:
            self.history.append(now)


def _rank(verdict: Verdict) -> tuple[int, float]:
    return verdict.skipped_mandatory, verdict.cost
