"""One run: preprocess, choose a formulation, find a first plan, build, search, and sum up."""

import os
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from numbers import Integral, Real

from tourproof.api.modes import infeasibility_notes, unsolved
from tourproof.api.result import Result, Status
from tourproof.api.supervise import supervise
from tourproof.api.warm_start import starting_routes
from tourproof.bounds import QUICK_RUNGS, climb
from tourproof.formulations import registry
from tourproof.formulations.automatic import deserves_a_trial, ranking
from tourproof.formulations.budget import Stopped
from tourproof.formulations.contract import Model
from tourproof.formulations.ledger import Progress
from tourproof.formulations.network import Network
from tourproof.formulations.preprocess import build_network
from tourproof.formulations.recipes import Choice, TooLargeError, choose
from tourproof.formulations.search import Search, Settings
from tourproof.heuristics.first_plan import suggest_first_plan
from tourproof.heuristics.timing import tidied
from tourproof.model import InputError, Mode, Problem, Route, SolverError, UnsupportedError

DEFAULT_TIME_LIMIT = 60.0
_TRIAL_SECONDS, _TRIAL_SHARE = 1.5, 0.3


def settings_for(
    problem: Problem,
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int | None = None,
    seed: int = 0,
    solver: str | None = None,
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
    return Settings(time_limit=min(time_limit, 1e9), gap=gap, threads=threads, seed=seed, solver=solver)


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
        self.formulation = choice.name
        self.network: Network | None = None
        self.start: list[Route] = []

    def again(self, settings: Settings) -> "Run":
        """A fresh run on the same network, for a model that is built already."""
        run = Run(self.problem, self.choice, settings)
        run.formulation, run.network = self.formulation, self.network
        run.search.ledger.prove_skips(self.network.forced_skips if self.network else 0)
        return run

    def solve(self, progress: Callable[[Progress], object] | None = None) -> Result:
        if self.problem.mode is not Mode.SOLVE:
            return unsolved(self.problem, self.search.budget.seconds)

        def work() -> None:
            try:
                self._preprocess()
                if not self._is_settled_by_a_trial():
                    self.prove(self._model(self.choice))
            except TooLargeError as error:
                if self.choice.name != "auto":
                    raise
                self.formulation = "insertion"
                self.search.ledger.statistics["choice"] = "the problem is too large for every formulation"
                self.search.ledger.warnings.append(
                    f"The plan is a heuristic's and the bound is weak: {error}"
                )
                self._start_from_heuristic(improve=True)
                assert self.network is not None
                climb(self.network, self.search)
            self._tidy()

        return self.result(supervise(work, self.search, progress))

    def build(self) -> Model:
        self._preprocess()
        return self._model(self.choice)

    def _preprocess(self) -> None:
        search = self.search
        reduce = self.choice.is_on("preprocess")
        self.network = build_network(
            self.problem, self.families, reduce=reduce, checkpoint=search.budget.checkpoint
        )
        search.ledger.prove_skips(self.network.forced_skips)
        self.start = starting_routes(self.network, search)

    def _is_settled_by_a_trial(self) -> bool:
        """A short turn for the decomposition. Its plan and its bound stay, whoever goes on."""
        search, choice = self.search, self.choice
        assert self.network is not None
        is_free = choice.name == "auto" and not choice.settings and not search.settings.solver
        if not (is_free and deserves_a_trial(self.network)):
            return False
        before = dict(search.ledger.statistics)
        search.ledger.statistics["choice"] = (
            "column generation gets a short first turn at a problem of this size"
        )
        seconds = min(_TRIAL_SECONDS, _TRIAL_SHARE * search.budget.remaining)
        self.search = replace(search, budget=search.budget.part(seconds))
        with suppress(UnsupportedError, Stopped):
            self.prove(self._model(replace(choice, name="decompose")))
        self.search = search
        if search.should_stop:
            return True
        search.ledger.statistics = before
        return False

    def _model(self, choice: Choice) -> Model:
        search = self.search
        assert self.network is not None
        recipe = choose(choice, self.network)
        self.formulation = recipe.formulation.name
        if choice.name == "auto":
            search.ledger.statistics["choice"] = ranking(self.network)[recipe.formulation.backend]
        if search.settings.solver and recipe.formulation.backend != "mip":
            search.ledger.warnings.append(
                f"{self.formulation} is no MIP, so it does not use {search.settings.solver}."
            )
        search.ledger.statistics["components"] = {each.family: each.name for each in recipe.components}
        if choice.is_on("first_plan"):
            # The decomposition runs the local search itself, at moments of its own choosing.
            self._start_from_heuristic(improve=recipe.formulation.backend != "decompose")
        began = time.monotonic()
        model = recipe.formulation.build(self.network, recipe, search)
        search.ledger.statistics["build_seconds"] = time.monotonic() - began
        return model

    def _start_from_heuristic(self, improve: bool) -> None:
        """So that a run has a plan and a bound however soon it is stopped."""
        network, search = self.network, self.search
        assert network is not None
        families = [family.name for family in self.families]
        suggest_first_plan(network, search, families, improve=improve, start=self.start)
        climb(network, search, rungs=QUICK_RUNGS)

    def prove(self, model: Model) -> None:
        search, began = self.search, time.monotonic()
        model.run(search)
        if self._distrust_presolve():
            model.run(self.search)
        search.ledger.statistics["solve_seconds"] = time.monotonic() - began

    def _distrust_presolve(self) -> bool:
        """The first time that a proof is refuted, drop all proofs and have the solver do without presolve."""
        search = self.search
        if not (search.settings.presolve and (refutation := search.ledger.refutation)):
            return False
        search.ledger.warnings.append(f"The solver was wrong, and went on without presolve: {refutation}.")
        search.ledger.retract()
        search.ledger.prove_skips(self.network.forced_skips if self.network else 0)
        self.search = replace(search, settings=replace(search.settings, presolve=False))
        return True

    def _tidy(self) -> None:
        if self.network and self.search.ledger.plan:
            self.search.ledger.exchange(tidied(self.network, self.search.ledger.plan))

    def result(self, interrupted: bool) -> Result:
        search = self.search
        with search.ledger.frozen():
            self._distrust_presolve()  # A solver that was left behind has not come to that.
            if refutation := search.ledger.refutation:
                raise SolverError(f"{self.formulation} gave a false proof: {refutation}.")
            if search.settings.serve_all:
                search.ledger.reject_skips()
            now = search.ledger.progress
            status: Status = "infeasible" if search.ledger.infeasible else "unknown"
            if search.ledger.plan is not None:
                status = "optimal" if search.ledger.is_optimal else "feasible"
            notes = list(search.ledger.warnings)
            notes += infeasibility_notes(self.problem) if search.ledger.infeasible else ()
            if now.skipped_mandatory and not search.ledger.skips_are_proved:
                notes.append("A plan that skips fewer mandatory shipments may exist, at any cost.")
            return Result(
                status=status,
                cost=now.cost,
                lower_bound=None if search.ledger.infeasible else now.lower_bound,
                gap=now.gap,
                skipped_mandatory=now.skipped_mandatory,
                formulation=self.formulation,
                seconds=now.seconds,
                problem=self.problem,
                plan=search.ledger.plan,
                warnings=(*self.problem.warnings, *notes),
                interrupted=interrupted,
                statistics=dict(search.ledger.statistics),
                _verdict=search.ledger.verdict,
                _history=(*search.ledger.history, now),
            )
