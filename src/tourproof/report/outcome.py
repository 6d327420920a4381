"""What is shown of a run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

from tourproof.formulations.ledger import Progress
from tourproof.model import InputError, Itinerary, Problem, Verdict


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """A Result, or a run of a study. Without a plan, `verdict` is None."""

    problem: Problem
    status: str
    lower_bound: float | None
    gap: float | None
    formulation: str
    seconds: float
    verdict: Verdict | None
    history: tuple[Progress, ...]
    warnings: tuple[str, ...] = ()
    interrupted: bool = False
    statistics: Mapping[str, Any] = field(default_factory=dict)

    @property
    def itineraries(self) -> tuple[Itinerary, ...]:
        return self.verdict.itineraries if self.verdict else ()

    @property
    def has_times(self) -> bool:
        """In a benchmark such as the CVRP, nothing takes time."""
        return not self.problem.convention or any(
            any(leg.travel for leg in each.transitions) or any(call.duration for call in each.calls)
            for each in self.itineraries
        )

    @property
    def left_out(self) -> list[int]:
        """The skipped shipments, without those that the request itself says to ignore."""
        skipped = self.verdict.skipped if self.verdict else ()
        return [index for index in skipped if not self.problem.shipments[index].ignore]


class Solved(Protocol):
    """A `tourproof.Result`, which lies in the layer above."""

    @property
    def problem(self) -> Problem: ...

    @property
    def _verdict(self) -> Verdict | None: ...


def outcome_of(result: Solved | Outcome) -> Outcome:
    if isinstance(result, Outcome):
        return result
    try:
        same = (
            "status",
            "lower_bound",
            "gap",
            "formulation",
            "seconds",
            "warnings",
            "interrupted",
            "statistics",
        )
        figures = {name: getattr(result, name) for name in (*same, "_history")}
    except AttributeError:
        raise InputError(f"Give the Result of `solve`, not a {type(result).__name__}.") from None
    return Outcome(
        problem=result.problem, verdict=result._verdict, history=figures.pop("_history"), **figures
    )
