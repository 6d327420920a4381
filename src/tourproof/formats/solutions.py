"""A plan from any source: a response, or a VRPLIB solution file, which has the routes but no times."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from tourproof.formats.benchmarks.lines import NUMBER, Line, split_lines
from tourproof.formats.documents import Source, load_document, parse_document
from tourproof.formats.plans import parse_plan
from tourproof.formats.text import name_of, read_text
from tourproof.model import Fault, InputError, Plan, Problem, Route, Stop, Visit
from tourproof.validate import check_plan
from tourproof.validate.legs import Legs, Place

_ROUTE = re.compile(r"^[ \t]*route[ \t]*#?[ \t]*\d+[ \t]*:(.*)", re.IGNORECASE | re.MULTILINE)
_COST = re.compile(rf"cost\s*:?\s*({NUMBER.pattern})", re.IGNORECASE | re.ASCII)


def read_plan(source: Source, problem: Problem, encoding: str | None = None) -> tuple[Plan, list[str]]:
    """The plan, and any warnings. One that breaks rules is read; a malformed one raises InputError."""
    if not isinstance(source, str | os.PathLike):
        return parse_plan(load_document(source), problem), []
    text, name = read_text(source, encoding), name_of(source)
    if not _ROUTE.search(text):
        return parse_plan(parse_document(text, name), problem), []
    try:
        return _parse_solution(split_lines(text), problem)
    except InputError as error:
        faults = (Fault(each.message, ", ".join(filter(None, (name, each.field)))) for each in error.faults)
        raise InputError(*faults) from None


def _parse_solution(lines: list[Line], problem: Problem) -> tuple[Plan, list[str]]:
    """The nodes are numbered from 1 in the order of the benchmark file, without its depot."""
    if problem.convention is None:
        raise InputError("a VRPLIB solution fits only a benchmark file. Give the plan as a response.")
    stops = {
        visit.arrival: Stop(index, is_pickup, 0, 0)
        for index, shipment in enumerate(problem.shipments)
        for is_pickup in (True, False)
        for visit in shipment.visits(is_pickup)
    }
    routes: list[Route] = []
    stated = None
    for line in lines:
        if match := _ROUTE.match(line.text):
            numbers = Line(line.number, tuple(match[1].split())).values()
            if unknown := [each for each in numbers if each not in stops]:
                raise line.error(
                    f"there is no customer {unknown[0]:g}. Number them 1 to {len(stops)}, without the depot."
                )
            if numbers:
                routes.append(_timed(problem, len(routes), [stops[int(each)] for each in numbers]))
        elif match := _COST.fullmatch(line.text):
            stated = float(match[1])
        elif line.is_numeric or re.match(r"(?i)route(?![a-z])", line.text):
            raise line.error("is part of no route. Write each route on one line, as in `Route #1: 5 3 7`.")
    plan = Plan(tuple(routes))
    cost = check_plan(problem, plan).cost
    if stated is None or abs(stated - cost) <= 0.051:
        return plan, []
    convention = problem.convention.description
    return plan, [f"The solution file states a cost of {stated:.10g}. It is {cost:.10g} by {convention}."]


def _timed(problem: Problem, index: int, stops: Sequence[Stop]) -> Route:
    """The earliest times that keep the limits on rides and on the route, if there are any such times.

    That is enough for a benchmark, where no cost depends on time and a visit has one window.
    """
    vehicle = problem.vehicles[min(index, len(problem.vehicles) - 1)]
    visits = [problem.shipments[stop.shipment].visits(stop.is_pickup)[0] for stop in stops]
    start = Visit(arrival=0, departure=vehicle.start or 0, windows=vehicle.start_windows)
    events = [start, *visits, Visit(arrival=vehicle.end or 0, departure=0, windows=vehicle.end_windows)]
    legs = Legs(problem)

    # Each of these says that one event starts at least so long after another.
    lags: list[tuple[int, int, int]] = []
    for k, (one, other) in enumerate(pairwise(events)):
        leg = legs.between(vehicle, Place(one.departure, one.tags), Place(other.arrival, other.tags))
        lags.append((k, k + 1, one.duration + (leg.travel or 0) + leg.delay))
    limits: list[tuple[int, int, int]] = []
    if (longest := vehicle.route_duration_limit.maximum) is not None:
        limits.append((len(events) - 1, 0, -longest))
    boarded: dict[int, int] = {}
    for k, stop in enumerate(stops, start=1):
        if (longest := problem.shipments[stop.shipment].ride_time_limit) is not None:
            limits.append((k, boarded.setdefault(stop.shipment, k), -longest))

    opens = [each.windows[0].start if each.windows else problem.start_time for each in events]
    times = _least_times(opens, lags + limits) or _least_times(opens, lags)
    timed = (replace(stop, start_time=time) for stop, time in zip(stops, times[1:-1], strict=True))
    return Route(index, times[0], times[-1], tuple(timed))


def _least_times(opens: list[int], lags: list[tuple[int, int, int]]) -> list[int]:
    """By Bellman and Ford. Empty if the lags contradict each other."""
    times = opens.copy()
    for _ in range(2 + sum(lag[0] > lag[1] for lag in lags)):
        before = times.copy()
        for one, other, seconds in lags:
            times[other] = max(times[other], times[one] + seconds)
        if times == before:
            return times
    return []
