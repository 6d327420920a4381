"""The routes on a plain ground. There is no base map, which would need a network."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from tourproof.formats.geometry import EARTH_RADIUS
from tourproof.formats.paths import transition_paths, with_paths_at_hand
from tourproof.model import InputError
from tourproof.report import canvas
from tourproof.report.canvas import NOTES, Note
from tourproof.report.outcome import Outcome, Solved, outcome_of
from tourproof.report.plane import Plane
from tourproof.report.schedule import describe_call, kind_of
from tourproof.report.wording import Units, call_name, listed, shipment_name, shortened, vehicle_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAP_SIZE = (5.7, 5.7)
_FEW_PLACES, _FEW_ROUTES, _MANY_PLACES = 30, 6, 300
_LABEL_POINTS = 7.5

_Mark = tuple[int, str, Note]
"""A place, a colour and a note."""


def plot_routes(result: Solved | Outcome, ax: "Axes | None" = None) -> "Axes":
    """A map of the routes and of the skipped shipments. Without a plan, it shows the places alone.

    Its coordinates are longitude and latitude, or a benchmark's x and y.
    """
    outcome = outcome_of(result)
    if not outcome.problem.travel.coordinates:
        raise InputError("There are no coordinates to draw a map from. `plot_timeline` shows the routes.")
    drawing = _Map(canvas.axes(ax, MAP_SIZE), outcome)
    drawing.legs()
    drawing.visits()
    drawing.unvisited()
    drawing.depots()
    drawing.frame()
    drawing.labels()
    return drawing.ax


class _Map:
    def __init__(self, ax: "Axes", outcome: Outcome) -> None:
        self.ax, self.outcome, self.problem, self.units = ax, outcome, outcome.problem, Units(outcome)
        if outcome.verdict:
            self.problem = with_paths_at_hand(self.problem, outcome.verdict)
        self.plane = Plane(self.problem)
        self.points = self.plane.places
        self.is_sparse = len(self.points) <= _FEW_PLACES
        self.key: dict[str, Any] = {}
        self.names: dict[int, tuple[str, Note]] = {}

    def legs(self) -> None:
        from matplotlib.collections import LineCollection
        from matplotlib.colors import to_rgba
        from matplotlib.path import Path
        from matplotlib.transforms import Affine2D

        head = Path([(0.6, 0), (-0.5, 0.45), (-0.25, 0), (-0.5, -0.45), (0.6, 0)], closed=True)
        itineraries, lines, colours, notes, heads, headed = self.outcome.itineraries, [], [], [], [], {}
        for row, itinerary in enumerate(itineraries):
            vehicle, name = itinerary.route.vehicle, vehicle_name(self.problem, itinerary.route.vehicle)
            for position, path in enumerate(transition_paths(self.problem, itinerary)):
                if len(path) < 2:
                    continue
                leg = itinerary.transitions[position]
                # Many routes' legs to and from a depot would hide all else.
                is_faint = position in (0, len(itinerary.calls)) and len(itineraries) > _FEW_ROUTES
                lines.append(self.plane.project(path))
                colours.append(to_rgba(canvas.vehicle_colour(row), 0.3 if is_faint else 0.9))
                figures = f"Leg: {self.units.distance(leg.meters)}, travel {self.units.duration(leg.travel)}"
                notes.append(Note([name, figures], vehicle))
                length, middle, angle = self.plane.halfway(lines[-1])
                if not is_faint and length > self.plane.width / 14:
                    heads.append(head.transformed(Affine2D().rotate(angle)))
                    headed[len(lines) - 1] = middle
        if lines:
            legs = LineCollection(
                lines, colors=colours, linewidths=1.6 if self.is_sparse else 1.1, label="legs"
            )
            NOTES[self.ax.add_collection(legs)] = notes
        if heads:
            x, y = zip(*headed.values(), strict=True)
            arrows = self.ax.scatter(x, y, 60 if self.is_sparse else 30, [colours[at] for at in headed], lw=0)
            arrows.set_paths(heads)
            NOTES[arrows] = [notes[at] for at in headed]

    def visits(self) -> None:
        here: dict[int, list[str]] = defaultdict(list)
        for itinerary in self.outcome.itineraries:
            for call in itinerary.calls:
                here[call.visit.arrival].append(call_name(self.problem, call))
        marks: dict[str, list[_Mark]] = {"pickup": [], "delivery": []}
        for row, itinerary in enumerate(self.outcome.itineraries):
            vehicle = itinerary.route.vehicle
            for position, call in enumerate(itinerary.calls):
                place, lines = (
                    call.visit.arrival,
                    describe_call(self.problem, itinerary, position, self.units),
                )
                lines.append(vehicle_name(self.problem, vehicle))
                if others := [name for name in here[place] if name != lines[0]]:
                    lines.append(f"Also here: {listed(others)}")
                marks[kind_of(call)].append(
                    (place, canvas.vehicle_colour(row), Note(lines, vehicle, position))
                )
                name = call.visit.label or shipment_name(self.problem, call.stop.shipment)
                self.names.setdefault(place, (name, Note((), vehicle, position)))
        self._mark("pickup", marks["pickup"], "^", 1.25)
        self._mark("delivery", marks["delivery"], "o", 1)

    def unvisited(self) -> None:
        has_plan, shipments, marks = self.outcome.verdict is not None, self.problem.shipments, []
        wanted = [index for index, each in enumerate(shipments) if not each.ignore]
        for index in self.outcome.left_out if has_plan else wanted:
            name = shipment_name(self.problem, index)
            for visit in (*shipments[index].pickups, *shipments[index].deliveries):
                lines = [f"Skipped: {name}" if has_plan else name, *filter(None, [visit.label])]
                marks.append((visit.arrival, canvas.ALARM if has_plan else canvas.MUTED, Note(lines)))
                self.names.setdefault(visit.arrival, (visit.label or name, Note()))
        if has_plan:
            self._mark("skipped", marks, "X", 1.5 if self.is_sparse else 3)
        else:
            self._mark("visit", marks, "o", 1)

    def depots(self) -> None:
        used = [each.route.vehicle for each in self.outcome.itineraries]
        based = defaultdict(list)
        for index in used or range(len(self.problem.vehicles)):
            for place in {self.problem.vehicles[index].start, self.problem.vehicles[index].end}:
                if place is not None:
                    based[place].append(vehicle_name(self.problem, index))
        marks = [
            (place, canvas.INK, Note(["Start or end", f"Of {listed(names)}"]))
            for place, names in based.items()
        ]
        self._mark("start or end", marks, "s", 1.5 if self.is_sparse else 3)

    def frame(self) -> None:
        ax = self.ax
        ax.set_aspect(self.plane.aspect, adjustable="datalim")
        ax.margins(0.1 if self.is_sparse else 0.05)
        ax.spines[:].set_visible(True)
        ax.locator_params(nbins=5)
        ax.tick_params(length=0, labelsize="x-small", labelcolor=canvas.MUTED)
        if not self.problem.convention:
            ax.xaxis.set_major_formatter(lambda x, _: f"{round((x + 180) % 360 - 180, 6):z.9g}°")
            ax.yaxis.set_major_formatter(lambda y, _: f"{round(y, 6):z.9g}°")
            self._scale_bar()
        if self.outcome.problem.travel.path and not self.problem.travel.path:
            ax.set_xlabel("The road server failed, so the legs are drawn straight.", color=canvas.ALARM)
        canvas.key_above(ax, self.key)

    def labels(self) -> None:
        """Where places are few, each gets its name on the first side on which that covers no other."""
        if not self.is_sparse:
            return
        self.ax.apply_aspect()
        at = self.ax.transData.transform(self.points) * 72 / self.ax.figure.dpi
        left_edge, right_edge = self.ax.bbox.intervalx * 72 / self.ax.figure.dpi
        taken = [(x - 3, x + 3, y - 3, y + 3) for x, y in at]
        for place, (name, note) in self.names.items():
            (x, y), name = at[place], shortened(name, 22)
            width = 0.55 * _LABEL_POINTS * len(name)
            for right, up in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
                x0, x1 = sorted((x + 4 * right, x + (4 + width) * right))
                y0, y1 = sorted((y + 2 * up, y + (2 + _LABEL_POINTS) * up))
                is_free = not any(x0 < a1 and a0 < x1 and y0 < b1 and b0 < y1 for a0, a1, b0, b1 in taken)
                if is_free and left_edge < x0 and x1 < right_edge:
                    taken.append((x0, x1, y0, y1))
                    self._label(name, place, right, up, note)
                    break

    def _label(self, name: str, place: int, right: int, up: int, note: Note) -> None:
        label = self.ax.annotate(
            canvas.as_text(name),
            tuple(self.points[place]),
            (4 * right, 2 * up),
            textcoords="offset points",
            ha="left" if right > 0 else "right",
            va="bottom" if up > 0 else "top",
            size=_LABEL_POINTS,
            color=canvas.INK,
            in_layout=False,
            zorder=6,
        )
        NOTES[label] = [note]

    def _mark(self, kind: str, marks: Sequence[_Mark], marker: str, scale: float) -> None:
        from matplotlib.lines import Line2D

        if marks:
            places, colours, notes = zip(*marks, strict=True)
            x, y = self.points[list(places)].T
            size = scale * (48 if self.is_sparse else 22 * min(1, _MANY_PLACES / len(self.points)) ** 0.5)
            style: dict[str, Any] = {"edgecolors": "white", "linewidths": 0.6, "zorder": 4, "label": kind}
            NOTES[self.ax.scatter(x, y, size, list(colours), marker=marker, **style)] = notes
            colour = canvas.MUTED if kind in ("pickup", "delivery") else colours[0]
            self.key[kind] = Line2D([], [], marker=marker, color=colour, markeredgewidth=0, linestyle="")

    def _scale_bar(self) -> None:
        meters_per_degree = math.radians(EARTH_RADIUS) / self.plane.aspect
        if (most := self.plane.width * meters_per_degree / 4) < 1:
            return
        power = 10 ** math.floor(math.log10(most))
        meters = max(step * power for step in (1, 2, 5) if step * power <= most)
        left, foot = self.points[:, 0].min(), self.ax.get_xaxis_transform()
        self.ax.plot(
            [left, left + meters / meters_per_degree], [0.015] * 2, color=canvas.MUTED, transform=foot
        )
        text = f"{meters // 1000:,} km" if meters >= 1000 else f"{meters} m"
        self.ax.text(left, 0.025, text, size="x-small", color=canvas.MUTED, transform=foot)
