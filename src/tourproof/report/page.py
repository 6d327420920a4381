"""The report of one run."""

from functools import partial
from xml.etree.ElementTree import Element

from tourproof.report import headline, listings
from tourproof.report.costs import costs_size, plot_costs
from tourproof.report.loads import load_kinds, loads_size, plot_loads
from tourproof.report.markup import Content, card, document, facts, notices, tag, tile
from tourproof.report.outcome import Outcome
from tourproof.report.progress import PROGRESS_SIZE, plot_progress
from tourproof.report.route_map import MAP_SIZE, plot_routes
from tourproof.report.svg import picture
from tourproof.report.timeline import plot_timeline, timeline_size
from tourproof.report.wording import Units, counted, number

_MOST_LOAD_PLOTS = 6
_BETWEEN_PLOTS = 0.4
_STATISTICS = {"lp_bound": "LP bound", "build_seconds": "Building (s)", "solve_seconds": "Solving (s)"}


def result_page(outcome: Outcome) -> str:
    problem = outcome.problem
    title = problem.label or "Routing problem"
    size = f"{counted(len(problem.shipments), 'shipment')}, {counted(len(problem.vehicles), 'vehicle')}"
    header = tag("header", tag("h1", title), tag("p.note", f"{size}. {headline.travel_note(outcome)}."))
    return document(title, header, run_view(outcome))


def run_view(outcome: Outcome) -> Element:
    status = tag(f"b.status.{outcome.status}", outcome.status)
    return tag(
        "article.run",
        tag("p.verdict", status, headline.meaning(outcome)),
        tag("dl.tiles", *(tile(*each) for each in headline.figures(outcome))),
        notices("alarm", headline.alarms(outcome)),
        notices("warning", outcome.warnings),
        _overview(outcome),
        *(_plan(outcome) if outcome.itineraries else ()),
        card("Skipped shipments", listings.skipped(outcome)) if outcome.left_out else None,
        _statistics(outcome),
    )


def _overview(outcome: Outcome) -> Element:
    cards, has_map = [], bool(outcome.problem.travel.coordinates)
    if outcome.verdict:
        cards.append(card("Costs", picture("Costs", partial(plot_costs, outcome), costs_size(outcome))))
    if outcome.verdict or outcome.lower_bound:
        name = "Cost and bound over time"
        width, height = PROGRESS_SIZE
        if has_map and outcome.verdict:  # Together, the two cards are as high as the map.
            height = max(height, MAP_SIZE[1] - costs_size(outcome)[1] - _BETWEEN_PLOTS)
        cards.append(card(name, picture(name, partial(plot_progress, outcome), (width, height))))
    if not has_map:
        return tag("div.pair", *cards)
    the_map = card(
        "Map", picture("Map", partial(plot_routes, outcome), MAP_SIZE), listings.vehicle_key(outcome)
    )
    return tag("div.pair", the_map, tag("div.stack", *cards))


def _plan(outcome: Outcome) -> list[Content]:
    kinds = load_kinds(outcome)
    loads = [
        picture(f"Loads: {kind}", partial(plot_loads, outcome, kind), loads_size(outcome))
        for kind in kinds[:_MOST_LOAD_PLOTS]
    ]
    cut = f"The {len(loads)} tightest of {len(kinds)} kinds. Routes lists all." if kinds[len(loads) :] else ""
    return [
        _timeline(outcome) if outcome.has_times else None,
        card("Loads", *loads, note=cut) if loads else None,
        card("Routes", listings.routes(outcome)),
    ]


def _timeline(outcome: Outcome) -> Element:
    timeline = picture("Timeline", partial(plot_timeline, outcome), timeline_size(outcome))
    advice = "Point at anything for its details, and click to follow one vehicle."
    return card("Timeline", timeline, note=f"{Units(outcome).note} {advice}")


def _statistics(outcome: Outcome) -> Element | None:
    known = {
        _STATISTICS.get(name, name.replace("_", " ").capitalize()): (
            f"{value:,}" if isinstance(value, int) else number(value)
        )
        for name, value in outcome.statistics.items()
        if isinstance(value, int | float)
    }
    return card("Model and search", facts(known)) if known else None
