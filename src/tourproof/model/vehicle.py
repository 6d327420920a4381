"""What does the carrying."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from immutabledict import immutabledict

from tourproof.model.shipment import TimeWindow

METERS_OF_NOISE = 1e-6
"""A transition counts toward a route's distance limit with this much less, but never with less than nothing.

Fractional meters that add up to the limit may exceed it in floats.
"""


class UnloadingPolicy(StrEnum):
    ANY = "any"
    LAST_IN_FIRST_OUT = "last_in_first_out"
    FIRST_IN_FIRST_OUT = "first_in_first_out"


@dataclass(frozen=True, slots=True)
class LoadInterval:
    minimum: int = 0
    maximum: int | None = None


@dataclass(frozen=True, slots=True)
class LoadCost:
    """The rates for each unit aboard up to the threshold, and for each unit beyond it."""

    threshold: int = 0
    below: float = 0.0
    above: float = 0.0

    def __bool__(self) -> bool:
        return bool(self.above or (self.below and self.threshold))


@dataclass(frozen=True, slots=True, kw_only=True)
class LoadLimit:
    """The rules and costs of one kind of load on one vehicle."""

    maximum: int | None = None
    soft_maximum: int = 0
    cost_per_unit_above_soft: float = 0.0
    """Paid once, on the route's highest load."""
    at_start: LoadInterval = LoadInterval()
    at_end: LoadInterval = LoadInterval()
    cost_per_kilometer: LoadCost = LoadCost()
    cost_per_traveled_hour: LoadCost = LoadCost()


@dataclass(frozen=True, slots=True, kw_only=True)
class DurationLimit:
    """A limit in seconds. A soft threshold means nothing while its rate is zero."""

    maximum: int | None = None
    soft_maximum: int = 0
    cost_per_hour_after_soft: float = 0.0
    quadratic_soft_maximum: int = 0
    cost_per_square_hour: float = 0.0

    def __bool__(self) -> bool:
        return self.maximum is not None or bool(self.cost_per_hour_after_soft or self.cost_per_square_hour)


@dataclass(frozen=True, slots=True, kw_only=True)
class DistanceLimit:
    """A limit in meters. Only a transition's limit can have a rate below the soft maximum."""

    maximum: int | None = None
    soft_maximum: int = 0
    cost_per_kilometer_below_soft: float = 0.0
    cost_per_kilometer_above_soft: float = 0.0

    def __bool__(self) -> bool:
        rates = (self.cost_per_kilometer_below_soft, self.cost_per_kilometer_above_soft)
        return self.maximum is not None or any(rates)


@dataclass(frozen=True, slots=True)
class BreakRequest:
    earliest_start: int
    latest_start: int
    min_duration: int
    """Always positive."""


@dataclass(frozen=True, slots=True)
class BreakFrequency:
    """No stretch of the route longer than `max_stretch` is without a break of `min_duration`."""

    min_duration: int
    max_stretch: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Vehicle:
    start: int | None = None
    """A row of the travel matrix; with None, the first transition has no travel."""
    end: int | None = None
    """A column; with None, the last transition has no travel."""
    matrix: int = 0
    """Which of the problem's matrices it travels by."""
    travel_multiple: float = 1.0
    start_tags: frozenset[str] = frozenset()
    end_tags: frozenset[str] = frozenset()
    start_windows: tuple[TimeWindow, ...] = ()
    end_windows: tuple[TimeWindow, ...] = ()
    load_limits: Mapping[str, LoadLimit] = immutabledict()
    unloading_policy: UnloadingPolicy = UnloadingPolicy.ANY
    fixed_cost: float = 0.0
    cost_per_hour: float = 0.0
    cost_per_traveled_hour: float = 0.0
    cost_per_kilometer: float = 0.0
    route_duration_limit: DurationLimit = DurationLimit()
    travel_duration_limit: DurationLimit = DurationLimit()
    distance_limit: DistanceLimit = DistanceLimit()
    extra_visit_durations: Mapping[str, int] = immutabledict()
    """Seconds more at each visit of a type."""
    breaks: tuple[BreakRequest, ...] = ()
    break_frequencies: tuple[BreakFrequency, ...] = ()
    used_if_empty: bool = False
    label: str = ""
    ignore: bool = False
