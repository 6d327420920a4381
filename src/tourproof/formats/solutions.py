"""A plan from any source: a response, a solution of VROOM's, or a benchmark's, which has no times."""

import math
import os
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from tourproof.formats.benchmarks.lines import NUMBER, Line, split_lines
from tourproof.formats.benchmarks.outline import Outline
from tourproof.formats.documents import Source, load_document, parse_document
from tourproof.formats.plans import parse_plan
from tourproof.formats.text import name_of, read_text
from tourproof.formats.vroom import is_solution
from tourproof.model import Fault, InputError, Plan, Problem, Route, Stop, Visit
from tourproof.validate import check_plan
from tourproof.validate.legs import Legs, Place

_ROUTE = re.compile(r"^[ \t]*route[ \t]*#?[ \t]*(\d+)[ \t]*:(.*)", re.IGNORECASE | re.MULTILINE)
_TOUR = re.compile(r"^[ \t]*TOUR_SECTION", re.IGNORECASE | re.MULTILINE)
_CORDEAU = re.compile(r"\s*+[\d.]++[ \t]*+\n\s*+\d++[ \t]++\d")
_COST = re.compile(rf"cost\s*:?\s*({NUMBER.pattern})", re.IGNORECASE | re.ASCII)


class _Tour(NamedTuple):
    line: Line
    vehicle: int
    """Its index. Among equal vehicles, it does not count."""
    places: list[float]


_Solution = tuple[list[_Tour], float | None]
"""The tours, and the cost that the file states."""


def read_plan(source: Source, problem: Problem, encoding: str | None = None) -> tuple[Plan, list[str]]:
    """The plan, and any warnings. One that breaks rules is read; a malformed one raises InputError."""
    if not isinstance(source, str | os.PathLike):
        return _timed_plan(load_document(source), problem), []
    text, name = read_text(source, encoding), name_of(source)
    layouts = ((_ROUTE.search, _vrplib), (_TOUR.search, _tsplib), (_CORDEAU.match, _cordeau))
    if not (parse := next((parse for fits, parse in layouts if fits(text)), None)):
        return _timed_plan(parse_document(text, name), problem), []
    try:
        if problem.convention is None:
            raise InputError(
                "a solution without times fits only a benchmark file. Give the plan as a response."
            )
        tours, stated = parse(split_lines(text), problem)
        plan = _plan(tours, problem)
    except InputError as error:
        faults = (Fault(each.message, ", ".join(filter(None, (name, each.field)))) for each in error.faults)
        raise InputError(*faults) from None
    cost = check_plan(problem, plan).cost
    # PyVRP states some costs in tenths, and some as the sum of arcs that are rounded to thousandths.
    if stated is None or any(abs(stated / scale - cost) <= 0.051 for scale in (1, 10, 1000)):
        return plan, []
    if math.isclose(stated / 1000, cost, rel_tol=1e-5):
        return plan, []
    convention = problem.convention.description
    return plan, [f"The solution file states a cost of {stated:.10g}. It is {cost:.10g} by {convention}."]


def _timed_plan(document: Any, problem: Problem) -> Plan:
    from tourproof.formats.vroom.solution import parse_solution

    return parse_solution(document, problem) if is_solution(document) else parse_plan(document, problem)


def _vrplib(lines: list[Line], problem: Problem) -> _Solution:
    """The nodes are numbered from 0, the depots first and then the others in the benchmark file's order."""
    tours, stated = [], None
    for line in lines:
        if match := _ROUTE.match(line.text):
            number, *places = Line(line.number, (match[1], *match[2].split())).values()
            tours.append(_Tour(line, int(number) - 1, places))
        elif match := _COST.fullmatch(line.text):
            stated = float(match[1])
        elif line.is_numeric or re.match(r"(?i)route(?![a-z])", line.text):
            raise line.error("is part of no route. Write each route on one line, as in `Route #1: 5 3 7`.")
    return tours, stated


