"""A whole routing problem, whatever file it came from."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, Self

from immutabledict import immutabledict

from tourproof.model.injected import InjectedRoute, InjectedSolution
from tourproof.model.rules import Precedence, TransitionAttributes, TypeIncompatibility, TypeRequirement
from tourproof.model.shipment import Shipment
from tourproof.model.travel import Travel
from tourproof.model.vehicle import Vehicle


@dataclass(frozen=True, slots=True)
class Convention:
    """How a benchmark file's numbers are read. Its distance unit is one meter, at a cost of one."""

    description: str
    seconds_per_unit: int = 1
    """The model's seconds in one of the file's time units."""


class Mode(StrEnum):
    """What a request asks to be done. The values are the API's words."""

    SOLVE = "DEFAULT_SOLVE"
    VALIDATE = "VALIDATE_ONLY"
    DETECT = "DETECT_SOME_INFEASIBLE_SHIPMENTS"
    TRANSFORM = "TRANSFORM_AND_RETURN_REQUEST"
    REFRESH = "refresh_details_routes"


@dataclass(frozen=True, slots=True, kw_only=True, repr=False)
class Problem:
    """Shipments, vehicles, travel and rules. No cost, load or duration in it is negative."""

    shipments: tuple[Shipment, ...]
    vehicles: tuple[Vehicle, ...]
    travel: Travel
    start_time: int = 0
    """Seconds since 1970. Nothing happens before this or after `end_time`, breaks included."""
    end_time: int = 31_536_000
    global_duration_cost_per_hour: float = 0.0
    max_active_vehicles: int | None = None
    min_active_vehicles: int = 0
    """The API has no such field. CVRPLIB's optima use exactly k vehicles."""
    transition_attributes: tuple[TransitionAttributes, ...] = ()
    incompatibilities: tuple[TypeIncompatibility, ...] = ()
    requirements: tuple[TypeRequirement, ...] = ()
    precedences: tuple[Precedence, ...] = ()
    injected: InjectedSolution = InjectedSolution()
    first_routes: tuple[InjectedRoute, ...] = ()
    """Where the search starts. They bind no plan."""
    extras: Mapping[str, Any] = immutabledict()
    """The data of plug-in families, by the family's name."""
    label: str = ""
    timeout: float | None = None
    """The request's own time limit, in seconds."""
    mode: Mode = Mode.SOLVE
    max_faults: int = 100
    """The request's max_validation_errors."""
    routes_to_refresh: tuple[Mapping[str, Any], ...] = ()
    """The fields of each ShipmentRoute, as they were given, with this problem's indices."""
    processed_request: bytes = b""
    """A request with objectives, as a serialised message that has their costs in their place."""
    convention: Convention | None = None
    warnings: tuple[str, ...] = ()
    """What the input asks for that is not applied."""
    refusals: tuple[str, ...] = ()
    """What the input asks for that makes `solve` refuse it, each with its remedy. `check` warns instead."""

    def with_family(self, name: str, data: Any) -> Self:
        """A copy in which the plug-in family of this name applies, with this data."""
        return replace(self, extras=immutabledict({**self.extras, name: data}))

    def __repr__(self) -> str:
        return f"<Problem {self.label!r}: {len(self.shipments)} shipments, {len(self.vehicles)} vehicles>"
