"""The best checked plan of a run, and all that has been proved."""

import math
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any, NamedTuple

from tourproof.model import Plan, Problem, Verdict
from tourproof.model.errors import ContradictionError
from tourproof.validate import Rule, check_plan

OPTIMALITY_TOLERANCE = 1e-6
"""A plan is optimal if cost - bound is at most this share of the cost that is at stake."""
SKIPS_UNPROVED = "A plan that skips fewer mandatory shipments may exist, at any cost."
"""The warning of such a run. Its gap is only about the plans that skip as many, and can be zero."""
# Solvers aim lower than that, so that rounding cannot leave a finished run short of it.
_AIM = 0.1
# Charges that come whole, and can be set so high that they dwarf the cost of the routes.
_LUMP_SUMS = ("penalty_cost", "fixed_cost", "pickups.cost", "deliveries.cost", "costs_per_vehicle")


class Trust(Enum):
    SOLVER = "the word of a floating-point solver"
    RECOMPUTED = "recomputed from duals, with allowance for rounding"
    CERTIFIED = "derived in exact arithmetic"


class Bound(NamedTuple):
    """No plan that skips at most `skips` mandatory shipments costs less than `value`."""

    value: float
    skips: float
    source: str
    trust: Trust


@dataclass(frozen=True)
class Progress:
    """The state of a run, `seconds` after its start. What is not known yet is None."""

    seconds: float
    cost: float | None
    lower_bound: float
    gap: float | None
    skipped_mandatory: int | None


