"""Runs Gurobi on a job through gurobipy, for the same reasons as in `highs`."""

import math
import time
from itertools import pairwise
from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB

from tourproof.mip.job import Job, Outcome
from tourproof.mip.listener import Listener
from tourproof.model import SolverError

_STOPPED = (GRB.TIME_LIMIT, GRB.INTERRUPTED, GRB.NODE_LIMIT, GRB.MEM_LIMIT)


def solve(job: Job) -> Outcome:
    listener = Listener(job)
    parameters = {
        # First, or the licence's banner is printed.
        "OutputFlag": 0,
        "MIPGap": job.relative_gap,
        "MIPGapAbs": job.absolute_gap,
        "IntFeasTol": job.tolerance,
        "Threads": job.settings.threads,
        "Seed": job.seed,
        "Presolve": -1 if job.presolve else 0,
    }
    deadline = time.monotonic() + job.seconds_to_search
    try:
        with gurobipy.Env(params=parameters) as environment, gurobipy.Model(env=environment) as model:
            x = _load(model, job)
            model.Params.TimeLimit = max(0.0, deadline - time.monotonic())
            with listener:
                model.optimize(lambda _, where: _hear(listener, model, x, where))
            if model.Status == GRB.INTERRUPTED:
                listener.pass_on_ctrl_c()
            return _outcome(job, model, x)
    except gurobipy.GurobiError as error:
        # A quiet Gurobi gives some errors no text.
        names = (name for name in dir(GRB.Error) if getattr(GRB.Error, name) == error.errno)
        raise SolverError(f"Gurobi failed with {next(names, error.errno)}. {error}".strip()) from error


def _load(model: Any, job: Job) -> list[Any]:
    program = job.program
    kinds = np.where(program.integer, GRB.INTEGER, GRB.CONTINUOUS)
    block = model.addMVar(len(kinds), program.lower, program.upper, program.cost, kinds)
    model.ObjCon = program.offset
    if job.start is not None:
        block.Start = job.start
    x: list[Any] = block.tolist()
    factors, variables = program.factors.tolist(), [x[column] for column in program.columns.tolist()]
    limits = zip(program.row_lower.tolist(), program.row_upper.tolist(), strict=True)
    for (first, last), (least, most) in zip(pairwise(program.row_starts.tolist()), limits, strict=True):
        body = gurobipy.LinExpr(factors[first:last], variables[first:last])
        for sense, limit in {"=": most}.items() if least == most else {">": least, "<": most}.items():
            if math.isfinite(limit):
                model.addLConstr(body, sense, limit)
    return x


def _hear(listener: Listener, model: Any, x: list[Any], where: int) -> None:
    codes = GRB.Callback
    if where == codes.MIPSOL:
        listener.found(np.array(model.cbGetSolution(x)))
    elif where == codes.MIP:
        nodes, bound, best = map(model.cbGet, (codes.MIP_NODCNT, codes.MIP_OBJBND, codes.MIP_OBJBST))
        listener.reached(int(nodes), bound, best)
    if listener.should_stop():
        model.terminate()


def _outcome(job: Job, model: Any, x: list[Any]) -> Outcome:
    nodes = int(model.NodeCount)
    if model.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD):
        return Outcome("infeasible", nodes=nodes)
    if model.Status != GRB.OPTIMAL and model.Status not in _STOPPED:
        raise SolverError(f"Gurobi failed with status {model.Status}.")
    solution = np.array(model.getAttr("X", x)) if model.SolCount else None
    return job.outcome(model.Status == GRB.OPTIMAL, solution, getattr(model, "ObjBound", -math.inf), nodes)
