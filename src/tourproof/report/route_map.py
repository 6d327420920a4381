"""The routes as straight lines between their places. There is no base map, which would need a network."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from tourproof.formats.geometry import EARTH_RADIUS
from tourproof.model import InputError, Itinerary, Problem
from tourproof.report import canvas
from tourproof.report.canvas import NOTES, Note
from tourproof.report.outcome import Outcome, Solved, outcome_of
from tourproof.report.schedule import describe_call
from tourproof.report.wording import Units, call_name, counted, shipment_name, shortened, vehicle_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAP_SIZE = (5.7, 5.7)
_FEW_PLACES, _FEW_ROUTES, _MOST_LISTED = 30, 6, 5
_LABEL_POINTS = 7.5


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
        self.points, self.aspect = _projected(self.problem)
        self.width = float(np.ptp(self.points * (1, self.aspect), axis=0).max())
        self.is_sparse = len(self.points) <= _FEW_PLACES
        self.key: dict[str, Any] = {}
        self.names: dict[int, tuple[str, Note]] = {}

    def legs(self) -> None:
        from matplotlib.collections import LineCollection
        from matplotlib.colors import to_rgba
        from matplotlib.path import Path
        from matplotlib.transforms import Affine2D

        head = Path([(0.6, 0), (-0.5, 0.45), (-0.25, 0), (-0.5, -0.45), (0.6, 0)], closed=True)
        lines, colours, notes, heads, headed = [], [], [], [], []
        for row, itinerary in enumerate(self.outcome.itineraries):
            vehicle, name = itinerary.route.vehicle, vehicle_name(self.problem, itinerary.route.vehicle)
            for position, origin, target in _legs(self.problem, itinerary):
                leg = itinerary.transitions[position]
                # Many routes' legs to and from a depot would hide all else.
                is_faint = (
                    position in (0, len(itinerary.calls)) and len(self.outcome.itineraries) > _FEW_ROUTES
                )
                lines.append(self.points[[origin, target]])
                colours.append(to_rgba(canvas.vehicle_colour(row), 0.25 if is_faint else 0.9))
                figures = f"Leg: {self.units.distance(leg.meters)}, travel {self.units.duration(leg.travel)}"
                notes.append(Note([name, figures], vehicle))
                east, north = (lines[-1][1] - lines[-1][0]) * (1, self.aspect)
                if not is_faint and math.hypot(east, north) > self.width / 14:
                    heads.append(head.transformed(Affine2D().rotate(math.atan2(north, east))))
                    headed.append(len(lines) - 1)
        if lines:
            legs = LineCollection(
                lines, colors=colours, linewidths=1.6 if self.is_sparse else 1.1, label="legs"
            )
            NOTES[self.ax.add_collection(legs)] = notes
        if heads:
            x, y = np.array([lines[at].mean(axis=0) for at in headed]).T
            arrows = self.ax.scatter(x, y, 60 if self.is_sparse else 30, [colours[at] for at in headed], lw=0)
            arrows.set_paths(heads)
            NOTES[arrows] = [notes[at] for at in headed]

    def visits(self) -> None:
        here = defaultdict(list)
        for itinerary in self.outcome.itineraries:
            for call in itinerary.calls:
                here[call.visit.arrival].append(call)
        for is_pickup, kind, marker in ((True, "pickup", "^"), (False, "delivery", "o")):
            marks = []
            for row, itinerary in enumerate(self.outcome.itineraries):
                vehicle = itinerary.route.vehicle
                for position, call in enumerate(itinerary.calls):
                    if call.stop.is_pickup == is_pickup:
                        place = call.visit.arrival
                        lines = describe_call(self.problem, itinerary, position, self.units)
                        lines.append(vehicle_name(self.problem, vehicle))
                        others = [
                            call_name(self.problem, each)
                            for each in here[place][:_MOST_LISTED]
                            if each is not call
                        ]
                        lines += _listed("Also here", others, len(here[place]) - 1)
                        marks.append((place, canvas.vehicle_colour(row), Note(lines, vehicle, position)))
                        name = call.visit.label or shipment_name(self.problem, call.stop.shipment)
                        self.names.setdefault(place, (name, Note((), vehicle, position)))
            self._mark(kind, marks, marker, 1.25 if is_pickup else 1)

    def unvisited(self) -> None:
        has_plan, shipments = self.outcome.verdict is not None, self.problem.shipments
        indices = (
            self.outcome.left_out if has_plan else [k for k, each in enumerate(shipments) if not each.ignore]
        )
        marks = []
        for index in indices:
            name = shipment_name(self.problem, index)
            for visit in (*shipments[index].pickups, *shipments[index].deliveries):
                lines = [f"Skipped: {name}" if has_plan else name, *filter(None, [visit.label])]
                marks.append((visit.arrival, canvas.ALARM if has_plan else canvas.MUTED, Note(lines)))
                self.names.setdefault(visit.arrival, (visit.label or name, Note()))
        self._mark(
            "skipped" if has_plan else "visit", marks, "X" if has_plan else "o", 1.5 if has_plan else 1
        )

    def depots(self) -> None:
        used = [each.route.vehicle for each in self.outcome.itineraries]
        based = defaultdict(list)
        for index in used or range(len(self.problem.vehicles)):
            for place in {self.problem.vehicles[index].start, self.problem.vehicles[index].end}:
                if place is not None:
                    based[place].append(vehicle_name(self.problem, index))
        marks = [
            (place, canvas.INK, Note(["Start or end", *_listed("Of", names[:_MOST_LISTED], len(names))]))
            for place, names in based.items()
        ]
        self._mark("start or end", marks, "s", 1.5 if self.is_sparse else 2.5)

    def frame(self) -> None:
        ax = self.ax
        ax.set_aspect(self.aspect, adjustable="datalim")
        ax.margins(0.1 if self.is_sparse else 0.05)
        ax.spines[:].set_visible(True)
        ax.locator_params(nbins=5)
        ax.tick_params(length=0, labelsize="x-small", labelcolor=canvas.MUTED)
        if not self.problem.convention:
            ax.xaxis.set_major_formatter(lambda x, _: f"{round((x + 180) % 360 - 180, 6):z.9g}°")
            ax.yaxis.set_major_formatter(lambda y, _: f"{round(y, 6):z.9g}°")
            self._scale_bar()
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

    def _mark(self, kind: str, marks: Sequence[tuple[int, str, Note]], marker: str, scale: float) -> None:
        from matplotlib.lines import Line2D

        if marks:
            places, colours, notes = zip(*marks, strict=True)
            x, y = self.points[list(places)].T
            size = scale * (48 if self.is_sparse else 22)
            style: dict[str, Any] = {"edgecolors": "white", "linewidths": 0.6, "zorder": 4, "label": kind}
            NOTES[self.ax.scatter(x, y, size, list(colours), marker=marker, **style)] = notes
            colour = canvas.MUTED if kind in ("pickup", "delivery") else colours[0]
            self.key[kind] = Line2D([], [], marker=marker, color=colour, markeredgewidth=0, linestyle="")

    def _scale_bar(self) -> None:
        meters_per_degree = math.radians(EARTH_RADIUS) / self.aspect
        if (most := self.width * meters_per_degree / 4) < 1:
            return
        power = 10 ** math.floor(math.log10(most))
        meters = max(step * power for step in (1, 2, 5) if step * power <= most)
        left, foot = self.points[:, 0].min(), self.ax.get_xaxis_transform()
        self.ax.plot(
            [left, left + meters / meters_per_degree], [0.015] * 2, color=canvas.MUTED, transform=foot
        )
        text = f"{meters // 1000:,} km" if meters >= 1000 else f"{meters} m"
        self.ax.text(left, 0.025, text, size="x-small", color=canvas.MUTED, transform=foot)


def _projected(problem: Problem) -> tuple[Any, float]:
    """Each place's (x, y), and how much longer a unit of y is than one of x."""
    points = np.array(problem.travel.coordinates, dtype=float)
    if problem.convention:
        return points, 1.0
    latitude, longitude = points.T
    # Places on both sides of the date line belong side by side.
    longitude = min(longitude, longitude % 360, key=lambda each: round(float(np.ptp(each)), 6))
    middle = math.radians((latitude.min() + latitude.max()) / 2)
    return np.column_stack([longitude, latitude]), 1 / max(0.05, math.cos(middle))


def _legs(problem: Problem, itinerary: Itinerary) -> Iterator[tuple[int, int, int]]:
    """The position, the origin and the target of each transition that goes somewhere."""
    vehicle, visits = problem.vehicles[itinerary.route.vehicle], [call.visit for call in itinerary.calls]
    origins = [vehicle.start, *(visit.departure for visit in visits)]
    targets = [*(visit.arrival for visit in visits), vehicle.end]
    for position, (origin, target) in enumerate(zip(origins, targets, strict=True)):
        if origin is not None and target is not None and origin != target:
            yield position, origin, target


def _listed(heading: str, names: Sequence[str], total: int) -> list[str]:
    more = f" and {counted(total - len(names), 'other')}" if total > len(names) else ""
    return [f"{heading}: {', '.join(names)}{more}"] if names else []
