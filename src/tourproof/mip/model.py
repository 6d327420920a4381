"""Builds a Pyomo model from a recipe, and runs a solver on it."""

import io
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from pyomo.common.log import LoggingIntercept
from pyomo.opt import ProblemFormat

from tourproof.formulations.contract import Recipe
from tourproof.formulations.network import Floats, Network
from tourproof.formulations.search import Search
from tourproof.formulations.stages import solve_in_stages
from tourproof.mip import highs
from tourproof.mip.components import COMPONENTS
from tourproof.mip.cuts import Separator
from tourproof.mip.horizon import needed_span
from tourproof.mip.plans import arcs_of, read_plan
from tourproof.mip.polish import complete, is_whole, polish
from tourproof.mip.program import Columns, Program, compile_model
from tourproof.mip.proof import Proof
from tourproof.mip.root import Root, solve_root
from tourproof.mip.skeleton import Skeleton
from tourproof.mip.solvers import solver_named

_FORMATS = {".lp": ProblemFormat.cpxlp, ".mps": ProblemFormat.mps}
# How long to look for a plan without further skips under the guidance of the costs.
_NODES_BEFORE_COUNTING_SKIPS = 2000


class MipModel:
    export_endings = tuple(_FORMATS)

    def __init__(
        self,
        kind: type[Skeleton],
        add_layers: Callable[[Skeleton, Recipe], None],
        network: Network,
        recipe: Recipe,
        search: Search,
    ) -> None:
        solver_named(search.settings.solver)  # So that a wrong name fails before the building, not after it.
        # A plug-in may ask for any time at all.
        trim = recipe.options["trim_horizon"] and all(each in COMPONENTS for each in recipe.components)
        span = needed_span(network) if trim else (network.problem.start_time, network.problem.end_time)
        self.skeleton = skeleton = kind(network, span, search.budget.checkpoint)
        with skeleton.section("routing"):
            add_layers(skeleton, recipe)
            skeleton.join_layers()
        if network.is_timed:
            _ = skeleton.times
        for component in recipe.components:
            search.budget.checkpoint()
            with skeleton.section(component.family):
                component.encode(skeleton)
        skeleton.forbid_cycles()
        # The user may go on building after this search has ended.
        skeleton.checkpoint = lambda: None
        self._with_cuts = bool(recipe.options["cuts"])
        self._stages: _Stages | None = None

    def run(self, search: Search) -> None:
        stages = self._stages_for(search)
        stages.wants_cost = True
        solve_in_stages(self, search)
        if "lp_bound" not in search.ledger.statistics and search.ledger.verdict and search.budget.remaining:
            stages.relax(search.ledger.verdict.skipped_mandatory, search.settings.presolve)

    def minimise_skips(self, search: Search, seconds: float, presolve: bool) -> bool:
        return self._stages_for(search).minimise_skips(seconds, presolve)

    def minimise_cost(self, search: Search, skips: int, presolve: bool) -> bool:
        return self._stages_for(search).minimise_cost(skips, presolve)

    def export(self, path: Path, skips: int) -> None:
        count, form = self.skeleton.skips, _FORMATS[path.suffix.lower()]
        before, count.upper = count.upper, skips
        try:
            # Pyomo would warn on standard output of a model without costs.
            with LoggingIntercept(io.StringIO(), "pyomo"):
                self.skeleton.model.write(str(path), form, io_options={"symbolic_solver_labels": True})
        finally:
            count.upper = before

    def _stages_for(self, search: Search) -> "_Stages":
        """The user may change the model between two searches."""
        if self._stages is None or self._stages.search is not search:
            self._stages = _Stages(self.skeleton, search, self._with_cuts)
        return self._stages


