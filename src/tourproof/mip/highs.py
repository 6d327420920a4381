"""Runs HiGHS on a job.

Pyomo's own interfaces redirect the process's file descriptors, which would swallow what other threads print,
and they report nothing while they run.
"""

import math

from tourproof.lp.highs import Highs, RejectedError, Status, Tree
from tourproof.mip.job import Job, Outcome
from tourproof.mip.listener import Listener
from tourproof.model import SolverError, UnsupportedError


def solve(job: Job) -> Outcome:
    highs = load(job)
    if job.program.integer.any():
        return _branch_and_bound(highs, job)
    if (status := _run(highs, job)) == "optimal":
        return Outcome(status, highs.values(), highs.objective())
    return Outcome("infeasible" if status == "infeasible" else "stopped")


def load(job: Job) -> Highs:
    program = job.program
    highs = Highs(
        {
            "threads": job.settings.threads,
            "random_seed": job.settings.seed,
            "presolve": "on" if job.presolve else "off",
            "mip_rel_gap": job.relative_gap,
            "mip_abs_gap": job.absolute_gap,
            "mip_feasibility_tolerance": job.tolerance,
            # It takes longer than all the rest on a small model, and seldom finds a route.
            "mip_heuristic_run_feasibility_jump": False,
        }
    )
    limits = (program.lower, program.upper), (program.row_lower, program.row_upper)
    by_row = program.row_starts, program.columns, program.factors
    try:
        highs.load(program.cost, program.offset, *limits, by_row, program.integer)
    except RejectedError:
        raise UnsupportedError(
            "The loads, distances or costs are too large for HiGHS. Use larger units."
        ) from None
    if job.start is not None:
        highs.suggest(job.start)
    if (should_stop := job.should_stop) and not program.integer.any():
        highs.watch_simplex(lambda: should_stop(0))
    return highs


def _branch_and_bound(highs: Highs, job: Job) -> Outcome:
    listener = Listener(job)

    def should_stop(tree: Tree) -> bool:
        listener.reached(*tree)
        return listener.should_stop()

    with listener:
        highs.watch_tree(should_stop, listener.found)
        status, tree = _run(highs, job), highs.tree()
    nodes = max(listener.nodes, tree.nodes)
    if status == "infeasible":
        return Outcome(status, nodes=nodes)
    solution = highs.values() if status == "optimal" or tree.incumbent < math.inf else None
    return Outcome("optimal" if status == "optimal" else "stopped", solution, tree.bound, nodes)


def _run(highs: Highs, job: Job) -> Status:
    if (status := highs.run(job.seconds)) == "failed":
        raise SolverError(f"HiGHS failed: {highs.ending()}.")
    return status
