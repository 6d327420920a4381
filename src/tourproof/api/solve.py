"""`tourproof.solve`."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace

from tourproof.api.given_plan import GivenPlan, start_from
from tourproof.api.reading import read_in_time
from tourproof.api.result import Result
from tourproof.api.run import Run, settings_for
from tourproof.formats import Source
from tourproof.formulations.contract import Option
from tourproof.formulations.ledger import Progress
from tourproof.formulations.recipes import Choice
from tourproof.model import Problem


def solve(
    problem: "Problem | Source",
    formulation: str = "auto",
    *,
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int | None = None,
    seed: int = 0,
    components: Mapping[str, str] | None = None,
    options: Mapping[str, Option] | None = None,
    solver: str | None = None,
    start: "GivenPlan | None" = None,
    serve_all: bool = False,
    progress: Callable[[Progress], object] | None = None,
    memory_limit: int | str | None = None,
) -> Result:
    """Find the best plan, and prove how good it is.

    At the time or memory limit, on Ctrl-C or SIGTERM, or if a solver fails, it returns the best plan and
    bound so far.

    Args:
        problem: A Problem, or anything that `read` takes without options.
        formulation: "auto", a back end, or a full name such as "cpsat-fleet". Components and switches may
            follow it, as in "cpsat-vehicle:breaks=transitions:symmetry=off".
        time_limit: In seconds, for everything. The default is the request's timeout, or else 60.
        gap: Stop once (cost - bound) / max(1, cost) is at most this.
        threads: The default is all cores, up to 16. With one, a seed repeats a finished run exactly.
        seed: For the solvers' random choices.
        components: The component to use for a family, by their names.
        options: Values for the formulation's switches.
        solver: The Pyomo solver for a MIP formulation, in place of HiGHS.
        start: A plan to go on from: a response, a VRPLIB .sol file, a Result or a Plan.
        serve_all: Take no plan that skips a mandatory shipment. If every plan does, it is `infeasible`.
        progress: Called about ten times a second, in the caller's thread.
        memory_limit: For the whole process, in bytes or as in "4GB". The default is 80% of what it may have.

    Raises:
        InputError: The input or an argument is wrong, or (UnsupportedError) the formulation cannot take it.
        SolverError: The checker refutes a solver's answer, or a solver failed before there was a plan.
    """
    began = time.monotonic()
    problem = read_in_time(problem, {}, time_limit, began)
    settings = settings_for(problem, time_limit, gap, threads, seed, solver, memory_limit)
    settings = replace(settings, serve_all=serve_all)
    run = Run(problem, Choice.parse(formulation, components, options), settings, began)
    if start is not None:
        start_from(run, start)
    return run.solve(progress)
