"""Routes that come with a request: to keep to, to start from, or to refresh."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from immutabledict import immutabledict

from tourproof.model.plan import Break, Route


@dataclass(frozen=True, slots=True)
class InjectedStop:
    shipment: int
    is_pickup: bool
    alternative: int = 0
    start_time: int | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class InjectedRoute:
    """An earlier route, and how much of it a plan must keep. Its prefix holds no ignored shipment.

    Its events are numbered as the API's `threshold_visit_count` does: the start is 0, the n stops are 1 to n,
    and the end is n + 1. What keeps its time keeps its order too, and that its vehicle: each of the three
    counts below is raised to the one before it. A time of None is never kept.
    """

    vehicle: int
    stops: tuple[InjectedStop, ...] = ()
    start_time: int | None = None
    end_time: int | None = None
    breaks: tuple[Break, ...] = ()
    """Only a suggestion: breaks are never kept."""
    keeps_time: int = 0
    """So many of its first events keep their times."""
    keeps_order: int = 0
    """So many stay on the route, in this order, with nothing before or between them."""
    keeps_vehicle: int = 0
    """So many may be skipped, but not go to another vehicle."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "keeps_order", max(self.keeps_time, self.keeps_order))
        object.__setattr__(self, "keeps_vehicle", max(self.keeps_order, self.keeps_vehicle))

    @classmethod
    def of(cls, route: Route, keeps_time: int = 0, keeps_order: int = 0, keeps_vehicle: int = 0) -> Self:
        """From a route of a plan."""
        return cls(
            vehicle=route.vehicle,
            stops=tuple(
                InjectedStop(s.shipment, s.is_pickup, s.alternative, s.start_time) for s in route.stops
            ),
            start_time=route.start_time,
            end_time=route.end_time,
            breaks=route.breaks,
            keeps_time=keeps_time,
            keeps_order=keeps_order,
            keeps_vehicle=keeps_vehicle,
        )

    @property
    def prefix(self) -> tuple[InjectedStop, ...]:
        """The stops with which the vehicle must begin."""
        return self.stops[: max(0, self.keeps_order - 1)]

    @property
    def is_closed(self) -> bool:
        """Whether the vehicle must go to its end after the prefix."""
        return self.keeps_order > len(self.stops) + 1

    @property
    def fixed_times(self) -> dict[int, int]:
        """By the number of the event. A vehicle that may stay unused keeps its times only if it runs."""
        times = (self.start_time, *(stop.start_time for stop in self.stops), self.end_time)
        return {event: time for event, time in enumerate(times[: self.keeps_time]) if time is not None}

    @property
    def bound_shipments(self) -> frozenset[int]:
        """Those that no other vehicle may perform."""
        return frozenset(stop.shipment for stop in self.stops[: max(0, self.keeps_vehicle - 1)])


@dataclass(frozen=True, slots=True)
class InjectedSolution:
    """What a plan must keep of an earlier one. No route is for an ignored vehicle."""

    routes: tuple[InjectedRoute, ...] = ()
    skipped: frozenset[int] = frozenset()
    """The shipments that must not be performed. They cost what any skip costs."""
    stranded: Mapping[int, int] = immutabledict()
    """Those of them that are skipped for being bound to an ignored vehicle, each with that vehicle."""

    def __bool__(self) -> bool:
        return bool(self.skipped) or any(route.keeps_vehicle for route in self.routes)
