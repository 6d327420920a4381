"""A conflict for each mandatory shipment that a plan skips, or for a request that has no plan."""

from collections.abc import Sequence

from tourproof.analysis.explain.budget import Budget
from tourproof.analysis.explain.clauses import Clause, clauses_of, serving
from tourproof.analysis.explain.conflicts import ConflictSearch
from tourproof.analysis.explain.explanation import Conflict, Rule
from tourproof.analysis.explain.fleet import FLEET_SIZE, doubled
from tourproof.analysis.explain.oracle import Oracle
from tourproof.analysis.explain.rivals import likely_rivals
from tourproof.analysis.explain.wording import Wording
from tourproof.api.run import Run
from tourproof.model import Plan
from tourproof.validate.wording import shipment_name

# Of the time that the conflicts leave, for trying their rules on the whole request.
_SHARE_FOR_REMEDIES = 0.3


class Skips:
    """Each skipped shipment is held against those that the plan serves, so its conflict is about it."""

    def __init__(self, run: Run, plan: Plan | None, budget: Budget) -> None:
        """Without a plan, the run has proved that there is none."""
        self._run, self._problem, self._budget = run, run.problem, budget
        self._oracle = Oracle(run.problem, budget, plan)
        self._rules = [each for each in clauses_of(run.problem) if each.kind != "mandatory"]
        mandatory = [index for index, each in enumerate(run.problem.shipments) if each.is_mandatory]
        made = {stop.shipment for route in plan.routes for stop in route.stops} if plan else set()
        self._served = [index for index in mandatory if index in made]
        skipped: Sequence[int | None] = [k for k in mandatory if k not in made] if plan else [None]
        self._searches = {index: ConflictSearch(self._oracle, budget) for index in skipped}
        self._enough: dict[tuple[int | None, Clause], bool | None] = {}
        if plan is None or len(skipped) <= run.ledger.fewest_skips:
            for index in skipped:
                self._oracle.assume_conflict(self._everything(index))

    def investigate(self) -> None:
        """A second call takes up what the first had no time for."""
        budget = self._budget
        searches = [(index, search) for index, search in self._searches.items() if not search.is_done]
        for done, (index, search) in enumerate(searches):
            name = "the request" if index is None else shipment_name(self._problem, index)
            with budget.share(min(1.0, 1.5 / (len(searches) - done)), f"a conflict for {name}"):
                if budget.remaining:
                    search.run(self._rules, self._suspects(index))
        wanted = (
            (index, self._typical(clause))
            for index, search in self._searches.items()
            for clause in sorted(_needed(search), key=_place)
        )
        trials = [trial for trial in dict.fromkeys(wanted) if self._enough.get(trial) is None]
        with budget.share(_SHARE_FOR_REMEDIES, "remedies" if trials else ""):
            for done, trial in enumerate(trials):
                with budget.share(min(1.0, 3 / (len(trials) - done))):
                    self._enough[trial] = self._is_enough(*trial)

    @property
    def conflicts(self) -> tuple[Conflict, ...]:
        found = ((index, each) for index, each in self._searches.items() if each.clauses is not None)
        return tuple(self._conflict(index, each) for index, each in found)

    def without_conflict(self, *, servable: bool) -> tuple[int, ...]:
        return tuple(
            index
            for index, each in self._searches.items()
            if index is not None and each.clauses is None and each.is_servable == servable
        )

    def _suspects(self, index: int | None) -> Sequence[int]:
        if index is None:
            return []
        if self._run.network is None:
            return [index, *self._served]
        return [index, *likely_rivals(self._run.network, index, self._served)]

    def _everything(self, index: int | None) -> set[Clause]:
        return {*self._rules, *map(serving, [] if index is None else [index, *self._served])}

    def _typical(self, clause: Clause) -> Clause:
        """In the whole request, one of several identical vehicles stands for them all."""
        if clause.vehicle is None or self._run.network is None:
            return clause
        return clause._replace(vehicle=self._run.network.class_of(clause.vehicle).vehicles[0])

    def _is_enough(self, index: int | None, clause: Clause) -> bool | None:
        if index is not None and clause == serving(index):
            return True
        if not self._budget.remaining:
            return None
        if clause != FLEET_SIZE:
            return self._oracle.admits(self._everything(index) - {clause})
        larger, alike = doubled(self._problem, self._everything(index))
        return Oracle(larger, self._budget).admits(alike)

    def _conflict(self, index: int | None, search: ConflictSearch) -> Conflict:
        needed = _needed(search)
        clauses = sorted(
            needed.union(search.clauses or ()), key=lambda each: (each.shipment != index, _place(each))
        )
        wording = Wording(self._problem, {each.part for each in clauses if each.kind.endswith("_load")})
        rules = []
        for clause in clauses:
            subject, demand, field = wording.of(clause)
            rule = Rule(
                kind=clause.kind,
                subject=subject,
                demand=demand,
                field=field,
                shipment=clause.shipment,
                vehicle=clause.vehicle,
                needed=clause in needed,
                enough=self._enough.get((index, self._typical(clause))),
            )
            rules.append(rule)
        minimal = all(rule.needed for rule in rules)
        return Conflict(shipment=index, rules=tuple(rules), minimal=minimal, confirmed=search.is_confirmed)


def _needed(search: ConflictSearch) -> set[Clause]:
    return search.needed | {FLEET_SIZE} if search.lacks_vehicles else search.needed


def _place(clause: Clause) -> tuple[object, ...]:
    """Shipments first, then vehicles, and then the rules of neither."""
    owners = (each is None for each in (clause.shipment, clause.vehicle))
    return *owners, clause.shipment, clause.vehicle, clause.kind != "mandatory", clause.kind, clause.part