class Ledger:
    """Engines hand their plans and proofs to this, from any thread. Only it decides what they add up to.

    Plans rank by the mandatory shipments that they skip and then by cost, so each bound comes with
    the number of skips up to which it holds.
    """

    def __init__(self, problem: Problem, rules: Iterable[Rule] = (), began: float | None = None) -> None:
        self.problem = problem
        self.gap, self.serve_all = 0.0, False
        """What settles the run: this gap, or with `serve_all` a proof that a shipment must be skipped."""
        self.plan: Plan | None = None
        self.verdict: Verdict | None = None
        self.fewest_skips = 0
        """No plan skips fewer mandatory shipments."""
        self.infeasible = False
        self.constant = 0.0
        """A cost that every plan pays."""
        self.history: list[Progress] = []
        self.statistics: dict[str, Any] = {}
        """Figures for the analyst: variables, constraints, nonzeros, lp_bound, root_bound, nodes, ..."""
        self.prices: dict[int, float] = {}
        """By shipment: its dual in the master's last LP without cuts or branches, if there was a master."""
        self.warnings: list[str] = []
        self.on_change: Callable[[], None] = lambda: None
        self._rules = tuple(rules)
        self._began = time.monotonic() if began is None else began
        self._bounds: dict[tuple[str, float], Bound] = {}
        self._changes_of_bounds = 0
        self._settled: tuple[object, bool] = None, False
        self._lock = threading.RLock()

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def count(self, figure: str, amount: float = 1) -> None:
        self.statistics[figure] = self.statistics.get(figure, 0) + amount

    # Plans

    def check(self, plan: Plan) -> Verdict:
        with self._lock:
            if plan is self.plan and self.verdict is not None:
                return self.verdict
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
            raise ContradictionError(
                f"The checker rejects the solver's plan: {verdict.violations[0].message}"
            )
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
        if self.is_settled and not self.refutation_by(verdict):
            return False
        return _rank(verdict) < _rank(self.verdict)

    # Proofs

    def prove(self, bound: Bound) -> None:
        with self._lock:
            known = self._bounds.get(key := (bound.source, bound.skips))
            is_wanted = bound.trust is Trust.CERTIFIED or not self.is_settled
            if bound.value > (known.value if known else 0.0) and is_wanted:
                self._bounds[key] = bound
                self._changes_of_bounds += 1
                self._record()

    def prove_skips(self, skips: int) -> None:
        """Every plan skips at least this many mandatory shipments."""
        with self._lock:
            if skips > self.fewest_skips:
                self.fewest_skips = skips
                self.on_change()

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
        """Forget the proofs that rest on a solver, since one was refuted. The plan is checked, and stays."""
        with self._lock:
            self._bounds = {key: own for key, own in self._bounds.items() if own.trust is not Trust.SOLVER}
            self._changes_of_bounds += 1
            self.fewest_skips, self.infeasible = 0, False
            self.history = [replace(each, lower_bound=0.0, gap=None) for each in self.history]
            for figure in ("lp_bound", "root_bound"):
                self.statistics.pop(figure, None)
            self.on_change()

    @property
    def refutation(self) -> str | None:
        """How the checked plan contradicts a claimed proof, if it does."""
        with self._lock:
            return self.refutation_by(self.verdict) if self.verdict else None

    def refutation_by(self, verdict: Verdict) -> str | None:
        if self.infeasible:
            return "the model rules out a plan that passes the checker"
        if verdict.skipped_mandatory < self.fewest_skips:
            return f"{self.fewest_skips} skips were called unavoidable, yet a checked plan has fewer"
        bound = self.best_bound(verdict.skipped_mandatory)
        if bound and self.is_above(bound.value, verdict.cost):
            return f"the bound {bound.value} of {bound.source} is above {verdict.cost}, a checked plan's cost"
        return None

    def is_above(self, bound: float, cost: float) -> bool:
        """By more than rounding explains."""
        return bound > cost + OPTIMALITY_TOLERANCE * max(1.0, cost - self.constant) + _noise(cost)

    @property
    def bounds(self) -> list[Bound]:
        """The best of each source, for each number of skips."""
        with self._lock:
            return list(self._bounds.values())

    def best_bound(self, skips: float, source: str | None = None) -> Bound | None:
        """On the plans that skip at most this many mandatory shipments."""
        holding = (each for each in self.bounds if each.skips >= skips and source in (None, each.source))
        return max(holding, key=lambda each: each.value, default=None)

    def bound_for(self, skips: float) -> float:
        bound = self.best_bound(skips)
        return bound.value if bound else 0.0

    # What it adds up to

    def frozen(self) -> AbstractContextManager[object]:
        """Within this block, nothing changes."""
        return self._lock

    @property
    def progress(self) -> Progress:
        with self._lock:
            return self.progress_of(self.verdict)

    def progress_of(self, verdict: Verdict | None) -> Progress:
        """With this feasible plan in place of the best."""
        seconds = time.monotonic() - self._began
        if verdict is None:
            return Progress(seconds, None, self.bound_for(math.inf), None, None)
        cost, skips = verdict.cost, verdict.skipped_mandatory
        # Without a refutation, the bound can pass the cost only by rounding.
        bound = 0.0 if self.refutation else min(cost, self.bound_for(skips))
        return Progress(seconds, cost, bound, (cost - bound) / max(1.0, cost), skips)

    @property
    def skips_are_proved(self) -> bool:
        return self.verdict is not None and self.verdict.skipped_mandatory == self.fewest_skips

    @property
    def tolerance(self) -> float:
        """By how much the bound of an optimal plan may fall short of its cost.

        What every plan pays does not count, and lump sums count for at most a hundred times the rest.
        """
        if (verdict := self.verdict) is None:
            return OPTIMALITY_TOLERANCE
        at_stake = verdict.cost - self.constant
        rest = sum(amount for field, amount in verdict.costs.items() if not field.endswith(_LUMP_SUMS))
        if rest:
            at_stake = min(at_stake, max(100 * rest, 1e-4 * at_stake))
        return OPTIMALITY_TOLERANCE * max(1.0, at_stake) + _noise(verdict.cost) / _AIM

    @property
    def target_gap(self) -> float:
        """The gap, relative to max(1, cost), at which a solver may stop."""
        with self._lock:
            return max(self.gap, _AIM * self.tolerance / max(1.0, self.verdict.cost if self.verdict else 0))

    @property
    def is_optimal(self) -> bool:
        with self._lock:
            return self.verdict is not None and self._within(self.tolerance / max(1.0, self.verdict.cost))

    @property
    def is_settled(self) -> bool:
        """Nothing more is asked of any engine. They ask at each iteration, so the answer is kept."""
        with self._lock:
            claims = self._changes_of_bounds, self.fewest_skips, self.infeasible
            state = (self.verdict, *claims, self.gap, self.serve_all, self.constant)
            if state != self._settled[0]:
                is_hopeless = self.infeasible or (self.serve_all and self.fewest_skips > 0)
                self._settled = state, is_hopeless or bool(self.refutation) or self._within(self.target_gap)
            return self._settled[1]

    def _within(self, gap: float) -> bool:
        with self._lock:
            now = self.progress.gap
            return self.skips_are_proved and not self.refutation and now is not None and now <= gap

    def _record(self) -> None:
        now = self.progress
        if not self.history or replace(self.history[-1], seconds=now.seconds) != now:
            self.history.append(now)
            self.on_change()


def _rank(verdict: Verdict) -> tuple[int, float]:
    return verdict.skipped_mandatory, verdict.cost


def _noise(cost: float) -> float:
    return 16 * math.ulp(cost)
