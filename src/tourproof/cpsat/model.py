"""Builds a CP-SAT model from a recipe, and runs the solver on it."""

import math
from collections.abc import Callable, Mapping
from pathlib import Path

from ortools.sat.python import cp_model as cp

from tourproof.cpsat.measures import measures
from tourproof.cpsat.objective import Units
from tourproof.cpsat.plans import arc_values, read_plan
from tourproof.cpsat.skeleton import Skeleton
from tourproof.formulations.contract import Recipe
from tourproof.formulations.ledger import OPTIMALITY_TOLERANCE
from tourproof.formulations.network import Network
from tourproof.formulations.recipes import TooLargeError
from tourproof.formulations.search import Search
from tourproof.formulations.stages import solve_in_stages
from tourproof.model import Plan, SolverError

# How many terms of the objective a plan can pay, for each of its visits and vehicles.
_TERMS_PER_EVENT = 16


class CpSatModel:
    export_endings = (".pb", ".pbtxt", ".txt")

    def __init__(
        self,
        build: Callable[[Network, Recipe, Search], Skeleton],
        network: Network,
        recipe: Recipe,
        search: Search,
    ) -> None:
        self.skeleton = build(network, recipe, search)
        if network.is_timed:
            _ = self.skeleton.times
        for component in recipe.components:
            search.budget.checkpoint()
            component.encode(self.skeleton)

    def run(self, search: Search) -> None:
        search.ledger.statistics |= measures(self.skeleton.model) | {"nodes": 0}
        solve_in_stages(self, search)

    def minimise_skips(self, search: Search, seconds: float, presolve: bool) -> bool:
        def prove(bound: float) -> None:
            search.ledger.prove_skips(math.ceil(bound - 1e-6))

        model = self.skeleton.model.clone()
        model.minimize(self.skeleton.skips)
        return self._solve(model, search, seconds, presolve, prove) != cp.INFEASIBLE

    def minimise_cost(self, search: Search, skips: int, presolve: bool) -> bool:
        def prove(bound: float) -> None:
            search.prove_bound(units.cost(bound), skips)

        scale = 0.0
        # A far cheaper plan leaves room for a finer scale, which may be what the proof still lacks.
        while not search.should_stop:
            now = search.ledger.progress
            model, units = self._cost_model(skips, now.cost or 0.0, _precision(search))
            if units.scale <= scale:
                search.ledger.warnings.append(
                    "The costs span too many digits for CP-SAT to close the last of the gap."
                )
                break
            scale = units.scale
            status = self._solve(model, search, search.budget.remaining, presolve, prove)
            now = search.ledger.progress
            is_left_open = (
                now.skipped_mandatory == skips
                and (now.cost or 0.0) - now.lower_bound > search.ledger.tolerance
            )
            if status != cp.OPTIMAL or not is_left_open:
                return status != cp.INFEASIBLE
        return True

    def export(self, path: Path, skips: int) -> None:
        model, units = self._cost_model(skips, math.inf, OPTIMALITY_TOLERANCE)
        model.proto.objective.scaling_factor = 1 / units.scale
        model.proto.objective.offset = units.constant * units.scale
        if not model.export_to_file(str(path)):
            raise OSError(f"CP-SAT could not write {path}")

    def _cost_model(self, skips: int, ceiling: float, precision: float) -> tuple[cp.CpModel, Units]:
        """`ceiling` is the cost of a known plan. Rounding changes a plan's cost by at most `precision`."""
        model = self.skeleton.model.clone()
        model.add(self.skeleton.skips <= skips)
        terms = _TERMS_PER_EVENT * (len(self.skeleton.visited) + len(self.skeleton.problem.vehicles) + 1)
        return model, self.skeleton.objective.install(model, ceiling, precision / terms)

    def _solve(
        self,
        model: cp.CpModel,
        search: Search,
        seconds: float,
        presolve: bool,
        on_bound: Callable[[float], None],
    ) -> cp.CpSolverStatus:
        if search.ledger.plan is not None and not self._start_from(
            search.ledger.plan, model, search, presolve
        ):
            return cp.INFEASIBLE
        solver = _solver(search, min(seconds, search.budget.remaining), presolve)
        watcher = _Watcher(self.skeleton, search)

        def report(bound: float) -> None:
            on_bound(bound)
            if search.should_stop:
                solver.stop_search()

        solver.best_bound_callback = report
        with search.budget.interruptible(solver.stop_search):
            status = solver.solve(model, watcher)
        if watcher.error:
            raise watcher.error
        if status == cp.MODEL_INVALID:
            reason = (model.validate() or solver.solution_info()).partition("\n")[0]
            if "overflow" in reason.lower() or "kint64" in reason:
                raise TooLargeError(
                    "The loads, distances or costs are too large for CP-SAT. Use larger units."
                )
            raise SolverError(f"CP-SAT rejects the model: {reason}")
        if status in (cp.OPTIMAL, cp.FEASIBLE):
            on_bound(solver.best_objective_bound)
        search.ledger.statistics["nodes"] = search.ledger.statistics.get("nodes", 0) + solver.num_branches
        return status

    def _start_from(self, plan: Plan, model: cp.CpModel, search: Search, presolve: bool) -> bool:
        """Hint every variable. From the arcs alone, the search would spend seconds on finding the rest.

        False if the model rules the plan out. The plan is checked, so no proof from that model would count.
        """
        _hint(model, arc_values(self.skeleton, plan))
        solver = _solver(search, search.budget.remaining, presolve)
        solver.parameters.fix_variables_to_their_hinted_value = True
        solver.parameters.max_deterministic_time = 1.0
        solver.parameters.num_workers = 1
        solver.parameters.subsolvers.clear()
        with search.budget.interruptible(solver.stop_search):
            status = solver.solve(model)
        if status in (cp.OPTIMAL, cp.FEASIBLE):
            search.ledger.offer(read_plan(self.skeleton, solver))
            _hint(model, dict(enumerate(solver.response_proto.solution)))
        return status != cp.INFEASIBLE