class _Stages:
    """The model as one search sees it."""

    def __init__(self, skeleton: Skeleton, search: Search, with_cuts: bool) -> None:
        self.skeleton, self.search = skeleton, search
        self.solver = solver_named(search.settings.solver)
        self.columns = Columns(skeleton.model)
        self.program = compile_model(
            skeleton.model, self.columns, skeleton.whole_seconds, search.budget.checkpoint
        )
        self.separator = Separator(skeleton, self.columns) if with_cuts else None
        self._constant = min(skeleton.network.forced_penalties, self.program.offset)
        """The solver does not see it, since its tolerances are shares of the objective."""
        self.wants_cost = False
        """Whether the cost stage will follow. For an export it does not."""
        search.ledger.statistics |= {
            "variables": len(self.program.cost),
            "constraints": len(self.program.row_lower),
            "nonzeros": len(self.program.factors),
            "nodes": 0,
        }

    def minimise_skips(self, seconds: float, presolve: bool) -> bool:
        """Mostly no more must be skipped than is known, and then the costs lead to a plan far sooner."""
        search, deadline = self.search, self.search.budget.seconds + seconds

        def give_up(nodes: int) -> bool:
            if search.ledger.skips_are_proved:
                return not self.wants_cost
            return nodes > _NODES_BEFORE_COUNTING_SKIPS or search.budget.seconds > deadline

        # A solver that cannot be stopped by nodes would spend all of the time here.
        if self.solver is highs.solve:
            self._cost_proof(search.ledger.fewest_skips, presolve).run(search.budget.remaining, give_up)
            if search.should_stop or search.ledger.skips_are_proved:
                return True
            for figure in ("lp_bound", "root_bound"):
                search.ledger.statistics.pop(figure, None)

        count = np.zeros_like(self.program.cost)
        count[self.columns[self.skeleton.skips]] = 1
        program = replace(self._allowing(len(self.skeleton.performed)), cost=count, offset=0.0)
        proof = Proof(
            program=program,
            solver=self.solver,
            search=search,
            presolve=presolve,
            gap=1e-4,
            best=self._start(program),
            on_solution=self._offer,
            on_bound=lambda bound: search.ledger.prove_skips(math.ceil(bound - 1e-3)),
        )
        return proof.run(deadline - search.budget.seconds, lambda _: search.ledger.skips_are_proved)

    def minimise_cost(self, skips: int, presolve: bool) -> bool:
        return self._cost_proof(skips, presolve).run(self.search.budget.remaining)

    def relax(self, skips: int, presolve: bool) -> Root:
        search, program = self.search, self._allowing(skips)
        root = solve_root(program, self.separator, search, presolve, partial(self._prove, skips))
        if root.values:
            search.ledger.statistics |= {
                "lp_bound": self._constant + root.values[0],
                "root_bound": self._constant + root.values[-1],
            }
        # Cuts often leave a plan, which the solver would be slow to find again.
        x = root.solution
        exact = polish(program, x, search).solution if x is not None and is_whole(x[program.binary]) else None
        if exact is not None:
            self._offer(exact)
        return root

    def _cost_proof(self, skips: int, presolve: bool) -> Proof:
        search, root = self.search, self.relax(skips, presolve)
        cost = search.ledger.progress.cost or 0.0
        start, program = self._start(self._allowing(skips)), self._allowing(skips).with_cuts(root.cuts)
        return Proof(
            program=program,
            solver=self.solver,
            search=search,
            presolve=presolve,
            gap=search.ledger.target_gap * max(1.0, cost) / max(1.0, cost - self._constant),
            floor=root.bound,
            best=start,
            on_solution=self._offer,
            on_bound=partial(self._prove, skips),
        )

    def _allowing(self, skips: int) -> Program:
        upper = self.program.upper.copy()
        upper[self.columns[self.skeleton.skips]] = skips
        return replace(self.program, upper=upper, offset=self.program.offset - self._constant)

    def _prove(self, skips: int, bound: float) -> None:
        self.search.prove_bound(self._constant + bound, skips)

    def _start(self, program: Program) -> Floats | None:
        """The best plan's routes with their best times, as a whole solution of the program."""
        if (plan := self.search.ledger.plan) is None or self.search.should_stop:
            return None
        solution = complete(program, *arcs_of(self.skeleton, self.columns, plan), self.search)
        if solution is not None:
            self._offer(solution)
        return solution

    def _offer(self, solution: Floats) -> None:
        self.search.ledger.offer(read_plan(self.skeleton, self.columns, solution))
