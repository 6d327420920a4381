"""`tourproof.build` and `tourproof.export`: a formulation's model, for the analyst's own use."""

import os
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from tourproof.api.engines import Engines
from tourproof.api.result import Result
from tourproof.api.run import Run, settings_for
from tourproof.api.supervise import supervise
from tourproof.formats import Source, ensure_writable, read, write_atomically
from tourproof.formulations.contract import Option
from tourproof.formulations.ledger import Progress
from tourproof.formulations.recipes import Choice
from tourproof.formulations.search import Settings
from tourproof.formulations.stages import DirectModel, settle_skips
from tourproof.formulations.steps import steps_to_build
from tourproof.model import InputError, Problem, SolverError

_NO_LIMIT = float("inf")


class BuiltModel:
    """A CP-SAT or Pyomo model that can be changed, and then solved and checked like any other.

    Add constraints freely. A cost must come from a plug-in family, so that the checker knows of it too.
    """

    def __init__(self, run: Run, model: DirectModel) -> None:
        self._run, self._model = run, model

    def _again(self, settings: Settings) -> Run:
        """A fresh run that has this model for its recipe."""
        run = Run(self._run.problem, self._run.choice, settings)
        run.network, run.steps = self._run.network, self._run.steps[-1:]
        assert run.network is not None and run.steps[0].recipe is not None
        # Injected routes would be a first plan, which knows nothing of what the user has added.
        run.engines = Engines(run.network, run.search)
        run.may_retime = False
        run.engines.models[run.steps[0].recipe] = self._model
        run.prepare()
        return run

    @property
    def skeleton(self) -> Any:
        """The named variables: a `tourproof.cpsat.Skeleton` or a `tourproof.mip.Skeleton`."""
        return self._model.skeleton

    @property
    def model(self) -> Any:
        """The solver's own `CpModel` or `ConcreteModel`."""
        return self.skeleton.model

    def solve(
        self,
        *,
        time_limit: float | None = None,
        gap: float = 0.0,
        threads: int | None = None,
        seed: int = 0,
        solver: str | None = None,
        progress: Callable[[Progress], object] | None = None,
        memory_limit: int | str | None = None,
    ) -> Result:
        """As `tourproof.solve`, with the status and the bound those of the model as it stands now."""
        run = self._again(
            settings_for(self._run.problem, time_limit, gap, threads, seed, solver, memory_limit)
        )
        run.follow(lambda _: run.steps, progress)
        return run.result()

    def export(self, path: str | os.PathLike[str], *, time_limit: float | None = None) -> None:
        """As `tourproof.export`, for the model as it stands now."""
        run = self._again(settings_for(self._run.problem, time_limit))
        if self._run.choice.is_on("first_plan") and self._run.ledger.plan is not None:
            run.ledger.suggest(self._run.ledger.plan)
        _export(run, self._model, Path(path))


def build(
    problem: "Problem | Source",
    formulation: str,
    *,
    components: Mapping[str, str] | None = None,
    options: Mapping[str, Option] | None = None,
) -> BuiltModel:
    """Build a CP-SAT or MIP formulation without solving it.

    The model breaks no symmetry unless `options` asks, since a new constraint may tell vehicles apart.
    Nor does it get a first plan, which would know nothing of that constraint.
    """
    problem = problem if isinstance(problem, Problem) else read(problem)
    choice = Choice.parse(formulation, components, options, {"first_plan": False})
    run = Run(
        problem,
        replace(choice, preferred={"symmetry": False, "trim_horizon": False}),
        settings_for(problem, _NO_LIMIT),
    )
    return BuiltModel(run, _direct_model(run))


def export(
    problem: "Problem | Source",
    formulation: str,
    path: str | os.PathLike[str],
    *,
    components: Mapping[str, str] | None = None,
    options: Mapping[str, Option] | None = None,
    time_limit: float | None = None,
) -> None:
    """Write a MIP as .lp or .mps, or a CP-SAT model as .pb or .pbtxt, with the cost in the problem's units.

    The model allows just as many mandatory shipments to be skipped as must be. Unless the first plan settles
    that number, the solver gets `time_limit` seconds to find it.
    """
    problem = problem if isinstance(problem, Problem) else read(problem)
    ensure_writable(path)
    run = Run(problem, Choice.parse(formulation, components, options), settings_for(problem, _NO_LIMIT))
    BuiltModel(run, _direct_model(run)).export(path, time_limit=time_limit)


def _direct_model(run: Run) -> DirectModel:
    if run.choice.name not in ("auto", "decompose"):
        network, engines = run.prepare()
        *first, last = run.steps = steps_to_build(network, run.choice)
        engines.take(first)
        if last.recipe and isinstance(model := engines.model(last.recipe, run.search), DirectModel):
            return model
    raise InputError(f"{run.choice.name} has no one model to hand over. Name a CP-SAT or MIP formulation.")


def _export(run: Run, model: DirectModel, path: Path) -> None:
    if (ending := path.suffix.lower()) not in model.export_endings:
        endings = " or ".join(model.export_endings)
        raise InputError(
            f"{run.formulation[0]} cannot be written as {path.name}. End the name with {endings}."
        )
    search = run.search
    if supervise(lambda: settle_skips(model, search, 1.0), search, None):
        raise KeyboardInterrupt
    # Without a proof, only what is known to be lost may be skipped: the rest is the other solver's work.
    skips = search.ledger.fewest_skips
    if search.ledger.refutation:
        raise SolverError(f"{run.formulation[0]} gave a false proof: {search.ledger.refutation}.")
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder) / f"model{ending}"
        model.export(draft, skips)
        write_atomically(path, draft.read_bytes())
