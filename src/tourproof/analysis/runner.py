"""The process of one run. It reads a job from standard input, and writes its figures to a file as JSON."""

import json
import math
import os
import pickle
import sys
from contextlib import suppress
from importlib import import_module

from tourproof.analysis import machine, plugins
from tourproof.analysis.jobs import Job
from tourproof.analysis.rows import Row, storable
from tourproof.api.result import Result
from tourproof.api.solve import solve
from tourproof.formulations.recipes import Choice
from tourproof.model import InputError, TourproofError

_IMPORTED_LATE = {"mip": ("highspy", "networkx"), "decompose": ("highspy", "pyvrp")}
_STATISTICS = (
    "variables",
    "constraints",
    "nonzeros",
    "lp_bound",
    "root_bound",
    "nodes",
    "build_seconds",
    "solve_seconds",
)


def _run(job: Job, report: int) -> Result:
    order = job.order
    problem = plugins.unpack(job.cargo)
    # Importing a solver is no part of a formulation's time, so the clock starts after it.
    for formulation in plugins.candidates(Choice.parse(order["formulation"])):
        for library in _IMPORTED_LATE.get(formulation.backend, ()):
            import_module(library)
    os.write(report, b"\n")
    return solve(
        problem,
        order["formulation"],
        time_limit=order["time_limit"],
        gap=order["gap_limit"],
        threads=order["threads"],
        seed=order["seed"],
        solver=order["solver"],
    )


def _figures(result: Result) -> Row:
    known = {name: result.statistics.get(name) for name in _STATISTICS}
    row = {name: float(value) for name, value in known.items() if value is not None and math.isfinite(value)}
    return storable(
        {
            **row,
            "status": result.status,
            "cost": result.cost,
            "lower_bound": result.lower_bound,
            "gap": result.gap,
            "skipped_mandatory": result.skipped_mandatory,
            "seconds": result.seconds,
            "resolved": result.formulation,
            "message": " ".join(result.warnings) or None,
            "history": result._history,
            "plan": result.plan,
        }
    )


def main(report: int) -> None:
    job = pickle.load(sys.stdin.buffer)
    try:
        row = _figures(_run(job, report))
        if job.order["solver"] and row["resolved"].startswith("mip"):
            row["versions"] = f"{machine.solver_version(job.order['solver'])}, {machine.versions()}"
    except TourproofError as error:
        row = {"status": "refused" if isinstance(error, InputError) else "error", "message": str(error)}
    except Exception as error:
        row = {"status": "error", "message": f"{type(error).__name__}: {error}"}
    with open(report, "w", encoding="ascii") as file:
        json.dump(row, file, default=float)
    with suppress(OSError, ValueError):
        sys.stdout.flush()
    # A solver that overran may still be at work in its thread, and a normal exit would wait for it.
    os._exit(0)


if __name__ == "__main__":
    main(int(sys.argv[1]))
