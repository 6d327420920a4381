"""What a certificate says. None of it is believed: any values here lead to a true bound or a rejection."""

from dataclasses import dataclass
from enum import StrEnum

from tourproof.model import Plan


class Rejected(Exception):
    """The certificate proves nothing about this problem. The text says why."""


class Rule(StrEnum):
    """What the routes of a relaxation may be held to."""

    TIME = "time"
    PAIRS = "pairs"
    LOADS = "loads"
    ROUTE_LIMITS = "route_limits"
    CONFLICTS = "conflicts"
    VISIT_COUNT = "visit_count"


@dataclass(frozen=True)
class CapacityCut:
    """A plan goes straight from one of these tasks to another `at_most` times."""

    tasks: tuple[int, ...]
    at_most: int
    dual: int = 0


@dataclass(frozen=True)
class SubsetRowCut:
    """Count every second one of these tasks on each route: a plan has `at_most` such counts.

    A route starts counting afresh after a task that is neither in `tasks` nor in `memory`.
    """

    tasks: tuple[int, ...]
    memory: tuple[int, ...]
    at_most: int
    dual: int = 0


@dataclass(frozen=True, kw_only=True)
class ArcProof:
    duals: tuple[int, ...]
    """One for each task."""
    potentials: tuple[int, ...]
    """One for each node."""
    capacity_cuts: tuple[CapacityCut, ...] = ()


@dataclass(frozen=True, kw_only=True)
class RouteProof:
    rules: tuple[Rule, ...]
    duals: tuple[int, ...]
    memory: tuple[tuple[int, ...], ...]
    """For each task, the tasks that a route still knows there to have done, and so does not repeat."""
    capacity_cuts: tuple[CapacityCut, ...] = ()
    subset_row_cuts: tuple[SubsetRowCut, ...] = ()


@dataclass(frozen=True, kw_only=True)
class CountSplit:
    """One proof for the plans with at most so many routes, and one for those with more."""

    fleet: int | None
    """Whose routes are counted; None for all."""
    routes: int
    at_most: "Proof"
    more: "Proof"


@dataclass(frozen=True, kw_only=True)
class TimeSplit:
    """One proof for the plans that start a task by this time, and one for the others."""

    task: int
    time: int
    at_most: "Proof"
    more: "Proof"


Split = CountSplit | TimeSplit
Proof = ArcProof | RouteProof | Split


@dataclass(frozen=True, kw_only=True)
class Certificate:
    fingerprint: str
    lower_bound: float
    """What it claims. It is rejected if less is derived."""
    steps: int
    """The work after which it may be rejected."""
    plan: Plan | None
    """Shows how few mandatory shipments the optimum skips. Without it, all of them may be skipped."""
    bound: Proof | None
    """Without it the bound is zero."""
    fewest_skips: Proof | None
    """That there is no plan which skips fewer than `plan`."""
