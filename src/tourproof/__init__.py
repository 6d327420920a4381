"""Exact solving and proven bounds for Route Optimization API requests.

    result = tourproof.solve(tourproof.read("request.json"), time_limit=60)

The names in `__all__` here, and in `tourproof.model`, `tourproof.cpsat`, `tourproof.mip`,
`tourproof.decompose` and `tourproof.analysis`, are the public interface. They are imported on first use, so
that `tourproof --help` answers at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tourproof.analysis.explain import Explanation, explain
    from tourproof.analysis.study import compare
    from tourproof.api.bound import BoundResult, bound
    from tourproof.api.build import BuiltModel, build, export
    from tourproof.api.catalogue import list_formulations
    from tourproof.api.check import CheckResult, check
    from tourproof.api.convert import convert
    from tourproof.api.result import Result
    from tourproof.api.solve import solve
    from tourproof.api.verify import VerifyResult, verify
    from tourproof.formats import read
    from tourproof.formulations.contract import Component
    from tourproof.formulations.families import Family
    from tourproof.formulations.ledger import Progress
    from tourproof.formulations.registry import register
    from tourproof.model import (
        Charge,
        InputError,
        Problem,
        SolverError,
        TourproofError,
        UnsupportedError,
        Violation,
    )

__all__ = [
    "BoundResult",
    "BuiltModel",
    "Charge",
    "CheckResult",
    "Component",
    "Explanation",
    "Family",
    "InputError",
    "Problem",
    "Progress",
    "Result",
    "SolverError",
    "TourproofError",
    "UnsupportedError",
    "VerifyResult",
    "Violation",
    "bound",
    "build",
    "check",
    "compare",
    "convert",
    "explain",
    "export",
    "list_formulations",
    "read",
    "register",
    "solve",
    "verify",
]

_PACKAGES = ("analysis", "cpsat", "decompose", "mip", "model")
_HOMES = {
    "BoundResult": "api.bound",
    "BuiltModel": "api.build",
    "CheckResult": "api.check",
    "Component": "formulations.contract",
    "Explanation": "analysis.explain",
    "Family": "formulations.families",
    "Progress": "formulations.ledger",
    "Result": "api.result",
    "VerifyResult": "api.verify",
    "bound": "api.bound",
    "build": "api.build",
    "check": "api.check",
    "compare": "analysis.study",
    "convert": "api.convert",
    "explain": "analysis.explain",
    "export": "api.build",
    "list_formulations": "api.catalogue",
    "read": "formats",
    "register": "formulations.registry",
    "solve": "api.solve",
    "verify": "api.verify",
}


def __getattr__(name: str) -> Any:
    if name in _PACKAGES:
        return import_module(f"tourproof.{name}")
    if name not in __all__:
        raise AttributeError(f"module 'tourproof' has no attribute {name!r}")
    return getattr(import_module(f"tourproof.{_HOMES.get(name, 'model')}"), name)


def __dir__() -> list[str]:
    return __all__
