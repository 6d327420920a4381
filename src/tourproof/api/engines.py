"""Carries out steps: each gets its engine and its part of the budget."""

import logging
import math
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, cast

from tourproof.bounds import QUICK_RELAXATIONS, solve_relaxations
from tourproof.formulations.budget import Stopped
from tourproof.formulations.contract import Model, Recipe, RouteModel
from tourproof.formulations.hubs import Hub, find_hub
from tourproof.formulations.ledger import Trust
from tourproof.formulations.network import Network
from tourproof.formulations.search import Search
from tourproof.formulations.steps import Engine, Step
from tourproof.heuristics.insertion import suggest_insertion_plan
from tourproof.model import InputError, Route, UnsupportedError, Verdict
from tourproof.model.errors import ContradictionError

if TYPE_CHECKING:
    from tourproof.decompose.multi_trip.engine import MultiTrip
    from tourproof.validate.certificate.document import Certificate

log = logging.getLogger("tourproof")

_TRUST = {Engine.FORMULATION: Trust.SOLVER, Engine.CERTIFICATE: Trust.CERTIFIED}
# What an engine may raise at the cost of its own step only.
_CRASHES: type[Exception] = Exception


class Engines:
    def __init__(self, network: Network, search: Search, start: Sequence[Route] = ()) -> None:
        self._network, self._search, self._start = network, search, start
        self.models: dict[Recipe, Model] = {}
        """Steps with one recipe share its model."""
        self.subject: Verdict | None = None
        """The plan that a certificate is about, if it is not the best."""
        self.certificate: Certificate | None = None
        self.latest: Step | None = None
        """The last step that began with a formulation."""
        self._waiting: list[Step] = []
        self._own_figures: set[str] = set()

    def take(self, steps: Sequence[Step]) -> None:
        for step in steps:
            if step.after_work is None:
                self._take(step)
            else:
                self._waiting.append(step)

    def _pause(self, work: float) -> float:
        """Of several steps that are due together, the last stands for all."""
        if due := [step for step in self._waiting if (step.after_work or 0.0) <= work]:
            self._waiting = [step for step in self._waiting if step not in due]
            self._take(due[-1])
        wanted = (step for step in self._waiting if step.only_if(self._search.ledger))
        return min((step.after_work or 0.0 for step in wanted), default=math.inf)

    def _take(self, step: Step) -> None:
        whole, ledger = self._search, self._search.ledger
        # A formulation that was asked for reports its size, and a certificate its proof, in any case.
        is_owed = step.engine is Engine.CERTIFICATE or (step.engine is Engine.FORMULATION and not self.latest)
        if not (whole.budget.remaining and step.only_if(ledger)) or (ledger.is_settled and not is_owed):
            return
        log.debug("%6.2f s  %s", whole.budget.seconds, step)
        began = time.monotonic()
        search = replace(
            whole,
            budget=whole.budget.part(min(step.most_seconds, step.share * whole.budget.remaining)),
            source=step.name,
            trust=_TRUST.get(step.engine, Trust.RECOMPUTED),
            until=step.until,
            pause=self._pause,
        )
        try:
            self._run(step, search)
        except Stopped:
            pass
        except MemoryError:
            ledger.warn(f"{step.name} ran out of memory, and the run went on without it.")
        except UnsupportedError as error:
            if not step.is_optional:
                raise
            ledger.warn(f"{step.name} was left out. {error}")
        record = {"name": step.name, "reason": step.reason, "seconds": time.monotonic() - began}
        ledger.statistics["steps"] = [*ledger.statistics.get("steps", ()), record]
        self._check_debug_solution(step)

    def _run(self, step: Step, search: Search) -> None:
        """An error in building is the request's or a plug-in's. A solver's own must not cost the plan."""
        if step.engine is Engine.FORMULATION:
            self._announce(step)
        model = self.model(step.recipe, search) if step.recipe else None
        try:
            self._dispatch(step, model, search)
        except (Stopped, MemoryError, InputError, ContradictionError):
            raise
        except _CRASHES as error:
            if search.ledger.plan is None:
                raise
            log.debug("%s failed", step.name, exc_info=True)
            search.ledger.warn(
                f"{step.name} failed, and the run went on without it: {str(error) or type(error).__name__}"
            )

    def _dispatch(self, step: Step, model: Model | None, search: Search) -> None:
        match step.engine:
            case Engine.INSERTION:
                suggest_insertion_plan(self._network, search, self._start)
            case Engine.ANNEALING:
                cast(RouteModel, model).anneal(search)
            case Engine.LONG_ANNEALING:
                cast(RouteModel, model).anneal_to_the_end(search)
            case Engine.QUICK_BOUND:
                solve_relaxations(self._network, search, relaxations=QUICK_RELAXATIONS)
            case Engine.RELAXATIONS:
                solve_relaxations(self._network, search)
            case Engine.TRIPS:
                self._multi_trip(step, search).by_trips()
            case Engine.TRIP_ANNEALING:
                self._multi_trip(step, search).anneal()
            case Engine.MULTI_TRIP:
                self._multi_trip(step, search).by_routes()
            case Engine.FORMULATION:
                self._prove(cast(Model, model), search)
            case Engine.CERTIFICATE:
                self._certify(search)

    def _multi_trip(self, step: Step, search: Search) -> "MultiTrip":
        from tourproof.decompose.multi_trip.engine import MultiTrip

        return MultiTrip(self._network, cast(Hub, find_hub(self._network)), cast(Recipe, step.recipe), search)

    def model(self, recipe: Recipe, search: Search) -> Model:
        if recipe not in self.models:
            began = time.monotonic()
            self.models[recipe] = recipe.formulation.build(self._network, recipe, search)
            search.ledger.count("build_seconds", time.monotonic() - began)
        return self.models[recipe]

    def _announce(self, step: Step) -> None:
        """The figures of an earlier formulation would be taken for this one's."""
        assert step.recipe is not None
        ledger, solver = self._search.ledger, self._search.settings.solver
        self.latest = step
        for figure in self._own_figures - {"steps", "ladder"}:
            ledger.statistics.pop(figure, None)
        ledger.statistics["components"] = {each.family: each.name for each in step.recipe.components}
        if solver and step.recipe.formulation.backend != "mip":
            ledger.warn(f"{step.name} is no MIP, so it does not use {solver}.")

    def _prove(self, model: Model, search: Search) -> None:
        ledger, began, before = search.ledger, time.monotonic(), set(search.ledger.statistics)
        try:
            model.run(search)
            if search.settings.presolve and self.distrust_solver():
                model.run(replace(search, settings=replace(search.settings, presolve=False)))
                if refutation := ledger.refutation:
                    raise ContradictionError(f"{search.source} gave a false proof: {refutation}.")
        finally:
            ledger.statistics["solve_seconds"] = time.monotonic() - began
            self._own_figures = set(ledger.statistics) - before

    def distrust_solver(self) -> bool:
        """If a checked plan refutes a proof, drop those that rest on a solver's word. Says if it did."""
        ledger = self._search.ledger
        if not (refutation := ledger.refutation):
            return False
        ledger.warn(f"The solver was wrong, and went on without presolve: {refutation}.")
        ledger.retract()
        ledger.prove_skips(self._network.forced_skips)
        return True

    def _certify(self, search: Search) -> None:
        from tourproof.certify.producer import certificates

        verdict = self.subject or search.ledger.verdict
        skips = verdict.skipped_mandatory if verdict else math.inf
        for each in certificates(self._network.problem, verdict, lambda: search.budget.remaining):
            self.certificate = each
            search.prove_bound(each.lower_bound, skips)
            if each.fewest_skips is not None:
                search.ledger.prove_skips(int(skips))

    def _check_debug_solution(self, step: Step) -> None:
        ledger, plan = self._search.ledger, self._search.settings.debug_solution
        if plan is not None and (refutation := ledger.refutation_by(ledger.check(plan))):
            raise ContradictionError(f"{step.name} loses the debug solution: {refutation}.")
