"""A row for each vehicle: what it does when, and under that the window of each visit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, Any

from tourproof.model import Itinerary, TimeWindow
from tourproof.report import canvas
from tourproof.report.canvas import NOTES, Note
from tourproof.report.outcome import Outcome, Solved, outcome_of
from tourproof.report.rows import CLEARANCE, Rows, shown_period
from tourproof.report.schedule import Span, describe_call, kind_of, soft_miss, spans
from tourproof.report.wording import Units, preferred, shipment_name, shortened, vehicle_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Each kind of span's colour, and its height. Heights are in points, at the plot's own size.
STYLES = {
    "travel": ("#97a3b1", 4.0),
    "waiting": ("#f3d58a", 4.0),
    "delay": ("#8c6d31", 4.0),
    "pickup": ("#12946b", 11.0),
    "delivery": ("#2470b3", 11.0),
    "break": ("#cdb8e6", 11.0),
}
_ABOVE, _BELOW, _FIRST_LANE, _LANE = 18.0, 10.0, 9.0, 3.2
_MOST_LANES, _MOST_LABELS = 10, 500
_LABEL_POINTS, _LONGEST_LABEL = 7.0, 28


@dataclass(frozen=True)
class _Window:
    """The window in which the visit at `position` starts."""

    position: int
    window: TimeWindow
    lane: int


def plot_timeline(result: Solved | Outcome, ax: "Axes | None" = None) -> "Axes":
    """Each vehicle's travel, waiting, visits and breaks. A line under a visit is the window for its start.

    Times are UTC dates or, for a benchmark, numbers in the file's units.
    """
    outcome = outcome_of(result)
    ax = canvas.axes(ax, timeline_size(outcome))
    if not outcome.itineraries:
        return canvas.say_no_routes(ax, outcome)
    if not outcome.has_times:
        return canvas.say_instead(ax, "Nothing in this problem takes time")
    windows, edges = _layout(outcome)
    baselines = [top + _ABOVE for top in edges[:-1]]
    rows = Rows(ax, outcome, baselines, edges[-1])
    ax.hlines(edges, 0, 1, transform=ax.get_yaxis_transform(), color="0.92", linewidth=0.8, zorder=0)
    key = _draw_spans(rows, outcome, baselines) | _draw_windows(rows, outcome, baselines, windows)
    units, visits = Units(outcome), sum(len(each.calls) for each in outcome.itineraries)
    for itinerary, baseline in zip(outcome.itineraries, baselines, strict=True):
        route = itinerary.route
        rows.beside(baseline, units.duration(route.end_time - route.start_time), route.vehicle)
        if visits <= _MOST_LABELS:
            _label_visits(rows, outcome, itinerary, baseline)
    canvas.key_above(ax, key, CLEARANCE)
    return ax


def timeline_size(outcome: Outcome) -> canvas.Size:
    return canvas.WIDE, (_layout(outcome)[1][-1] + (62 if len(outcome.itineraries) > 8 else 48)) / 72


def _layout(outcome: Outcome) -> tuple[list[list[_Window]], list[float]]:
    """Each row's windows, and the edges of the rows."""
    period = shown_period(outcome) if outcome.itineraries else (0, 0)
    windows = [list(_packed(itinerary, *period)) for itinerary in outcome.itineraries]
    lanes = [max((each.lane + 1 for each in row), default=0) for row in windows]
    return windows, list(accumulate((_ABOVE + _BELOW + _LANE * count for count in lanes), initial=0.0))


def _packed(itinerary: Itinerary, start: float, end: float) -> Iterator[_Window]:
    """Each distinct window takes the first free lane. One that spans the whole plot says nothing."""
    in_use = [
        (window, position)
        for position, call in enumerate(itinerary.calls)
        for window in call.visit.windows
        if window.start <= call.stop.start_time <= window.end
        if preferred(window)[0] > start or preferred(window)[1] < end
    ]
    taken_until = [-float("inf")] * _MOST_LANES
    lanes: dict[TimeWindow, int] = {}
    for window, position in sorted(in_use, key=lambda each: each[0].start):
        if window not in lanes:
            free = (lane for lane, until in enumerate(taken_until) if until < window.start)
            lanes[window] = lane = next(free, taken_until.index(min(taken_until)))
            taken_until[lane] = max(taken_until[lane], window.end + (end - start) / 200)
        yield _Window(position, window, lanes[window])


