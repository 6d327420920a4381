"""Runs any other solver that Pyomo knows and that is installed on this machine."""

import io
import math
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.common.tempfiles import TempfileManager
from pyomo.opt import TerminationCondition as Ending
from pyomo.opt.solver import SystemCallSolver

from tourproof.formulations.budget import Stopped
from tourproof.mip import highs
from tourproof.mip.algebra import total
from tourproof.mip.job import Job, Outcome
from tourproof.mip.process import Process
from tourproof.mip.program import Program
from tourproof.model import InputError, SolverError

_HIGHS = (None, "highs", "appsi_highs")
# What each solver calls its relative gap, absolute gap, threads, seed, and what turns its presolve off.
_OPTIONS: dict[str, tuple[str, str | None, str | None, str | None, dict[str, object]]] = {
    "cbc": ("ratioGap", "allowableGap", None, "randomCbcSeed", {"preprocess": "off", "presolve": "off"}),
    "cplex": (
        "mip_tolerances_mipgap",
        "mip_tolerances_absmipgap",
        "threads",
        None,
        {"preprocessing_presolve": 0},
    ),
    "glpk": ("mipgap", None, None, "seed", {"nointopt": ""}),
    "gurobi": ("MIPGap", "MIPGapAbs", "Threads", "Seed", {"Presolve": 0}),
    "scip": ("limits/gap", "limits/absgap", None, None, {"presolving/maxrounds": 0}),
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
_SECONDS_TO_HAND_OVER = 1.0


def solver_named(name: str | None) -> Callable[[Job], Outcome]:
    if name in _HIGHS:
        return highs.solve
    # Pyomo takes an unknown name for a program to run, and its private names include the remote NEOS.
    if name is None or name.startswith("_") or name not in pyo.SolverFactory:
        raise InputError(
            f"Pyomo knows no solver {name!r}. Name one such as {', '.join(_OPTIONS)}, or none to use HiGHS."
        )
    with LoggingIntercept(io.StringIO(), "pyomo"):
        try:
            is_installed = bool(pyo.SolverFactory(name).available(exception_flag=False))
        except Exception:
            is_installed = False
    if not is_installed:
        raise InputError(
            f"The solver {name} is not installed. Put it on the PATH, or name none to use HiGHS."
        )
    return partial(_solve, name)


def _solve(name: str, job: Job) -> Outcome:
    def should_stop() -> bool:
        return job.should_stop is not None and job.should_stop(0)

    # Its solution must be written, read and re-timed within the time too.
    deadline = time.monotonic() + job.seconds - min(job.seconds / 20, _SECONDS_TO_HAND_OVER)
    process = Process(deadline, should_stop)
    try:
        if (model := _as_pyomo(job, lambda: should_stop() or time.monotonic() > deadline)) is None:
            return Outcome("infeasible")
        # Pyomo would log to standard output.
        with LoggingIntercept(io.StringIO(), "pyomo"), _temporary_files():
            solver = pyo.SolverFactory(name)
            if os.name == "posix" and isinstance(solver, SystemCallSolver):
                solver._execute_command = process.execute
            _set_options(solver, name, job)
            takes_start = job.start is not None and getattr(solver, "warm_start_capable", bool)()
            warm = {"warmstart": True} if takes_start else {}
            began = time.monotonic()
            limit = max(1, math.ceil(deadline - began))
            results = solver.solve(model, load_solutions=False, timelimit=limit, **warm)
            is_cut_short = process.was_interrupted or should_stop() or time.monotonic() - began >= limit
            return _outcome(name, job, model, results, is_cut_short)
    except Stopped:
        return Outcome("stopped")
    except Exception as error:
        # A solver that is interrupted at a bad moment dies, or leaves half an answer.
        if process.was_interrupted or should_stop():
            return Outcome("stopped")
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


def _set_options(solver: Any, name: str, job: Job) -> None:
    if known := _OPTIONS.get(name.partition("_")[0]):
        # To CBC, a seed of 0 means the time of day.
        values = job.relative_gap, job.absolute_gap, job.settings.threads, job.settings.seed % (2**30) + 1
        for option, value in zip(known[:4], values, strict=True):
            if option:
                solver.options[option] = value
        solver.options.update({} if job.presolve else known[4])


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


def _outcome(name: str, job: Job, model: Any, results: Any, is_cut_short: bool) -> Outcome:
    """The verdict of a run that was cut short is not believed: CBC then calls a feasible model infeasible."""
    ending = results.solver.termination_condition
    if ending in (Ending.infeasible, Ending.infeasibleOrUnbounded):
        return Outcome("stopped" if is_cut_short else "infeasible")
    if ending != Ending.optimal and ending not in _STOPPED:
        raise SolverError(f"The solver {name} failed: {ending}.")
    solution = None
    if len(results.solution) and ending != Ending.intermediateNonInteger:
        results.solver.status = pyo.SolverStatus.ok
        model.solutions.load_from(results)
        solution = _values(name, job.program, model)

    bound = results.problem.lower_bound
    bound = float(bound) if isinstance(bound, int | float) and math.isfinite(bound) else -math.inf
    nodes = results.solver.statistics.branch_and_bound.number_of_created_subproblems
    nodes = nodes if isinstance(nodes, int) else 0
    if ending == Ending.optimal and is_cut_short:
        return Outcome("stopped", solution, nodes=nodes)
    if ending != Ending.optimal or solution is None:
        return Outcome("stopped", solution, bound - _LOG_ROUNDING * (1 + abs(bound)), nodes)
    # Some solvers give their best value as the bound, though they stopped within a gap of it.
    value = job.program.value(solution)
    gap = max(job.absolute_gap, job.relative_gap * abs(value))
    return Outcome("optimal", solution, min(bound, value - gap), nodes)


def _values(name: str, program: Program, model: Any) -> Any:
    values = np.array([variable.value or 0.0 for variable in model.x.values()], dtype=np.float64)
    # A variable that is in no row never reaches the solver.
    values = np.clip(values, program.lower, program.upper)
    if np.abs(values - values.round())[program.integer].max(initial=0) > 1e-3:
        raise SolverError(f"The solver {name} gave fractional binaries. Name one that solves MIPs.")
    return values
