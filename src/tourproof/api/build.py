"""`tourproof.build` and `tourproof.export`: a formulation's model, for the analyst's own use."""

import os
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from tourproof.api.result import Result
from tourproof.api.run import Run, settings_for
from tourproof.api.supervise import supervise
from tourproof.formats import Source, ensure_writable, read, write_atomically
from tourproof.formulations.contract import Option
from tourproof.formulations.ledger import Progress
from tourproof.formulations.recipes import Choice
from tourproof.formulations.stages import DirectModel, settle_skips
from tourproof.model import InputError, Problem, SolverError

_NO_LIMIT = float("inf")


class BuiltModel:
    """A CP-SAT or Pyomo model that can be changed, and then solved and checked like any other.

    Add constraints freely. A cost must come from a plug-in family, so that the checker knows of it too.
    """

    def __init__(self, run: Run, model: DirectModel) -> None:
        self._run, self._model = run, model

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
    ) -> Result:
        """As `tourproof.solve`, with the status and the bound those of the model as it stands now."""
        run = self._run.again(settings_for(self._run.problem, time_limit, gap, threads, seed, solver))
        return run.result(supervise(lambda: run.prove(self._model), run.search, progress))

    def export(self, path: str | os.PathLike[str], *, time_limit: float | None = None) -> None:
        """As `tourproof.export`, for the model as it stands now."""
        _export(self._run.again(settings_for(self._run.problem, time_limit)), self._model, Path(path))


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
    model = _direct_model(run)
    timed = run.again(settings_for(problem, time_limit))
    if run.search.ledger.plan is not None:
        timed.search.ledger.suggest(run.search.ledger.plan)
    _export(timed, model, Path(path))


def _direct_model(run: Run) -> DirectModel:
    if run.choice.name not in ("auto", "decompose") and isinstance(model := run.build(), DirectModel):
        return model
    raise InputError(f"{run.choice.name} has no one model to hand over. Name a CP-SAT or MIP formulation.")


def _export(run: Run, model: DirectModel, path: Path) -> None:
    if (ending := path.suffix.lower()) not in model.export_endings:
        endings = " or ".join(model.export_endings)
        raise InputError(f"{run.formulation} cannot be written as {path.name}. End the name with {endings}.")
    search = run.search
    if supervise(lambda: settle_skips(model, search, 1.0), search, None):
        raise KeyboardInterrupt
    # Without a proof, only what is known to be lost may be skipped: the rest is the other solver's work.
    skips = search.ledger.fewest_skips
    if search.ledger.refutation:
        raise SolverError(f"{run.formulation} gave a false proof: {search.ledger.refutation}.")
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder) / f"model{ending}"
        model.export(draft, skips)
        write_atomically(path, draft.read_bytes())