def _draw_spans(rows: Rows, outcome: Outcome, baselines: Sequence[float]) -> dict[str, Any]:
    from matplotlib.patches import Patch

    units, key = Units(outcome), {}
    boxes: dict[str, list[Any]] = {kind: [] for kind in STYLES}
    notes: dict[str, list[Note]] = {kind: [] for kind in STYLES}
    for itinerary, y in zip(outcome.itineraries, baselines, strict=True):
        for span in spans(itinerary):
            half = STYLES[span.kind][1] / 2
            # A visit that takes no time must still be seen.
            least = (rows.end - rows.start) / 400 if span.kind in ("pickup", "delivery") else 0
            boxes[span.kind].append(
                rows.box(span.start, max(span.end, span.start + least), y - half, y + half)
            )
            notes[span.kind].append(_note(outcome, itinerary, span, units))
    for kind, (colour, height) in STYLES.items():
        if boxes[kind]:
            outline = {"edgecolor": "white", "linewidth": 0.4, "zorder": 3} if height > 4 else {}
            rows.fill(boxes[kind], notes[kind], facecolor=colour, label=kind, **outline)
            key[kind] = Patch(color=colour)
    return key


def _note(outcome: Outcome, itinerary: Itinerary, span: Span, units: Units) -> Note:
    vehicle = itinerary.route.vehicle
    name = vehicle_name(outcome.problem, vehicle)
    if span.position is not None and span.kind in ("pickup", "delivery"):
        lines = describe_call(outcome.problem, itinerary, span.position, units)
        return Note([*lines, name], vehicle, span.position)
    lines = [
        f"{span.kind.capitalize()}, {units.duration(span.end - span.start)}",
        units.period(span.start, span.end),
    ]
    if span.position is not None and span.kind == "travel":
        lines.append(f"Leg: {units.distance(itinerary.transitions[span.position].meters)}")
    return Note([*lines, name], vehicle)


def _draw_windows(
    rows: Rows, outcome: Outcome, baselines: Sequence[float], windows: Sequence[Sequence[_Window]]
) -> dict[str, Any]:
    from matplotlib.lines import Line2D

    units = Units(outcome)
    hard, free, dots, colours, dot_colours, notes, soft_notes = [], [], [], [], [], [], []
    for itinerary, baseline, row in zip(outcome.itineraries, baselines, windows, strict=True):
        for each in row:
            call, y = itinerary.calls[each.position], baseline + _FIRST_LANE + _LANE * each.lane
            start = call.stop.start_time
            notes.append(_note(outcome, itinerary, Span(kind_of(call), start, start, each.position), units))
            free.append([(rows.x(time), y) for time in preferred(each.window)])
            dots.append((rows.x(start), y))
            colours.append(STYLES[kind_of(call)][0])
            dot_colours.append(canvas.ALARM if soft_miss(call) else colours[-1])
            if each.window.is_soft:
                ends = max(each.window.start, rows.start), min(each.window.end, rows.end)
                hard.append([(rows.x(time), y) for time in ends])
                soft_notes.append(notes[-1])
    if not dots:
        return {}
    rows.stroke(hard, soft_notes, color=canvas.MUTED, linewidth=0.7, linestyle=":")
    rows.stroke(free, notes, color=colours, linewidth=1.4, alpha=0.4, label="window")
    x, y_values = zip(*dots, strict=True)
    NOTES[rows.ax.scatter(x, y_values, 9, dot_colours, linewidths=0, zorder=4)] = notes
    dot: dict[str, Any] = {"marker": "o", "markersize": 3, "linewidth": 1}
    key = {"window, and start": Line2D([], [], color=STYLES["delivery"][0], **dot)}
    if hard:
        key["allowed at a cost"] = Line2D([], [], color=canvas.MUTED, linewidth=0.9, linestyle=":")
    if canvas.ALARM in dot_colours:
        key["early or late"] = Line2D([], [], color=canvas.ALARM, linestyle="", **dot)
    return key


def _label_visits(rows: Rows, outcome: Outcome, itinerary: Itinerary, baseline: float) -> None:
    """Each has the room up to the next visit, and goes without a label if that is too little."""
    per_second = 72 * canvas.inches_across(rows.ax) / (rows.end - rows.start) / (0.6 * _LABEL_POINTS)
    starts = [call.stop.start_time for call in itinerary.calls]
    for position, (start, following) in enumerate(pairwise([*starts, rows.end])):
        call, room = itinerary.calls[position], min(_LONGEST_LABEL, int((following - start) * per_second))
        name = shipment_name(outcome.problem, call.stop.shipment)
        if outcome.problem.convention:
            name = call.visit.label or name
        elif not outcome.problem.shipments[call.stop.shipment].label:
            name = str(call.stop.shipment)
        if room >= min(len(name), 6):
            text = canvas.as_text(shortened(name, room))
            label = rows.ax.text(rows.x(start), baseline - 7.5, text, size=_LABEL_POINTS, color=canvas.INK)
            label.set_in_layout(False)
            NOTES[label] = [Note((), itinerary.route.vehicle, position)]
