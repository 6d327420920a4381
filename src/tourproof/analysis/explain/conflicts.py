"""Finds a conflict, and cuts it down until each of its clauses is needed.

The shipments come first, since every later run is then small. They are taken up in doubling numbers until
they conflict. Then clauses are dropped in groups, and a group that cannot go is halved, as in QuickXplain
(Junker 2004). The set at hand is always a proved conflict, so running out of time only leaves it larger.
"""

from collections.abc import Sequence, Set
from itertools import groupby

from tourproof.analysis.explain.budget import Budget
from tourproof.analysis.explain.clauses import Clause, serving
from tourproof.analysis.explain.fleet import doubled
from tourproof.analysis.explain.oracle import Oracle

# One hard question must not take the time of all the easy ones.
_SHARE_OF_A_STEP = 0.3
# Of two conflicts, the one without these is the more telling. So they are dropped first.
_VAGUE = ("global_start_time", "global_end_time", "end_time_window", "start_time_window")


class ConflictSearch:
    def __init__(self, oracle: Oracle, budget: Budget) -> None:
        self.clauses: frozenset[Clause] | None = None
        """The smallest proved conflict so far."""
        self.needed: set[Clause] = set()
        """Those without which a checked plan obeys the rest."""
        self.is_servable = False
        self.lacks_vehicles = False
        """Whether a checked plan obeys the conflict with twice the fleet."""
        self._confirmed: frozenset[Clause] | None = None
        self._oracle, self._budget = oracle, budget

    @property
    def is_confirmed(self) -> bool:
        return self.clauses is not None and self.clauses == self._confirmed

    @property
    def is_done(self) -> bool:
        """If not, another `run` goes on from here."""
        return self.is_servable or (self.is_confirmed and self.clauses == frozenset(self.needed))

    def run(self, rules: Sequence[Clause], shipments: Sequence[int]) -> None:
        """Among the rules and the serving of these shipments, the likeliest to clash first."""
        with self._budget.share(0.85):
            self._take_up(rules, shipments)
            if self.clauses is not None:
                self._cut_down(rules, shipments)
        if self.clauses is not None:
            with self._budget.share(0.7):
                if not self.is_confirmed and self._oracle.confirm(self.clauses):
                    self._confirmed = self.clauses
            self._try_more_vehicles(self.clauses)

    def _take_up(self, rules: Sequence[Clause], shipments: Sequence[int]) -> None:
        count = 1
        while self.clauses is None and count < len(shipments):
            clauses = frozenset((*rules, *map(serving, shipments[:count])))
            if self._admits(clauses) is False:
                self.clauses = clauses
            count *= 2
        if self.clauses is None:
            clauses = frozenset((*rules, *map(serving, shipments)))
            answer = self._oracle.admits(clauses)
            self.is_servable, self.clauses = bool(answer), clauses if answer is False else None

    def _cut_down(self, rules: Sequence[Clause], shipments: Sequence[int]) -> None:
        self._drop([serving(index) for index in reversed(shipments[1:])])
        served = {each.shipment for each in self.clauses or () if each.kind == "mandatory"}
        idle = {each for each in rules if each.shipment is not None and each.shipment not in served}
        # Of an injected route, the later visits go first.
        self._drop([each for each in reversed(rules) if each in idle])
        rest = sorted((each for each in rules if each not in idle), key=_turn)
        for _, group in groupby(rest, key=_turn):
            self._drop(list(group))
        self._drop([serving(index) for index in shipments[:1]])
        # A question that was too hard may be easy among fewer clauses.
        for clause in [*map(serving, shipments), *rules]:
            self._drop([clause])

    def _drop(self, group: list[Clause]) -> None:
        assert self.clauses is not None
        if not (group := [each for each in group if each in self.clauses and each not in self.needed]):
            return
        answer = self._admits(rest := self.clauses.difference(group))
        if answer is False:
            self.clauses = rest
        elif len(group) > 1 and self._budget.remaining:
            self._drop(group[: len(group) // 2])
            self._drop(group[len(group) // 2 :])
        elif answer and len(group) == 1:
            self.needed.add(group[0])

    def _admits(self, clauses: Set[Clause]) -> bool | None:
        with self._budget.share(_SHARE_OF_A_STEP):
            return self._oracle.admits(clauses)
        return None

    def _try_more_vehicles(self, clauses: frozenset[Clause]) -> None:
        """The other clauses are each needed with the fleet as it is, so its size comes last."""
        if self._oracle.whole.extras or not self._budget.remaining:
            return
        larger, alike = doubled(self._oracle.whole, clauses)
        self.lacks_vehicles = self.lacks_vehicles or bool(Oracle(larger, self._budget).admits(alike))


def _turn(clause: Clause) -> tuple[int, str]:
    return _VAGUE.index(clause.kind) if clause.kind in _VAGUE else len(_VAGUE), clause.kind
