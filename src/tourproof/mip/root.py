"""The linear relaxation, and the solve-and-separate loop that strengthens it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from tourproof.formulations.network import Floats
from tourproof.formulations.search import Search
from tourproof.lp.bound import dual_bound
from tourproof.mip import highs
from tourproof.mip.cuts import Separator
from tourproof.mip.job import Job
from tourproof.mip.program import Cut, Program
from tourproof.mip.scaling import Scaling

_MOST_ROUNDS = 60
# The loop ends once this many rounds together have raised the bound by less than that share.
_PATIENCE, _LEAST_GAIN = 5, 1e-4


@dataclass
class Root:
    cuts: list[Cut] = field(default_factory=list)
    """Those that bind in the last LP."""
    values: list[float] = field(default_factory=list)
    """Of each round's LP: none if the first has no optimum."""
    bound: float = 0.0
    solution: Floats | None = None


def solve_root(
    program: Program,
    separator: Separator | None,
    search: Search,
    presolve: bool,
    on_bound: Callable[[float], None],
) -> Root:
    scaling = Scaling(program.relaxed(), floor=0.0)
    job = Job(
        program=scaling.program,
        settings=search.settings,
        seconds=search.budget.remaining,
        presolve=presolve,
        should_stop=lambda _: search.budget.remaining == 0,
    )
    lp = highs.load(job)
    cuts: list[Cut] = []
    root = Root()
    values = root.values
    for _ in range(_MOST_ROUNDS):
        # The relaxation only helps. Branch and bound has its own means against numerical trouble.
        if (status := lp.run(search.budget.remaining)) != "optimal":
            root.cuts = root.cuts if status == "failed" else cuts
            break
        root.solution = x = scaling.outward(lp.values())
        values.append(lp.objective() / scaling.cost_factor)
        root.bound = max(root.bound, scaling.bound(_safe_bound(scaling.program.with_cuts(cuts), lp.duals())))
        on_bound(root.bound)
        root.cuts = [cut for cut in cuts if cut.factors @ x[cut.columns] < cut.least + 1e-6]
        is_stuck = len(values) > _PATIENCE and values[-1] <= values[-1 - _PATIENCE] * (1 + _LEAST_GAIN)
        if separator is None or is_stuck or not (new := separator.violated(x, search.budget.checkpoint)):
            break
        # Cuts hold only binaries, which are never scaled.
        for cut in new:
            lp.add_row(cut.least, math.inf, cut.columns, cut.factors)
        cuts += new
    return root


def _safe_bound(program: Program, duals: Floats) -> float:
    """Minus infinity if it leans on a limit that a plug-in's variable does not have."""
    entries = program.rows, program.columns, program.factors
    limits = (program.row_lower, program.row_upper), (program.lower, program.upper)
    return program.offset + dual_bound(program.cost, entries, *limits, duals)