def _precision(search: Search) -> float:
    """Enough for any plan, however much cheaper than the best so far."""
    ledger = search.ledger
    return min(
        ledger.tolerance, OPTIMALITY_TOLERANCE * max(1.0, ledger.progress.lower_bound - ledger.constant)
    )


def _hint(model: cp.CpModel, values: Mapping[int, int]) -> None:
    model.clear_hints()
    model.proto.solution_hint.vars.extend(list(values))
    model.proto.solution_hint.values.extend(list(values.values()))


class _Watcher(cp.CpSolverSolutionCallback):
    """Hands each solution to the search. An error cannot pass through the solver, so it waits here."""

    def __init__(self, skeleton: Skeleton, search: Search) -> None:
        super().__init__()
        self._skeleton, self._search = skeleton, search
        self.error: Exception | None = None

    def on_solution_callback(self) -> None:
        try:
            self._search.ledger.offer(read_plan(self._skeleton, self))
        except Exception as error:
            self.error = error
        if self.error or self._search.should_stop:
            self.stop_search()


def _solver(search: Search, seconds: float, presolve: bool) -> cp.CpSolver:
    solver = cp.CpSolver()
    parameters = solver.parameters
    parameters.max_time_in_seconds = seconds
    parameters.num_workers = search.settings.threads
    parameters.random_seed = search.settings.seed
    parameters.cp_model_presolve = presolve
    parameters.catch_sigint_signal = False
    parameters.absolute_gap_limit = 0
    # More presolve, or probing, finds little in a routing model and takes longer than the search it saves.
    parameters.max_presolve_iterations = 1
    parameters.cp_model_probing_level = 0
    # This part of presolve can remove the optimum (or-tools #5293), and a routing model gains little by it.
    parameters.presolve_inclusion_work_limit = 0
    # Only at this level does the LP hold the circuits and their cuts, and without them the bound is poor.
    parameters.linearization_level = 2
    if 1 < search.settings.threads < 6:
        parameters.subsolvers.extend(["max_lp", "quick_restart", "default_lp"])
    return solver
