"""One run: from a problem to its network, through its steps, to a result."""

import os
from collections.abc import Callable, Sequence
from numbers import Integral, Real

from tourproof.api.engines import Engines
from tourproof.api.modes import infeasibility_notes, unsolved
from tourproof.api.result import Result, Status
from tourproof.api.supervise import supervise
from tourproof.api.warm_start import starting_routes
from tourproof.formulations import registry
from tourproof.formulations.ledger import SKIPS_UNPROVED, Progress
from tourproof.formulations.memory import parse_size
from tourproof.formulations.network import Network
from tourproof.formulations.preprocess import build_network
from tourproof.formulations.recipes import Choice
from tourproof.formulations.search import Search, Settings
from tourproof.formulations.steps import ASKED_FOR, Engine, Step, steps_to_solve
from tourproof.heuristics.timing import tidied
from tourproof.model import InputError, Mode, Problem, UnsupportedError, Verdict
from tourproof.model.errors import ContradictionError

DEFAULT_TIME_LIMIT = 60.0
Watcher = Callable[[Progress], object]


def settings_for(
    problem: Problem,
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int | None = None,
    seed: int = 0,
    solver: str | None = None,
    memory_limit: int | str | None = None,
) -> Settings:
    """The caller's arguments, checked, with the defaults filled in."""
    if time_limit is None:
        time_limit = problem.timeout or DEFAULT_TIME_LIMIT
    if threads is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        threads = min(cores or 1, 16)
    if not (isinstance(time_limit, Real) and time_limit > 0):
        raise InputError(f"The time limit is {time_limit!r}. Give a positive number of seconds.")
    if not (isinstance(gap, Real) and 0 <= gap <= 1):
        raise InputError(f"The gap is {gap!r}. Give a fraction from 0 to 1, such as 0.01 for 1%.")
    if not (isinstance(threads, Integral) and 1 <= threads <= 1024):
        raise InputError(f"The number of threads is {threads!r}. Give a whole number from 1 to 1024.")
    if not (isinstance(seed, Integral) and 0 <= seed < 2**31):
        raise InputError(f"The seed is {seed!r}. Give a whole number from 0 to {2**31 - 1}.")
    return Settings(
        time_limit=min(time_limit, 1e9),
        memory_limit=None if memory_limit is None else parse_size(memory_limit),
        gap=gap,
        threads=threads,
        seed=seed,
        solver=solver,
    )


class Run:
    """`began` is the moment, on the monotonic clock, from which the time limit counts."""

    def __init__(
        self, problem: Problem, choice: Choice, settings: Settings, began: float | None = None
    ) -> None:
        if problem.refusals:
            raise UnsupportedError(*problem.refusals)
        self.problem, self.choice = problem, choice
        self.families = registry.families_of(problem)
        self.search = Search.of(
            problem, settings, [each.check for each in self.families if each.check], began
        )
        self.ledger = self.search.ledger
        self.network: Network | None = None
        self.engines: Engines | None = None
        self.steps: Sequence[Step] = ()
        self.interrupted = False
        self.may_retime = True
        """False if the model has constraints that the checker does not know."""

    def solve(self, progress: Watcher | None = None) -> Result:
        if self.problem.mode is not Mode.SOLVE:
            return unsolved(self.problem, self.search.budget.seconds)
        self.follow(lambda network: steps_to_solve(network, self.choice, self.search.settings), progress)
        return self.result()

    def follow(self, steps_for: Callable[[Network], Sequence[Step]], progress: Watcher | None = None) -> None:
        """Preprocess and take the steps, until the budget is spent or the user interrupts."""

        def work() -> None:
            network, engines = self.prepare()
            self.steps = steps_for(network)
            engines.take(self.steps)
            if self.ledger.plan and self.may_retime:
                self.ledger.exchange(tidied(network, self.ledger.plan))

        self.interrupted |= supervise(work, self.search, progress)

    def prepare(self) -> tuple[Network, Engines]:
        search = self.search
        self.network = network = self.network or build_network(
            self.problem,
            self.families,
            reduce=self.choice.is_on("preprocess"),
            checkpoint=search.budget.checkpoint,
            debug_solution=search.settings.debug_solution,
        )
        self.ledger.constant = network.forced_penalties
        self.ledger.prove_skips(network.forced_skips)
        self.engines = self.engines or Engines(network, search, starting_routes(network, search))
        return network, self.engines

    @property
    def formulation(self) -> tuple[str, str | None]:
        """The name of the one that had the last word, and why `auto` chose it."""
        planned = (step for step in self.steps if step.engine is Engine.FORMULATION)
        step = (self.engines and self.engines.latest) or next(planned, None) or next(iter(self.steps), None)
        if step is None:
            return self.choice.name, None
        return step.name, None if step.reason == ASKED_FOR else step.reason

    def conclude(self, verdict: Verdict | None = None) -> tuple[Progress, list[str]]:
        """The figures of this feasible plan, or else of the best, and the run's warnings."""
        ledger = self.ledger
        with ledger.frozen():
            if self.engines:
                self.engines.distrust_solver()  # A solver that was left behind has not come to that.
            if refutation := ledger.refutation:
                raise ContradictionError(f"{self.formulation[0]} gave a false proof: {refutation}.")
            if ledger.serve_all:
                ledger.reject_skips()
            now, notes = ledger.progress_of(verdict or ledger.verdict), list(ledger.warnings)
            notes += infeasibility_notes(self.problem) if ledger.infeasible else ()
            if (now.skipped_mandatory or 0) > (fewest := ledger.progress.skipped_mandatory or 0):
                notes.append(f"Another plan skips only {fewest} mandatory shipments, and ranks first.")
            if (now.skipped_mandatory or 0) > ledger.fewest_skips:
                notes.append(SKIPS_UNPROVED)
            return now, notes

    def result(self) -> Result:
        ledger, (formulation, reason) = self.ledger, self.formulation
        with ledger.frozen():
            now, notes = self.conclude()
            status: Status = "infeasible" if ledger.infeasible else "unknown"
            if ledger.plan is not None:
                status = "optimal" if ledger.is_optimal else "feasible"
            if reason and formulation == Engine.INSERTION.value:
                notes.append(f"The plan is a heuristic's and the bound is weak, since {reason}")
            return Result(
                status=status,
                cost=now.cost,
                lower_bound=None if ledger.infeasible else now.lower_bound,
                gap=now.gap,
                skipped_mandatory=now.skipped_mandatory,
                formulation=formulation,
                seconds=now.seconds,
                problem=self.problem,
                plan=ledger.plan,
                warnings=(*self.problem.warnings, *notes),
                interrupted=self.interrupted,
                statistics=ledger.statistics | ({"choice": reason} if reason else {}),
                _verdict=ledger.verdict,
                _history=(*ledger.history, now),
            )
