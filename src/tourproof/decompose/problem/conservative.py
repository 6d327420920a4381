"""Conservative restrictions: where labels would ask too little, these graphs ask more, for valid routes."""

from copy import copy
from dataclasses import replace

from tourproof.decompose.problem.resources import TimeResource
from tourproof.decompose.problem.rich import RichProblem
from tourproof.decompose.problem.rich_graphs import rich_type
from tourproof.decompose.problem.skeleton import VehicleType
from tourproof.kernel import RichGraph
from tourproof.model import BreakRequest, Vehicle


def conservative_graph(problem: RichProblem, number: int) -> RichGraph:
    """Its breaks are pinned to times that meet their frequency. It has no soft windows beside spans."""
    own = problem.types[number]
    if own.has_exact_times:
        return own.graph
    skeleton = copy(problem.skeleton)
    vehicle_type = skeleton.vehicle_types[number]
    timing = replace(
        _rested(vehicle_type) if vehicle_type.relaxes_times else vehicle_type.timing, soft_windows={}
    )
    skeleton.vehicle_types = [
        replace(each, timing=timing) if each is vehicle_type else each for each in skeleton.vehicle_types
    ]
    return rich_type(skeleton, number).graph


def break_lengths(vehicle: Vehicle) -> list[int]:
    """Each break counts for the most pressing frequency, and at least one for any other."""
    lengths = [request.min_duration for request in vehicle.breaks]
    for rank, frequency in enumerate(sorted(vehicle.break_frequencies, key=lambda each: each.max_stretch)):
        if rank == 0:
            lengths = [max(length, frequency.min_duration) for length in lengths]
        elif lengths and max(lengths) < frequency.min_duration:
            lengths[len(lengths) // 2] = frequency.min_duration
    return lengths


def _rested(vehicle_type: VehicleType) -> TimeResource:
    each, timing = vehicle_type.source, vehicle_type.timing
    stretches = [frequency.max_stretch for frequency in each.vehicle.break_frequencies]
    if not timing.breaks:
        return replace(timing, longest=min(timing.longest, *stretches))
    opens, closes = int(each.earliest[-2]), int(each.latest[-2])
    useful = (each.earliest - each.gap[-2])[vehicle_type.arcs[-2]].min(initial=closes)
    first = max(opens, int(useful))
    breaks = _pinned(each.vehicle, first)
    starts = [first, *(pause.earliest_start - stretch for pause in breaks for stretch in stretches)]
    start = max(
        (time for time in starts if first <= time <= closes),
        key=lambda time: min(_last_end(each.vehicle, breaks, time), int(each.latest[-1])) - time,
        default=first,
    )
    end = _last_end(each.vehicle, breaks, start)
    depots = [
        [(max(a, start), min(b, end)) for a, b in spans if a <= end and b >= start]
        for spans in timing.windows[-2:]
    ]
    return replace(timing, breaks=tuple(breaks), windows=timing.windows[:-2] + depots)


def _pinned(vehicle: Vehicle, start: int) -> list[BreakRequest]:
    """Each as late as the frequencies allow, for a route that starts then."""
    lengths, latest = break_lengths(vehicle), [request.latest_start for request in vehicle.breaks]
    for k in reversed(range(len(latest) - 1)):
        latest[k] = min(latest[k], latest[k + 1] - lengths[k])
    breaks: list[BreakRequest] = []
    for request, length, last in zip(vehicle.breaks, lengths, latest, strict=True):
        time = max(request.earliest_start, min(last, _last_end(vehicle, breaks, start)))
        breaks.append(BreakRequest(time, time, length))
    return breaks


def _last_end(vehicle: Vehicle, breaks: list[BreakRequest], start: int) -> int:
    ends = []
    for frequency in vehicle.break_frequencies:
        rested = start
        for pause in breaks:
            is_in_time = pause.earliest_start <= rested + frequency.max_stretch
            if is_in_time and pause.min_duration >= frequency.min_duration:
                rested = max(rested, pause.earliest_start + pause.min_duration)
        ends.append(rested + frequency.max_stretch)
    return min(ends)
