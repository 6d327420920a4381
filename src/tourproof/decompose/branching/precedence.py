"""Time-window branching for precedence (Dohn, Rasmussen and Larsen 2011).

Either a rule's first event is no later than a time or absent, or both of its events are later.
"""

import math
from collections import Counter

from tourproof.decompose.branching.decisions import TimeWindow
from tourproof.decompose.branching.rule import Branching, BranchingRule, estimated, score
from tourproof.decompose.branching.split_times import SplitTime, nodes_of, schedules, split_times
from tourproof.decompose.generation.relaxation import Relaxation
from tourproof.decompose.problem.timetable import Timetable
from tourproof.formulations.routes import Tour
from tourproof.model import Precedence


class PrecedenceWindows(BranchingRule):
    broken, telling, candidates = 1.05, 0.03, 2
    """A time is tried if this much of the solution is late or early, at this share of the gap."""
    urgent_gain = 0.15
    """Of the gap, in each child."""
    tries_per_conflict = 3
    """Where waiting on one route costs what it saves on another, more would gain nothing."""

    def __init__(self, timetable: Timetable) -> None:
        self._timetable = timetable
        self._tries: Counter[str] = Counter()
        self._latest: tuple[object, Branching | None] = None, None

    def urgent(self, relaxation: Relaxation) -> Branching | None:
        if (best := self.branch(relaxation)) is None:
            return None
        value = relaxation.solution.value
        gain = math.sqrt(math.prod(max(0.0, each - value) for each in best.estimates or ()))
        return best if gain > self.urgent_gain * abs(relaxation.objective.gap(value)) else None

    def branch(self, relaxation: Relaxation) -> Branching | None:
        """For a fractional solution."""
        if self._latest[0] is not relaxation.solution:
            tried = (estimated(each, relaxation) for each in self._candidates(relaxation))
            best = max(tried, key=lambda each: score(each.estimates, relaxation), default=None)
            self._latest = relaxation.solution, best
        return self._latest[1]

    def on_conflict(self, relaxation: Relaxation, tours: list[Tour]) -> Branching | None:
        """For whole routes that break a rule together."""
        broken = self._timetable.broken_rules(schedules(self._timetable, relaxation.pricer, tours))
        worst = max(broken, key=lambda each: each[1] + each[0].offset - each[2], default=None)
        if worst is None:
            return None
        rule, first, second = worst
        self._tries[conflict := repr((rule, tours))] += 1
        if self._tries[conflict] > self.tries_per_conflict:
            return None
        return _at(relaxation, rule, (first + second - rule.offset) // 2)

    def _candidates(self, relaxation: Relaxation) -> list[Branching]:
        """At times at which the solution breaks a rule, and each side seems to cost it much."""
        solution, objective = relaxation.solution, relaxation.objective
        if solution.is_integral or solution.is_artificial or not objective.is_cost:
            return []
        best = []
        for rule in relaxation.context.skeleton.precedences:
            times = [each for each in split_times(rule, relaxation) if each.affected > self.broken]
            best += sorted(times, key=_promise)[-1:]
        least = self.telling * objective.gap(solution.value)
        best = sorted(best, key=_promise)[-self.candidates :]
        return [_at(relaxation, each.rule, each.time) for each in best if _promise(each) > least]


def _at(relaxation: Relaxation, rule: Precedence, time: int) -> Branching:
    firsts, seconds = nodes_of(rule, relaxation.context.skeleton)
    late = [TimeWindow(firsts, opens=time + 1), TimeWindow(seconds, opens=time + 1 + rule.offset)]
    return Branching([[TimeWindow(firsts, closes=time)], late])


def _promise(time: SplitTime) -> float:
    return math.sqrt(time.early * time.late)
