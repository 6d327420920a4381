"""The techniques that can be turned off, as in `decompose:smoothing=off`. None makes a proof false."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Self

from tourproof.formulations.contract import Option


@dataclass(frozen=True, kw_only=True)
class Switches:
    # Pricing
    plain_labels: bool = True
    twins: bool = True
    bidirectional: bool = True
    vectorised: bool = True
    dynamic_ng: bool = True
    lazy_resources: bool = True
    heuristic_pricing: bool = True
    local_search_pricing: bool = True
    completion_bounds: bool = True
    arc_elimination: bool = True
    # The master
    dense_simplex: bool = True
    smoothing: bool = True
    warm_start: bool = True
    clean_up: bool = True
    # Cuts
    capacity_cuts: bool = True
    rank_one_cuts: bool = True
    limited_memory: bool = True
    rollback: bool = True
    """It has no effect, and is accepted for the programs that name it."""
    # Closing the gap
    enumeration: bool = True
    ladder: bool = True
    multi_trip: bool = True
    branching: bool = True
    strong_branching: bool = True
    # Plans
    annealing: bool = True
    shedding: bool = True
    pyvrp: bool = True
    restricted_master: bool = True
    diving: bool = True

    @classmethod
    def of(cls, options: Mapping[str, Option]) -> Self:
        return cls(**{each.name: bool(options[each.name]) for each in fields(cls)})