def _tsplib(lines: list[Line], problem: Problem) -> _Solution:
    """A cycle through the nodes, which are numbered from 1. It may begin anywhere."""
    file = Outline(lines, ("NAME", "COMMENT", "TYPE", "DIMENSION", "TOUR_SECTION"), "TOUR_SECTION".__eq__)
    file.require("TOUR_SECTION")
    nodes = [value for row in file.sections["TOUR_SECTION"] for value in row.values()]
    while nodes[-1:] == [-1]:
        nodes.pop()
    places = {float(visit.label): visit.arrival for each in problem.shipments for visit in each.deliveries}
    depots = [k for k, node in enumerate(nodes) if node not in places]
    if len(depots) != 1 or len(problem.vehicles) != 1:
        raise file.error(
            "TOUR_SECTION", "must be one tour of a TSP, with its first node once and no unknown node."
        )
    cycle = nodes[depots[0] + 1 :] + nodes[: depots[0]]
    return [_Tour(file.heads["TOUR_SECTION"], 0, [places[node] for node in cycle])], None


def _cordeau(lines: list[Line], problem: Problem) -> _Solution:
    """The cost, and for each route its depot, vehicle, duration and load, and the customers from 1."""
    header, *body = lines
    depots = len({vehicle.start for vehicle in problem.vehicles})
    tours = []
    for line in body:
        values = Line(line.number, tuple(re.sub(r"\([^()]*\)", " ", line.text).split())).values()
        if len(values) < 4:
            raise line.error("needs a depot, a vehicle, a duration and a load, and then the customers.")
        based = [k for k, vehicle in enumerate(problem.vehicles) if vehicle.start == values[0] - 1]
        if values[1] not in range(1, len(based) + 1):
            raise line.error(f"there is no vehicle {values[1]:g} at depot {values[0]:g}. Number both from 1.")
        # The depot stands at the route's ends as 0, or under its own number.
        home = (0, len(problem.shipments) + values[0])
        places = [node + depots - 1 for node in values[4:] if node not in home]
        tours.append(_Tour(line, based[int(values[1]) - 1], places))
    return tours, header.values()[0]


def _plan(tours: Sequence[_Tour], problem: Problem) -> Plan:
    depots = {vehicle.start for vehicle in problem.vehicles}
    stops = {
        visit.arrival: Stop(index, is_pickup, alternative, 0)
        for index, shipment in enumerate(problem.shipments)
        for is_pickup in (True, False)
        for alternative, visit in enumerate(shipment.visits(is_pickup))
        if visit.arrival not in depots
    }
    reloads = any(visit.arrival in depots for each in problem.shipments for visit in each.pickups)
    are_equal = len({replace(vehicle, label="") for vehicle in problem.vehicles}) == 1 and all(
        each.allowed_vehicles is None for each in problem.shipments
    )
    routes: list[Route] = []
    for line, vehicle, places in (tour for tour in tours if tour.places):
        if not (are_equal or vehicle in range(len(problem.vehicles))):
            raise line.error(
                f"there is no vehicle {vehicle + 1}. Give each route its vehicle's number, from 1."
            )
        if unknown := [each for each in places if each not in stops and not (reloads and each in depots)]:
            raise line.error(
                f"there is no customer {unknown[0]:g}. Number them {min(stops)} to {max(stops)}, "
                "without the depot."
            )
        calls: list[Stop] = []
        for trip in (list(run) for is_depot, run in groupby(places, depots.__contains__) if not is_depot):
            served = [stops[int(place)] for place in trip]
            calls += [replace(stop, is_pickup=True) for stop in served if reloads] + served
        if calls:
            routes.append(_timed(problem, len(routes) if are_equal else vehicle, calls))
    return Plan(tuple(routes))


def _timed(problem: Problem, index: int, stops: Sequence[Stop]) -> Route:
    """The earliest times that keep the limits on rides and on the route, if there are any such times.

    That is enough for a benchmark, where no cost depends on time and a visit has one window.
    """
    vehicle = problem.vehicles[min(index, len(problem.vehicles) - 1)]
    visits = [problem.shipments[stop.shipment].visits(stop.is_pickup)[stop.alternative] for stop in stops]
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
