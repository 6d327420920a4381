"""Problems, plans and verdicts: frozen data, with no solver and no protobuf."""

from tourproof.model.errors import Fault, InputError, SolverError, TourproofError, UnsupportedError
from tourproof.model.injected import InjectedRoute, InjectedSolution, InjectedStop
from tourproof.model.plan import Break, Plan, Route, Stop
from tourproof.model.problem import Convention, Mode, Problem
from tourproof.model.rules import (
    Precedence,
    RequirementMode,
    TagFilter,
    TransitionAttributes,
    TypeIncompatibility,
    TypeRequirement,
)
from tourproof.model.shipment import Shipment, TimeWindow, Visit
from tourproof.model.travel import Matrix, Travel
from tourproof.model.vehicle import (
    BreakFrequency,
    BreakRequest,
    DistanceLimit,
    DurationLimit,
    LoadCost,
    LoadInterval,
    LoadLimit,
    UnloadingPolicy,
    Vehicle,
)
from tourproof.model.verdict import Call, Charge, Itinerary, Transition, Verdict, Violation

__all__ = [
    "Break",
    "BreakFrequency",
    "BreakRequest",
    "Call",
    "Charge",
    "Convention",
    "DistanceLimit",
    "DurationLimit",
    "Fault",
    "InjectedRoute",
    "InjectedSolution",
    "InjectedStop",
    "InputError",
    "Itinerary",
    "LoadCost",
    "LoadInterval",
    "LoadLimit",
    "Matrix",
    "Mode",
    "Plan",
    "Precedence",
    "Problem",
    "RequirementMode",
    "Route",
    "Shipment",
    "SolverError",
    "Stop",
    "TagFilter",
    "TimeWindow",
    "TourproofError",
    "Transition",
    "TransitionAttributes",
    "Travel",
    "TypeIncompatibility",
    "TypeRequirement",
    "UnloadingPolicy",
    "UnsupportedError",
    "Vehicle",
    "Verdict",
    "Violation",
    "Visit",
]
