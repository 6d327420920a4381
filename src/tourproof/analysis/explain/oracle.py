"""Whether some clauses can hold together. A yes is a checked plan, a no is a proof, and else it is None."""

from collections import deque
from collections.abc import Iterable, Iterator, Set
from dataclasses import replace

from tourproof.analysis.explain.budget import Budget
from tourproof.analysis.explain.clauses import Clause, keeping
from tourproof.analysis.explain.shrinking import (
    Shrinker,
    needing_no_helpers,
    required_in,
    restricted,
    with_helpers,
)
from tourproof.api.result import Result
from tourproof.formulations import registry
from tourproof.model import Plan, Problem, SolverError, UnsupportedError
from tourproof.validate import check_plan

# Up to this many shipments, CP-SAT can confirm a conflict without presolve or preprocessing.
_FEW_SHIPMENTS = 8
_PLANS_AT_HAND = 3


class Oracle:
    def __init__(self, whole: Problem, budget: Budget, plan: Plan | None = None) -> None:
        self.whole = whole
        self._budget, self._shrinker = budget, Shrinker(whole)
        self._given = [plan] if plan else []
        self._plans: deque[Plan] = deque(maxlen=_PLANS_AT_HAND)
        self._known: dict[frozenset[Clause], bool] = {}
        self._proofs: dict[frozenset[Clause], Problem] = {}
        """The stand-in that was proved infeasible."""

    def admits(self, clauses: Set[Clause]) -> bool | None:
        key = frozenset(clauses)
        if key not in self._known and self._budget.remaining and (answer := self._decide(key)) is not None:
            self._known[key] = answer
        return self._known.get(key)

    def assume_conflict(self, clauses: Set[Clause]) -> None:
        """For what another run has proved."""
        self._known[frozenset(clauses)] = False

    def confirm(self, clauses: Set[Clause]) -> bool:
        """Prove a conflict again, by as different a way as its size allows. False if time runs out."""
        problem = keeping(self.whole, clauses)
        if _size(problem) > _FEW_SHIPMENTS:
            problem = self._proofs.get(frozenset(clauses), problem)
        try:
            result = self._solve(
                problem, "cpsat:preprocess=off" if _size(problem) <= _FEW_SHIPMENTS else "auto", False
            )
        except UnsupportedError:
            result = self._solve(problem, "auto", False)
        if result.plan is not None:
            raise SolverError(f"{result.formulation} has a plan for rules that were proved to conflict.")
        return result.status == "infeasible"

    def _decide(self, clauses: frozenset[Clause]) -> bool | None:
        problem = keeping(self.whole, clauses)
        required = required_in(problem)
        hints = [trimmed(problem, plan, required) for plan in (*self._plans, *self._given)]
        if any(_serves(problem, plan) for plan in (*hints, *self._plans)):
            return True
        for stand_in, is_relaxation in self._stand_ins(problem, required):
            result = self._solve(stand_in, hints=hints)
            if result.plan is not None and _serves(problem, result.plan):
                self._plans.appendleft(result.plan)
                return True
            if result.status == "infeasible" and is_relaxation:
                self._proofs[clauses] = stand_in
                return False
            if result.status == "unknown":
                break
        return None

    def _stand_ins(self, problem: Problem, required: set[int]) -> Iterator[tuple[Problem, bool]]:
        """From the smallest to the problem itself, each with whether it relaxes that. One mostly does."""
        has_plugins = any(family.check for family in registry.families_of(problem))
        if not has_plugins and len(required) < _size(problem):
            if (helped := with_helpers(problem, required)) != required:
                yield self._shrinker.relaxed(needing_no_helpers(problem), required), True
                yield restricted(problem, required), False
            if len(helped) < _size(problem):
                yield self._shrinker.relaxed(problem, helped), True
                yield restricted(problem, helped), False
        yield problem, True

    def _solve(
        self, problem: Problem, formulation: str = "auto", presolve: bool = True, hints: Iterable[Plan] = ()
    ) -> Result:
        run = self._budget.prepare(problem, formulation, hints)
        return self._budget.solve(run, any_plan=True, serve_all=True, presolve=presolve)


def _size(problem: Problem) -> int:
    return sum(not shipment.ignore for shipment in problem.shipments)


def _serves(problem: Problem, plan: Plan) -> bool:
    verdict = check_plan(problem, plan, [each.check for each in registry.families_of(problem) if each.check])
    return verdict.feasible and not verdict.skipped_mandatory


def trimmed(problem: Problem, plan: Plan, shipments: Set[int]) -> Plan:
    """The plan without the other shipments, and without the breaks of a vehicle that now takes none."""
    routes = (
        replace(
            route,
            stops=tuple(stop for stop in route.stops if stop.shipment in shipments),
            breaks=route.breaks if problem.vehicles[route.vehicle].breaks else (),
        )
        for route in plan.routes
    )
    return Plan(tuple(each for each in routes if each.stops or problem.vehicles[each.vehicle].used_if_empty))
