"""Runs a solver on a job through Pyomo."""

import io
import math
import os
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.common.tempfiles import TempfileManager
from pyomo.opt import TerminationCondition as Ending
from pyomo.opt.solver import SystemCallSolver
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from tourproof.formulations.budget import Stopped
from tourproof.mip.algebra import total
from tourproof.mip.job import Job, Outcome
from tourproof.mip.process import Process
from tourproof.mip.program import Program
from tourproof.model import SolverError


@dataclass(frozen=True)
class Dialect:
    """What a solver calls its options, and what its log says that Pyomo does not pass on."""

    relative_gap: str = ""
    absolute_gap: str = ""
    threads: str = ""
    seed: str = ""
    no_presolve: dict[str, object] = field(default_factory=dict)
    time_limit: str = ""
    """For a solver to which Pyomo does not pass its own."""
    bound: str = ""
    nodes: str = ""
    """Both are patterns, whose last match has the number."""
    gap_reached: str = ""
    infeasible: str = ""
    """Both are words in the log."""
    own_gap: float = 0.0
    """It passes over solutions that are better by less than this share, whatever gap it is given."""


_NUMBER = r"([-+]?\d[\d.]*(?:e[-+]?\d+)?)\s"
DIALECTS = {
    "cbc": Dialect("ratioGap", "allowableGap", "", "randomCbcSeed", {"preprocess": "off", "presolve": "off"}),
    "cplex": Dialect(
        "mip_tolerances_mipgap", "mip_tolerances_absmipgap", "threads", "", {"preprocessing_presolve": 0}
    ),
    "glpk": Dialect(
        "mipgap",
        seed="seed",
        no_presolve={"nointopt": ""},
        bound=rf"^\+ *\d+: .* >= +{_NUMBER}",
        nodes=r"^\+ *\d+: .*; (\d+)\)$",
        gap_reached="RELATIVE MIP GAP TOLERANCE REACHED",
        infeasible="LP HAS NO PRIMAL FEASIBLE SOLUTION",
        own_gap=2e-7,
    ),
    "gurobi": Dialect("MIPGap", "MIPGapAbs", "Threads", "Seed", {"Presolve": 0}, "TimeLimit"),
    "scip": Dialect(
        "limits/gap",
        "limits/absgap",
        seed="randomization/randomseedshift",
        no_presolve={"presolving/maxrounds": 0},
        bound=rf"^Dual Bound +: {_NUMBER}",
        nodes=r"^Solving Nodes +: (\d+)",
        gap_reached="[gap limit reached]",
    ),
}
_STOPPED = (
    Ending.maxTimeLimit,
    Ending.maxIterations,
    Ending.maxEvaluations,
    Ending.userInterrupt,
    Ending.feasible,
    Ending.intermediateNonInteger,
)
# The bound of an unfinished run is read from a log, which may have as few as six digits.
_LOG_ROUNDING = 1e-5


def is_installed(name: str) -> bool:
    with LoggingIntercept(io.StringIO(), "pyomo"):
        try:
            return bool(pyo.SolverFactory(name).available(exception_flag=False))
        except Exception:
            return False


def solve(name: str, job: Job) -> Outcome:
    def should_stop() -> bool:
        return job.should_stop is not None and job.should_stop(0)

    dialect = DIALECTS.get(name.partition("_")[0], Dialect())
    job = replace(job, relative_gap=max(job.relative_gap, dialect.own_gap))
    called = time.monotonic()
    deadline = called + job.seconds_to_search
    process = Process(deadline, should_stop)
    try:
        if (model := _as_pyomo(job, lambda: should_stop() or time.monotonic() > deadline)) is None:
            return Outcome("infeasible")
        # Pyomo would log to standard output.
        with LoggingIntercept(io.StringIO(), "pyomo"), _temporary_files():
            solver = _prepared(name, dialect, job, model, process)
            takes_start = job.start is not None and getattr(solver, "warm_start_capable", bool)()
            warm = {"warmstart": True} if takes_start else {}
            began = time.monotonic()
            limit = max(1, math.ceil(deadline - began))
            if name == "glpk":
                # An interrupt would cost its solution. Its clock starts once the model is written and read.
                limit = max(1, math.floor(deadline - began - 3 * (began - called)))
            if dialect.time_limit:
                solver.options[dialect.time_limit] = limit
            results = solver.solve(model, load_solutions=False, timelimit=limit, **warm)
            is_cut_short = process.was_interrupted or should_stop() or time.monotonic() - began >= limit
            return _outcome(name, dialect, job, model, results, process.log, is_cut_short)
    except Stopped:
        return Outcome("stopped")
    except Exception as error:
        # A solver that is interrupted at a bad moment dies, or leaves half an answer.
        if process.was_interrupted or should_stop():
            return job.outcome(False, None, _rounded_down(_logged(dialect.bound, process.log, -math.inf)), 0)
        if isinstance(error, SolverError):
            raise
        raise SolverError(f"The solver {name} failed: {error}") from error


