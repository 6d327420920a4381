"""The compiled hot loops. The headers in this package state what each computes."""

from collections.abc import Sequence
from enum import Enum

import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]
_Indices = NDArray[np.int32]
_Whole = NDArray[np.integer]
_Sparse = tuple[_Indices, _Indices, _Floats]

MOST_NG_PLAIN: int
MOST_NG_RICH: int
MOST_CUTS: int

def release_memory() -> None:
    """Hand freed memory back to the system, where the C library can be asked to."""

class Routes:
    """It can be pickled, as can `Flow` and `RankOne`."""

    bytes: int
    def __len__(self) -> int: ...
    def add(self, vehicle_type: int, path: Sequence[int], cost: float, /) -> None: ...
    def extend(self, others: Routes, /) -> None: ...
    def take(self, indices: NDArray[np.integer], /) -> Routes: ...
    def scaled(self, factor: float, /) -> Routes: ...
    def at_costs(self, costs: _Floats, /) -> Routes: ...
    def path(self, route: int, /) -> list[int]: ...
    def vehicle_types(self) -> _Indices: ...
    def costs(self) -> _Floats: ...
    def keys(self) -> NDArray[np.uint64]: ...

class Flow:
    tails: list[int]
    heads: list[int]
    vehicle_type: int
    def __init__(self, tails: Sequence[int], heads: Sequence[int], vehicle_type: int = -1) -> None: ...

class RankOne:
    requests: list[int]
    numerators: list[int]
    denominator: int
    memory: list[tuple[int, int]]
    forgets: bool
    limit: int
    def __init__(
        self,
        requests: Sequence[int],
        numerators: Sequence[int],
        denominator: int,
        memory: Sequence[tuple[int, int]],
        forgets: bool,
    ) -> None: ...

class Rows:
    def __init__(
        self, request_of: Sequence[int], vehicle_types: int, forms: Sequence[Flow | RankOne], /
    ) -> None: ...
    def by_route(self, routes: Routes, /) -> _Sparse: ...
    def by_row(self, routes: Routes, /) -> _Sparse: ...
    def reduced_costs(self, routes: Routes, duals: _Floats, threads: int = 1) -> _Floats: ...

class Resource:
    def allows(self, path: Sequence[int], /) -> bool: ...

class WindowResource(Resource):
    def __init__(
        self, steps: NDArray[np.int32], windows: Sequence[Sequence[tuple[int, int]]], span: int, /
    ) -> None: ...

class MixedLoad(Resource):
    def __init__(self, delivered: Sequence[int], picked_up: Sequence[int], capacity: int, /) -> None: ...

class Graph:
    bytes: int
    """Without its resources, which graphs share."""
    arc_count: int
    def __init__(
        self,
        vehicle_type: int,
        request_of: Sequence[int],
        arcs: NDArray[np.bool_],
        costs: _Floats,
        leading: WindowResource,
        /,
    ) -> None: ...
    def with_resources(self, active: Sequence[Resource], relaxed: Sequence[Resource]) -> Graph: ...
    def with_ng_sets(self, ng_sets: Sequence[Sequence[int]], /) -> Graph: ...
    def without(self, arcs: NDArray[np.bool_], /) -> Graph: ...
    def admitted(self, routes: Routes, /) -> _Indices: ...

class Deadline:
    remaining: float
    def __init__(self, seconds: float, /) -> None: ...
    def expire(self) -> None: ...

class PricingLimits:
    def __init__(
        self,
        *,
        arcs_per_node: int = 0,
        labels_per_bucket: int = 0,
        routes: int = ...,
        buckets_per_node: int = ...,
        most_labels: int = ...,
        most_work: int = ...,
        most_bytes: int = ...,
        threads: int = 1,
        bidirectional: bool = True,
        vectorised: bool = True,
        completion_bounds: bool = True,
    ) -> None: ...

