"""Solves one program until its bound is met by a plan that really exists."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from tourproof.formulations.ledger import OPTIMALITY_TOLERANCE
from tourproof.formulations.network import Floats
from tourproof.formulations.search import Search
from tourproof.mip.job import Job, Outcome
from tourproof.mip.polish import polish
from tourproof.mip.program import Cut, Program
from tourproof.mip.scaling import Scaling


@dataclass(kw_only=True)
class Proof:
    """The solver works within tolerances and with continuous times, so it solves a relaxation.

    Its bound is valid, but its optimum may be out of any plan's reach. That solution's binaries are then
    cut off, with their exact value kept as a limit on later bounds, and the solver runs again.
    """

    program: Program
    solver: Callable[[Job], Outcome]
    search: Search
    presolve: bool
    gap: float
    """Relative to max(1, value)."""
    floor: float = 0.0
    """A known lower bound on the objective."""
    best: Floats | None = None
    """The best exact solution, from which the solver starts."""
    on_solution: Callable[[Floats], object]
    on_bound: Callable[[float], object]
    _cut_off: list[Cut] = field(default_factory=list)
    _least_cut_off: float = math.inf
    _latest: tuple[bytes, Outcome] | None = None

    def run(self, seconds: float, give_up: Callable[[int], bool] = lambda nodes: False) -> bool:
        """Returns False if the program is infeasible. `give_up` is told the number of nodes so far."""
        search, deadline = self.search, self.search.budget.seconds + seconds
        while not search.should_stop and search.budget.seconds < deadline:
            program = self._capped()
            outcome = self._solve(program.with_cuts(self._cut_off), deadline - search.budget.seconds, give_up)
            if outcome.status == "infeasible":
                if self._least_cut_off == math.inf:
                    return False
                self._report(self._least_cut_off)
                break
            exact = None if outcome.solution is None else self._accept(outcome.solution)
            self._report(outcome.bound)
            if outcome.status == "stopped" or outcome.solution is None or exact is None or self._is_met():
                break
            if outcome.bound == -math.inf:
                search.ledger.warnings.append(
                    f"{search.settings.solver} reports no bound, so it proves nothing."
                )
                break
            if exact.status == "stopped":
                break
            # Lower caps may be all that the proof lacks.
            if self._capped().cost.max() >= program.cost.max() / 2:
                self._exclude(outcome.solution, exact)
        return True

    def _capped(self) -> Program:
        """A choice that alone outweighs a known solution stays ruled out at a cost of fewer digits."""
        program = self.program
        if self.best is None:
            return program
        capped = np.minimum(program.cost, 2 * program.value(self.best) + 1)
        return replace(program, cost=np.where(program.binary, capped, program.cost))

    def _solve(self, program: Program, seconds: float, give_up: Callable[[int], bool]) -> Outcome:
        scaling, search = Scaling(program, self.floor), self.search
        job = Job(
            program=scaling.program,
            settings=search.settings,
            seconds=min(seconds, search.budget.remaining),
            presolve=self.presolve,
            relative_gap=self.gap / 2,
            absolute_gap=self.gap / 2 * scaling.cost_factor,
            start=None if self.best is None or self._cut_off else scaling.inward(self.best),
            on_solution=lambda x: self._accept(scaling.outward(x)),
            on_bound=lambda bound: self._report(scaling.bound(bound)),
            should_stop=lambda nodes: search.should_stop or give_up(nodes),
        )
        outcome = self.solver(job)
        search.ledger.statistics["nodes"] = search.ledger.statistics.get("nodes", 0) + outcome.nodes
        solution = None if outcome.solution is None else scaling.outward(outcome.solution)
        return Outcome(outcome.status, solution, scaling.bound(outcome.bound))

    def _accept(self, x: Floats) -> Outcome:
        binaries = (x[self.program.binary] > 0.5).tobytes()
        if self._latest is None or self._latest[0] != binaries:
            self._latest = binaries, polish(self.program, x, self.search)
            if (exact := self._latest[1].solution) is not None:
                self.on_solution(exact)
                if self.best is None or self.program.value(exact) < self.program.value(self.best):
                    self.best = exact
        return self._latest[1]

    def _report(self, bound: float) -> None:
        if math.isfinite(bound) and (bound := min(bound, self._least_cut_off)) > self.floor:
            self.floor = bound
            self.on_bound(bound)

    def _is_met(self) -> bool:
        if self.best is None:
            return False
        value = self.program.value(self.best)
        return value - self.floor <= max(self.gap, OPTIMALITY_TOLERANCE / 2) * max(1.0, value)

    def _exclude(self, x: Floats, exact: Outcome) -> None:
        """At least one binary must change."""
        columns = np.flatnonzero(self.program.binary)
        is_one = x[columns] > 0.5
        self._cut_off.append(Cut(columns, np.where(is_one, -1.0, 1.0), 1.0 - is_one.sum()))
        if exact.solution is not None:
            self._least_cut_off = min(self._least_cut_off, exact.bound)
        self.search.ledger.statistics["cut_off"] = self.search.ledger.statistics.get("cut_off", 0) + 1
