"""A plan as tables: each route with its stops, and the skipped shipments."""

from xml.etree.ElementTree import Element

from tourproof.formats.response.metrics import Totals
from tourproof.formats.response.skipped import skipped_fields
from tourproof.model import Call, Itinerary, Problem, TimeWindow
from tourproof.report.canvas import vehicle_colour
from tourproof.report.markup import Content, table, tag
from tourproof.report.outcome import Outcome
from tourproof.report.schedule import extent, kind_of, miss_in_words
from tourproof.report.wording import (
    Units,
    amounts,
    call_name,
    number,
    preferred,
    shipment_name,
    shortened,
    vehicle_name,
)

_STOP_HEADINGS = ("Stop", "Time", "What", "Window", "In the route", "Travel", "Waiting", "Aboard after")
_MOST_OPEN_STOPS = 25


def _route_figures(itinerary: Itinerary, units: Units) -> dict[str, str]:
    route, totals = itinerary.route, Totals.of(itinerary)
    figures = {
        "Visits": str(len(itinerary.calls)),
        "Start": units.time(route.start_time),
        "End": units.time(route.end_time),
        "Travel": units.duration(totals.travel),
        "Waiting": units.duration(totals.wait),
        "Distance": units.distance(totals.meters),
        "Cost": number(sum(itinerary.costs.values())),
    }
    return {name: figure for name, figure in figures.items() if figure}


def vehicle_key(outcome: Outcome) -> Element:
    """A button for each route, to follow it by."""
    buttons = []
    for row, itinerary in enumerate(outcome.itineraries):
        name = vehicle_name(outcome.problem, itinerary.route.vehicle)
        buttons.append(tag("button", _swatch(row), shortened(name, 20), data_vehicle=itinerary.route.vehicle))
    return tag("div.vehicles", *buttons)


def _swatch(row: int) -> Element:
    return tag("i.swatch", style=f"background: {vehicle_colour(row)}")


def routes(outcome: Outcome) -> Element:
    """A line for each route, which opens to show its stops."""
    problem, units = outcome.problem, Units(outcome)
    is_open = sum(len(each.calls) for each in outcome.itineraries) <= _MOST_OPEN_STOPS
    headings = ("Vehicle", *_route_figures(outcome.itineraries[0], units))
    lines = [tag("div.line.headings", *(tag("span", each) for each in headings))]
    for row, itinerary in enumerate(outcome.itineraries):
        name = tag("span", _swatch(row), vehicle_name(problem, itinerary.route.vehicle))
        line = tag(
            "summary.line", name, *(tag("span", each) for each in _route_figures(itinerary, units).values())
        )
        stops = _stops(problem, itinerary, units)
        lines.append(
            tag("details", line, stops, open="" if is_open else None, data_route=itinerary.route.vehicle)
        )
    return tag("div.scrolls", tag("div.routes", *lines))


def _stops(problem: Problem, itinerary: Itinerary, units: Units) -> Element:
    route, vehicle = itinerary.route, problem.vehicles[itinerary.route.vehicle]

    def arrival(position: int) -> list[str]:
        leg = itinerary.transitions[position]
        return [units.duration(seconds) if seconds else "" for seconds in (leg.travel, leg.wait)]

    def aboard(position: int) -> str:
        loads = itinerary.transitions[position].loads
        return amounts(loads) or ("empty" if loads else "")

    events: list[tuple[int, str, list[Content]]] = [
        (route.start_time, "", ["Start", units.windows(vehicle.start_windows), None, "", "", aboard(0)])
    ]
    for position, call in enumerate(itinerary.calls):
        miss = miss_in_words(call, units)
        what = tag("span", call_name(problem, call), tag("b.miss", f" {miss}") if miss else None)
        strip = _strip(call, *extent(itinerary)) if units.has_times else None
        cells: list[Content] = [what, units.windows(call.visit.windows), strip]
        events.append(
            (call.stop.start_time, str(position + 1), [*cells, *arrival(position), aboard(position + 1)])
        )
    events.append((route.end_time, "", ["End", units.windows(vehicle.end_windows), None, *arrival(-1), ""]))
    for pause, request in zip(route.breaks, vehicle.breaks, strict=True):
        window = units.period(request.earliest_start, request.latest_start)
        events.append(
            (pause.start_time, "", [f"Break of {units.duration(pause.duration)}", window, None, "", "", ""])
        )
    events.sort(key=lambda event: event[0])
    rows = [[stop, units.time(time), *cells] for time, stop, cells in events]
    return table(_STOP_HEADINGS, rows, numeric=("Stop", "Travel", "Waiting"))


def _strip(call: Call, start: int, end: int) -> Element:
    """A visit within all of its windows, on the scale of its route."""

    def bar(kind: str, opens: int, closes: int) -> Element | None:
        left, right = (100 * (min(max(time, start), end) - start) / (end - start) for time in (opens, closes))
        is_seen = opens <= end and closes >= start
        return tag(f"i.{kind}", style=f"left: {left:.2f}%; width: {right - left:.2f}%") if is_seen else None

    windows = call.visit.windows or (TimeWindow(start, end),)
    visit = bar(kind_of(call), call.stop.start_time, call.stop.start_time + call.duration)
    return tag("span.strip", *(bar("window", *preferred(each)) for each in windows), visit)


def skipped(outcome: Outcome) -> Element:
    problem, units, rows = outcome.problem, Units(outcome), []
    indices = sorted(outcome.left_out, key=lambda index: not problem.shipments[index].is_mandatory)
    for index, fields in zip(indices, skipped_fields(problem, indices), strict=True):
        shipment = problem.shipments[index]
        windows = [window for visit in shipment.pickups or shipment.deliveries for window in visit.windows]
        codes = dict.fromkeys(reason["code"] for reason in fields["reasons"])
        rows.append(
            [
                str(index),
                shipment_name(problem, index),
                tag("b.miss", "mandatory") if shipment.penalty is None else number(shipment.penalty),
                amounts(shipment.demands),
                units.windows(windows),
                ", ".join(code.replace("_", " ").lower() for code in codes),
            ]
        )
    return table(("Index", "Shipment", "Penalty", "Load", "Window", "Reason"), rows, ("Index", "Penalty"))
