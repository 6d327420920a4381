"""Cuts the day into periods at the edges of the windows, and lists the shifts that they allow."""

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from tourproof.bounds.vehicle_types import VehicleType
from tourproof.formulations.network import Floats, Network


class Shift(NamedTuple):
    """The routes that start in one period and end in one, each within the vehicle type's own limits."""

    first_period: int
    last_period: int
    starts: tuple[float, float]
    ends: tuple[float, float]


def cut_day(network: Network, types: Sequence[VehicleType], cuts: int) -> Floats:
    """The day's two ends and at most `cuts` moments between, where most windows open or close."""
    first = min(vehicle.earliest[network.start] for vehicle in types)
    last = max(vehicle.latest[network.end] for vehicle in types)
    windows = network.classes[0].windows[: network.start]
    moments = np.array([[spans[0].start, spans[-1].end] for spans in windows]) - network.problem.start_time
    moments = moments[(first < moments) & (moments < last)]
    if len(np.unique(moments)) > cuts:
        moments = np.quantile(moments, (np.arange(cuts) + 0.5) / max(1, cuts), method="nearest")
    return np.concatenate([[first], np.unique(moments), [last]], dtype=float)


def shifts_of(vehicle: VehicleType, day: Floats) -> Iterator[Shift]:
    """Every route of the type is in one of these. One that starts or ends on a cut is out at that cut."""
    after, before = [day[0], *day[1:-1] + 1], [*day[1:-1] - 1, day[-1]]
    for first, last in combinations_with_replacement(range(len(day) - 1), 2):
        starts = max(after[first], vehicle.earliest[-2]), min(day[first + 1], vehicle.latest[-2])
        ends = max(day[last], vehicle.earliest[-1]), min(before[last], vehicle.latest[-1])
        if starts[0] <= starts[1] and ends[0] <= ends[1] and ends[0] - starts[1] <= vehicle.longest:
            yield Shift(first, last, starts, ends)