@contextmanager
def _temporary_files() -> Iterator[None]:
    """Pyomo removes its files only after a solver that ends well."""
    outermost = TempfileManager.push()
    try:
        yield
    finally:
        while TempfileManager.pop() is not outermost:
            pass


def _prepared(name: str, dialect: Dialect, job: Job, model: Any, process: Process) -> Any:
    solver = pyo.SolverFactory(name)
    if os.name == "posix" and isinstance(solver, SystemCallSolver):
        solver._execute_command = process.execute
    if isinstance(solver, PersistentSolver):
        solver.set_instance(model)
    options = {
        dialect.relative_gap: job.relative_gap,
        dialect.absolute_gap: job.absolute_gap,
        dialect.threads: job.settings.threads,
        dialect.seed: job.seed,
        **({} if job.presolve else dialect.no_presolve),
    }
    for option in filter(None, options):
        solver.options[option] = options[option]
    return solver


def _as_pyomo(job: Job, is_late: Callable[[], bool]) -> Any:
    """The scaled program with its cuts, or None if a row without variables is broken."""
    program, model = job.program, pyo.ConcreteModel()
    model.x = pyo.Var(range(len(program.cost)))
    x = list(model.x.values())
    for column, variable in enumerate(x):
        variable.domain = pyo.Integers if program.integer[column] else pyo.Reals
        variable.bounds = float(program.lower[column]), float(program.upper[column])
        if job.start is not None:
            variable.set_value(float(job.start[column]), skip_validation=True)
    model.rows = pyo.ConstraintList()
    factors, columns = program.factors.tolist(), program.columns.tolist()
    for row, (first, last) in enumerate(pairwise(program.row_starts.tolist())):
        if row % 1000 == 0 and is_late():
            raise Stopped
        least, most = float(program.row_lower[row]), float(program.row_upper[row])
        if first < last:
            body = total(factors[k] * x[columns[k]] for k in range(first, last))
            model.rows.add(body == least if least == most else (least, body, most))
        elif not least <= 0 <= most:
            return None
    costs = (rate * variable for rate, variable in zip(program.cost.tolist(), x, strict=True) if rate)
    model.cost = pyo.Objective(expr=total(costs) + program.offset)
    return model


def _outcome(
    name: str, dialect: Dialect, job: Job, model: Any, results: Any, log: str, is_cut_short: bool
) -> Outcome:
    """The verdict of a run that was cut short is not believed: CBC then calls a feasible model infeasible."""
    ending = results.solver.termination_condition
    is_infeasible = ending == Ending.other and bool(dialect.infeasible) and dialect.infeasible in log
    if is_infeasible or ending in (Ending.infeasible, Ending.infeasibleOrUnbounded):
        return Outcome("stopped" if is_cut_short else "infeasible")
    is_within_gap = bool(dialect.gap_reached) and dialect.gap_reached in log
    if ending != Ending.optimal and ending not in _STOPPED and not is_within_gap:
        raise SolverError(f"The solver {name} failed: {ending}.")
    solution = None
    if len(results.solution) and ending != Ending.intermediateNonInteger:
        results.solver.status = pyo.SolverStatus.ok
        model.solutions.load_from(results)
        solution = _values(name, job.program, model)

    bound = results.problem.lower_bound
    if not (isinstance(bound, int | float) and math.isfinite(bound)):
        bound = _logged(dialect.bound, log, -math.inf)
    nodes = results.solver.statistics.branch_and_bound.number_of_created_subproblems
    nodes = int(_logged(dialect.nodes, log, nodes if isinstance(nodes, int) else 0))
    if ending == Ending.optimal and is_cut_short:
        return Outcome("stopped", solution, nodes=nodes)
    is_solved = (ending == Ending.optimal or is_within_gap) and solution is not None
    return job.outcome(is_solved, solution, bound if is_solved else _rounded_down(bound), nodes)


def _logged(pattern: str, log: str, default: float) -> float:
    found = re.findall(pattern, log, re.MULTILINE) if pattern else []
    return float(found[-1]) if found else default


def _rounded_down(bound: float) -> float:
    return bound - _LOG_ROUNDING * (1 + abs(bound))


def _values(name: str, program: Program, model: Any) -> Any:
    values = np.array([variable.value or 0.0 for variable in model.x.values()], dtype=np.float64)
    # A variable that is in no row never reaches the solver.
    values = np.clip(values, program.lower, program.upper)
    if np.abs(values - values.round())[program.integer].max(initial=0) > 1e-3:
        raise SolverError(f"The solver {name} gave fractional binaries. Name one that solves MIPs.")
    return values