class Pricing:
    finished: bool
    is_out_of_memory: bool
    """Whether `most_bytes` or the system's memory ended the last step that was tried."""
    bytes: int
    """What it holds now. Labels are kept only while they can rule routes out."""
    bound: float
    routes: Routes
    reduced_costs: list[float]
    labels: int
    work: int
    def __init__(
        self, graph: Graph, rows: Rows, duals: _Floats, effort: PricingLimits, stop: Deadline, /
    ) -> None: ...
    def complete_labelling(self, gap: float, /) -> bool: ...
    def eliminate(self, gap: float, /) -> Graph | None: ...
    def enumerate(
        self, gap: float, most_labels: int, most_routes: int, typical_visits: float, /
    ) -> Routes | None: ...

_Four = tuple[float, float, float, float]
_Markings = Sequence[tuple[int, ...]]

class TimeResource:
    def __init__(
        self,
        *,
        horizon: float,
        gap: _Floats,
        delay: _Floats,
        shortest: _Floats,
        service: _Floats,
        windows: Sequence[Sequence[tuple[int, int]]],
        softs: Sequence[_Four],
        breaks: Sequence[tuple[int, int, int]],
        hourly: float,
        longest: float,
        overtime: _Four,
    ) -> None: ...

class SumResource:
    def __init__(self, by_event: _Floats, by_arc: _Floats | None, most: float, surcharge: _Four) -> None: ...

class LoadResource:
    def __init__(
        self,
        to_end: _Floats,
        from_start: _Floats,
        carried: _Floats,
        capacity: float,
        surcharge: _Four,
        rates: _Floats | None,
    ) -> None: ...

class FlagResource:
    def __init__(
        self,
        at_first: int,
        forward: _Markings,
        backward: _Markings,
        set_aboard: Sequence[int],
        cleared_aboard: Sequence[int],
        clashes: Sequence[int],
        /,
    ) -> None: ...

class Unloading(Enum):
    ANY = 0
    LAST_IN_FIRST_OUT = 1
    FIRST_IN_FIRST_OUT = 2

class RichGraph:
    bytes: int
    """What it does not share with the graph that it was made from."""
    cache_bytes: int
    """Of the label states that pricing has found. All graphs made from one graph share them."""
    arc_count: int
    weight: float
    def __init__(
        self,
        *,
        vehicle_type: int,
        request_of: Sequence[int],
        events: Sequence[tuple[int, int, int, bool, float]],
        costs: _Floats,
        clock: TimeResource,
        sums: Sequence[SumResource],
        loads: Sequence[LoadResource],
        flags: FlagResource,
        unloading: Unloading,
        leading: int,
    ) -> None: ...
    def drop_caches(self) -> None:
        """Their memory is free once no `RichPricing` uses them. Running out of memory drops them too."""
    def weighted(self, weight: float, /) -> RichGraph: ...
    def with_active(self, is_active: Sequence[bool], /) -> RichGraph: ...
    def with_ng_sets(self, ng_sets: Sequence[Sequence[int]], /) -> RichGraph: ...
    def without(self, arcs: NDArray[np.bool_], /) -> RichGraph: ...
    def with_window(self, node: int, opens: float, closes: float, /) -> RichGraph: ...
    def with_longest(self, longest: float, /) -> RichGraph: ...
    def with_cost_corrections(self, corrections: Sequence[tuple[Sequence[int], float]], /) -> RichGraph: ...
    def costs(self, routes: Routes, /) -> _Floats: ...
    def cost(self, path: Sequence[int], /) -> float: ...
    def schedule(self, path: Sequence[int], /) -> tuple[list[float], list[float]] | None: ...
    def extent(self, node: int, /) -> tuple[float, float]:
        """The first and the last time of its visit. They are in the wrong order if there is none."""
    def local_search(
        self,
        rows: Rows,
        duals: _Floats,
        seeds: Routes,
        steps: int,
        effort: PricingLimits,
        seed: int,
        stop: Deadline,
        /,
    ) -> tuple[Routes, int]:
        """Routes of negative reduced cost from local search around the seeds, and its work."""

