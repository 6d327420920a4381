"""VROOM's JSON: its input as a request's document, and its solutions as plans.

Here is only what tells them from other documents.
"""

from collections.abc import Mapping
from typing import Any


def is_input(document: Mapping[str, Any]) -> bool:
    """A bare ShipmentModel has shipments and vehicles too, but with none of these keys."""
    return any(key in document for key in ("jobs", "matrices", "matrix")) or (
        _first_has(document.get("shipments"), "pickup", "delivery")
        and _first_has(document.get("vehicles"), "id")
    )


def is_solution(document: Any) -> bool:
    if not isinstance(document, Mapping):
        return False
    has_outcome = "code" in document and ("summary" in document or "error" in document)
    return has_outcome or _first_has(document.get("routes"), "steps")


def _first_has(items: Any, *keys: str) -> bool:
    first = items[0] if isinstance(items, list) and items else None
    return isinstance(first, Mapping) and any(key in first for key in keys)
