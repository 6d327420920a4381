"""Runs CPLEX on a job through its Python package, for the same reasons as in `highs`."""

import math
import time
from itertools import pairwise
from typing import Any

import cplex
import numpy as np
from cplex.callbacks import Context

from tourproof.mip.job import Job, Outcome
from tourproof.mip.listener import Listener
from tourproof.model import SolverError

_SOLVED = ("MIP_optimal", "optimal_tolerance")
_INFEASIBLE = ("MIP_infeasible", "MIP_infeasible_or_unbounded")
_STOPPED = ("MIP_time_limit_", "MIP_abort_", "node_limit_", "mem_limit_")


def solve(job: Job) -> Outcome:
    deadline = time.monotonic() + job.seconds_to_search
    try:
        with cplex.Cplex() as model:
            _configure(model, job)
            _load(model, job)
            model.parameters.timelimit.set(max(0.0, deadline - time.monotonic()))
            with Listener(job) as listener:
                model.set_callback(_Callback(listener), Context.id.global_progress)
                model.solve()
            status = model.solution.status[model.solution.get_status()]
            if status.startswith("MIP_abort_"):
                listener.pass_on_ctrl_c()
            return _outcome(job, status, model.solution)
    except cplex.exceptions.CplexError as error:
        raise SolverError(f"CPLEX failed: {str(error).strip()}") from error


def _configure(model: Any, job: Job) -> None:
    for stream in ("log", "results", "warning", "error"):
        getattr(model, f"set_{stream}_stream")(None)
    parameters, tolerances = model.parameters, model.parameters.mip.tolerances
    tolerances.mipgap.set(min(1.0, job.relative_gap))
    tolerances.absmipgap.set(job.absolute_gap)
    tolerances.integrality.set(job.tolerance)
    parameters.threads.set(job.settings.threads)
    parameters.randomseed.set(job.seed)
    parameters.preprocessing.presolve.set(int(job.presolve))


def _load(model: Any, job: Job) -> None:
    program = job.program
    lower, upper = (np.clip(each, -cplex.infinity, cplex.infinity) for each in (program.lower, program.upper))
    kinds = "".join(np.where(program.integer, "I", "C"))
    model.variables.add(program.cost.tolist(), lower.tolist(), upper.tolist(), kinds)
    model.objective.set_offset(program.offset)
    columns, factors = program.columns.tolist(), program.factors.tolist()
    bodies, senses, sides = [], "", []
    limits = zip(program.row_lower.tolist(), program.row_upper.tolist(), strict=True)
    for (first, last), (least, most) in zip(pairwise(program.row_starts.tolist()), limits, strict=True):
        for sense, limit in {"E": most}.items() if least == most else {"G": least, "L": most}.items():
            if math.isfinite(limit):
                bodies.append([columns[first:last], factors[first:last]])
                senses += sense
                sides.append(limit)
    model.linear_constraints.add(bodies, senses, sides)
    if job.start is not None:
        model.MIP_starts.add(
            [list(range(len(kinds))), job.start.tolist()], model.MIP_starts.effort_level.auto
        )


class _Callback:
    def __init__(self, listener: Listener) -> None:
        self._listener, self._best = listener, math.inf

    def invoke(self, context: Any) -> None:
        best = context.get_double_info(Context.info.best_solution)
        if context.get_int_info(Context.info.feasible) and best < self._best:
            self._best = best
            self._listener.found(np.array(context.get_incumbent()))
        nodes = context.get_long_info(Context.info.node_count)
        self._listener.reached(nodes, context.get_double_info(Context.info.best_bound), best)
        if self._listener.should_stop():
            context.abort()


def _outcome(job: Job, status: str, answer: Any) -> Outcome:
    nodes = answer.progress.get_num_nodes_processed()
    if status in _INFEASIBLE:
        return Outcome("infeasible", nodes=nodes)
    if status not in _SOLVED and not status.startswith(_STOPPED):
        raise SolverError(f"CPLEX failed: {answer.get_status_string()}.")
    solution = None if status.endswith("infeasible") else np.array(answer.get_values())
    return job.outcome(status in _SOLVED, solution, answer.MIP.get_best_objective(), nodes)
