"""What each vehicle has aboard through its route, against its capacity."""

from itertools import pairwise
from typing import TYPE_CHECKING

from tourproof.model import InputError, Itinerary, LoadLimit
from tourproof.report import canvas
from tourproof.report.canvas import Note
from tourproof.report.outcome import Outcome, Solved, outcome_of
from tourproof.report.rows import CLEARANCE, Rows
from tourproof.report.wording import Units, shortened, vehicle_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FILLED = 0.8
"""The share of a row's height that stands for a full vehicle."""


def plot_loads(result: Solved | Outcome, kind: str | None = None, ax: "Axes | None" = None) -> "Axes":
    """One kind of load on each vehicle over time. Each row is scaled to its vehicle's capacity.

    Without `kind`, it is the one that comes nearest to a capacity.
    """
    outcome = outcome_of(result)
    kinds = load_kinds(outcome)
    if kind is not None and kind not in kinds and outcome.itineraries:
        raise InputError(
            f"The plan carries no {kind!r}. Its kinds of load are: {', '.join(kinds) or 'none'}."
        )
    ax = canvas.axes(ax, loads_size(outcome))
    if not outcome.itineraries:
        return canvas.say_no_routes(ax, outcome)
    if not kinds:
        return canvas.say_instead(ax, "No loads")
    count = len(outcome.itineraries)
    rows = Rows(ax, outcome, [row + 0.55 for row in range(count)], count)
    _draw(rows, outcome, kinds[0] if kind is None else kind)
    return ax


def loads_size(outcome: Outcome) -> canvas.Size:
    count = len(outcome.itineraries)
    return canvas.WIDE, (count * 22 + 62 if count > 8 else count * 34 + 48) / 72


def load_kinds(outcome: Outcome) -> list[str]:
    """Those that the plan carries, the tightest first."""
    fullness: dict[str, float] = {}
    for itinerary in outcome.itineraries:
        for kind in itinerary.transitions[0].loads:
            if peak := _peak(itinerary, kind):
                capacity = _limit(outcome, itinerary, kind).maximum
                fullness[kind] = max(fullness.get(kind, 0), peak / capacity if capacity else 0)
    return sorted(fullness, key=lambda kind: (-fullness[kind], kind))


def _draw(rows: Rows, outcome: Outcome, kind: str) -> None:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    units, highest = Units(outcome), max(_peak(each, kind) for each in outcome.itineraries)
    steps, notes, colours, rooms, room_notes, soft_lines, soft_notes = [], [], [], [], [], [], []
    for row, itinerary in enumerate(outcome.itineraries):
        route, limit, floor = itinerary.route, _limit(outcome, itinerary, kind), row + 0.95
        name, scale = vehicle_name(outcome.problem, route.vehicle), _FILLED / (limit.maximum or highest)
        of = "" if limit.maximum is None else f" of {limit.maximum:,}"
        # A load changes at the end of its visit.
        times = [*(each.start_time for each in itinerary.transitions), route.end_time]
        if not units.has_times:
            times = list(range(len(times)))
        for transition, (start, end) in zip(itinerary.transitions, pairwise(times), strict=True):
            if load := transition.loads.get(kind, 0):
                steps.append(rows.box(start, end, floor - load * scale, floor))
                lines = [f"{load:,}{of} {kind}", units.period(start, end), name]
                notes.append(Note(lines, route.vehicle))
                colours.append(canvas.vehicle_colour(row))
        if limit.maximum:
            rooms.append(rows.box(times[0], times[-1], floor - _FILLED, floor))
            room_notes.append(Note([f"Capacity: {limit.maximum:,} {kind}", name], route.vehicle))
        if limit.cost_per_unit_above_soft and limit.soft_maximum * scale <= _FILLED:
            y = floor - limit.soft_maximum * scale
            soft_lines.append([(rows.x(times[0]), y), (rows.x(times[-1]), y)])
            soft_notes.append(Note([f"Soft maximum: {limit.soft_maximum:,} {kind}", name], route.vehicle))
        peak = _peak(itinerary, kind)
        share = f"{peak / limit.maximum:.0%}" if limit.maximum else f"{peak:,.6g}"
        rows.beside(row + 0.55, f"peak {share}", route.vehicle)
    rows.fill(rooms, room_notes, facecolor="#e9edf1", label="capacity")
    rows.fill(steps, notes, facecolor=colours, edgecolor="face", linewidth=0.3, label="load")
    rows.stroke(soft_lines, soft_notes, color=canvas.INK, linewidth=0.7, linestyle="--")
    key = {
        f"{canvas.as_text(shortened(kind, 40))} aboard": Patch(color=canvas.MUTED),
        **({"capacity": Patch(color="#e9edf1")} if rooms else {}),
        **({"soft maximum": Line2D([], [], color=canvas.INK, linewidth=0.7, ls="--")} if soft_lines else {}),
    }
    canvas.key_above(rows.ax, key, CLEARANCE)


def _limit(outcome: Outcome, itinerary: Itinerary, kind: str) -> LoadLimit:
    return outcome.problem.vehicles[itinerary.route.vehicle].load_limits.get(kind, LoadLimit())


def _peak(itinerary: Itinerary, kind: str) -> int:
    return max(each.loads.get(kind, 0) for each in itinerary.transitions)
