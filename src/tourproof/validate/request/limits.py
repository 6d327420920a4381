"""The largest request that is read. It is measured before decoding, so that a refusal is quick."""

from collections.abc import Mapping
from typing import Any

from tourproof.validate.request.paths import key_for
from tourproof.validate.request.report import Report

MOST_CELLS = 100_020_001
"""Over all matrices: one of 10,001 by 10,001."""
MOST_LOAD_TYPES = 1_000
MOST_ENTRIES = {
    "shipments": (100_000, 2200),
    "vehicles": (100_000, 2200),
    "shipment_type_incompatibilities": (10_000, 5005),
    "shipment_type_requirements": (10_000, 52004),
}


def check_size(report: Report, document: Mapping[str, Any]) -> None:
    model = document.get("model")
    for name, (most, code) in MOST_ENTRIES.items():
        if (count := len(_listed(model, name))) > most:
            report.add(
                code, f"model.{name}", f"has {count:,} entries, and the most is {most:,}. Split it up."
            )
    matrices = _listed(model, "duration_distance_matrices")
    height, width = (len(_listed(model, f"duration_distance_matrix_{end}_tags")) for end in ("src", "dst"))
    given = sum(len(_listed(row, "durations")) for matrix in matrices for row in _listed(matrix, "rows"))
    if (cells := max(given, len(matrices) * height * width)) > MOST_CELLS:
        report.add(
            2207,
            "model.duration_distance_matrices",
            f"have {cells:,} cells, and the most is {MOST_CELLS:,}. Leave out unused places, or split it up.",
        )


def _listed(owner: Any, name: str) -> list[Any] | tuple[Any, ...]:
    """Nothing where the document is malformed, which decoding reports."""
    value = owner[key] if isinstance(owner, Mapping) and (key := key_for(owner, name)) else ()
    return value if isinstance(value, list | tuple) else ()
