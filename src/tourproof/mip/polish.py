"""Turns a solver's solution into an exact one.

A binary that is off by 1e-7, times a big-M of a year, is three seconds. So the binaries are rounded and taken
out of the program, which takes every big-M with them, and the rest is solved again in whole seconds.
"""

from dataclasses import replace

import numpy as np

from tourproof.formulations.network import Floats, Mask
from tourproof.formulations.search import Search
from tourproof.mip import highs
from tourproof.mip.job import Job, Outcome
from tourproof.mip.program import Program
from tourproof.mip.scaling import Scaling

# The last solution arrives when the time is already up, and should not be lost.
_GRACE_SECONDS = 0.5
_MOST_NODES_TO_COMPLETE = 100
_COST_FACTOR = 1024.0


def polish(program: Program, x: Floats, search: Search) -> Outcome:
    """The best solution with the same binaries. Its bound holds for all solutions that have those."""
    x = np.where(program.binary, x.round(), x)
    if (rest := program.without(program.binary, x)) is None:
        return Outcome("infeasible")
    # The cost of a second can be smaller than the solver's tolerance.
    rest = replace(rest, cost=rest.cost * _COST_FACTOR, offset=rest.offset * _COST_FACTOR).in_whole_seconds()
    job = Job(
        program=rest,
        settings=search.settings,
        seconds=search.budget.remaining + _GRACE_SECONDS,
        presolve=False,
    )
    outcome = highs.solve(replace(job, program=rest.relaxed()))
    if outcome.solution is not None and not is_whole(outcome.solution[rest.integer]):
        outcome = highs.solve(replace(job, should_stop=lambda _: search.budget.remaining == 0))
    if outcome.solution is None:
        return outcome
    x[~program.binary] = np.where(rest.integer, outcome.solution.round(), outcome.solution)
    return Outcome(outcome.status, x, outcome.bound / _COST_FACTOR)


def complete(program: Program, fixed: Mask, x: Floats, search: Search) -> Floats | None:
    """A good solution in which the fixed columns have their values in x, if one is quickly found."""
    if (rest := program.without(fixed, x)) is None:
        return None
    scaling = Scaling(rest, floor=0.0)
    job = Job(
        program=scaling.program,
        settings=search.settings,
        seconds=search.budget.remaining,
        presolve=True,
        should_stop=lambda nodes: nodes > _MOST_NODES_TO_COMPLETE or search.budget.remaining == 0,
    )
    if (solution := highs.solve(job).solution) is None:
        return None
    x = x.copy()
    x[~fixed] = scaling.outward(solution)
    return polish(program, x, search).solution


def is_whole(values: Floats) -> bool:
    return bool((np.abs(values - values.round()) < 1e-6).all())