class RichPricing:
    finished: bool
    is_out_of_memory: bool
    """Whether `most_bytes` or the system's memory ended the last step that was tried."""
    bytes: int
    """What it holds now, its graph's cache included. Labels are kept only while they can rule routes out."""
    bound: float
    routes: Routes
    reduced_costs: list[float]
    labels: int
    work: int
    def __init__(
        self, graph: RichGraph, rows: Rows, duals: _Floats, effort: PricingLimits, stop: Deadline, /
    ) -> None: ...
    def complete_labelling(self, gap: float, /) -> bool: ...
    def eliminate(self, gap: float, /) -> RichGraph | None: ...
    def enumerate(
        self, gap: float, most_labels: int, most_routes: int, typical_visits: float, pinned: Sequence[bool], /
    ) -> Routes | None: ...

class MemoryKind(Enum):
    ARCS = 0
    EDGES = 1
    NODES = 2
    FULL = 3

def separate_capacity(
    flows: _Floats, sizes: Sequence[int], capacity: int, most: int, /
) -> list[tuple[list[int], int]]: ...
def separate_rank_one(
    routes: Routes,
    values: _Floats,
    request_of: Sequence[int],
    known: Rows,
    stop: Deadline,
    *,
    most_cuts: int,
    most_per_request: int,
    most_requests: int,
    least_violation: float,
    memory: MemoryKind,
    seed: int,
) -> list[RankOne]: ...

class Counts:
    def __init__(self, fewest: int, most: int) -> None: ...

class Annealing:
    def __init__(
        self,
        graphs: Sequence[Graph],
        by_type: Sequence[Counts],
        in_all: Counts,
        penalties: Sequence[float],
        sizes: Sequence[float],
    ) -> None: ...
    def run(
        self, start: Routes, iterations: int, heat: float, most_columns: int, seed: int, stop: Deadline
    ) -> tuple[Routes, Routes]: ...

class Annealed:
    best: Routes
    columns: Routes
    splits: list[float]
    cost: float
    skips: int
    is_plan: bool
    iterations: int
    work: int

class RichAnnealing:
    def __init__(
        self,
        graphs: Sequence[RichGraph],
        by_type: Sequence[Counts],
        in_all: Counts,
        penalties: Sequence[float],
        sizes: Sequence[float],
        precedences: Sequence[tuple[Sequence[int], Sequence[int], float]],
        span_rate: float,
    ) -> None: ...
    def run(
        self,
        start: Routes,
        splits: Sequence[float],
        stop: Deadline,
        *,
        iterations: int,
        most_work: int,
        heat: float,
        shedding: float,
        most_columns: int,
        seed: int,
    ) -> Annealed: ...

class Simplex:
    """A `tourproof.decompose.lp.Lp`."""

    MOST_ROWS: int
    steps: int
    work: int
    def __init__(self, vectorised: bool) -> None: ...
    def add_rows(
        self, lower: _Floats, upper: _Floats, starts: _Whole, columns: _Whole, entries: _Floats, /
    ) -> None: ...
    def add_columns(self, costs: _Floats, starts: _Whole, rows: _Whole, entries: _Floats, /) -> None: ...
    def remove(self, is_removed: NDArray[np.bool_], /) -> None: ...
    def set_costs(self, columns: _Whole, costs: _Floats, /) -> None: ...
    def hold_at_zero(self, columns: _Whole, /) -> None: ...
    def set_limits(self, lower: _Floats, upper: _Floats, /) -> None: ...
    def basis(self) -> NDArray[np.int8]: ...
    def set_basis(self, places: NDArray[np.int8], /) -> None: ...
    def values(self) -> _Floats: ...
    def duals(self) -> _Floats: ...
    def solve(self, most_steps: int, stop: Deadline, /) -> float | None: ...
    def try_row(
        self,
        lower: float,
        upper: float,
        columns: _Whole,
        entries: _Floats,
        most_steps: int,
        stop: Deadline,
        /,
    ) -> float | None: ...
