"""The frame of a plot with time across, and a row for each used vehicle."""

from collections.abc import Sequence
from datetime import UTC
from typing import TYPE_CHECKING, Any

from tourproof.report.canvas import MUTED, NOTES, Note, as_text, inches_across, vehicle_colour
from tourproof.report.outcome import Outcome
from tourproof.report.schedule import extent
from tourproof.report.wording import DAY, shortened, utc, vehicle_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CLEARANCE = 18.0
"""The points that the times above the rows take."""
_LONGEST_NAME = 24
_LAST_SECOND = 253_402_300_799  # Of the year 9999.
_MARGIN_POINTS = 62


def shown_period(outcome: Outcome) -> tuple[float, float]:
    """The routes with a margin, and not the request's horizon, which is often a whole year.

    Where nothing takes time, stops are counted instead.
    """
    if not outcome.has_times:
        stops = max(len(each.transitions) for each in outcome.itineraries)
        return -stops / 50, stops
    start, end = extent(*outcome.itineraries)
    margin = (end - start) // 50 + 3
    return start - margin, min(end + margin, _LAST_SECOND)


class Rows:
    """Row k has its name at y = `baselines[k]`. y runs downward, to `bottom`."""

    def __init__(self, ax: "Axes", outcome: Outcome, baselines: Sequence[float], bottom: float) -> None:
        from matplotlib import dates

        self.ax, (self.start, self.end) = ax, shown_period(outcome)
        if not outcome.has_times:
            self._origin, self._unit = 0.0, 1
            ax.locator_params(axis="x", integer=True)
            ax.xaxis.set_major_formatter(lambda x, _: f"stop {x:.0f}" if x > 0 else "")
        elif convention := outcome.problem.convention:
            self._origin, self._unit = 0.0, convention.seconds_per_unit
        else:
            self._origin, self._unit = float(dates.date2num(utc(0))), DAY  # type: ignore[no-untyped-call]
            self._show_clock()
        ax.set(xlim=(self.x(self.start), self.x(self.end)), ylim=(bottom, 0))
        ax.tick_params(length=0, labeltop=True, labelbottom=len(baselines) > 8)
        ax.spines[:].set_visible(False)
        ax.grid(False, axis="y")
        self._name_vehicles(outcome, baselines)
        # The margin has one width in every plot, so that their times line up on a page.
        ax.annotate(" ", (1, 0.5), (_MARGIN_POINTS, 0), xycoords="axes fraction", textcoords="offset points")

    def x(self, moment: float) -> float:
        """A matplotlib date or, for a benchmark, a time in the file's units."""
        return self._origin + moment / self._unit

    def box(self, start: float, end: float, top: float, bottom: float) -> list[tuple[float, float]]:
        left, right = self.x(start), self.x(end)
        return [(left, top), (right, top), (right, bottom), (left, bottom)]

    def fill(self, shapes: Sequence[Any], notes: Sequence[Note], **style: Any) -> None:
        from matplotlib.collections import PolyCollection

        if shapes:
            marks = PolyCollection(shapes, **{"linewidth": 0, **style})
            NOTES[self.ax.add_collection(marks, autolim=False)] = notes

    def stroke(self, lines: Sequence[Any], notes: Sequence[Note], **style: Any) -> None:
        from matplotlib.collections import LineCollection

        if lines:
            NOTES[self.ax.add_collection(LineCollection(lines, **style), autolim=False)] = notes

    def beside(self, baseline: float, text: str, vehicle: int) -> None:
        """A figure in the right margin."""
        at_right = self.ax.get_yaxis_transform()
        label = self.ax.text(
            1.008, baseline, text, transform=at_right, va="center", size="small", color=MUTED
        )
        label.set_in_layout(False)
        NOTES[label] = [Note((), vehicle)]

    def _show_clock(self) -> None:
        from matplotlib import dates

        most = max(4, int(1.6 * inches_across(self.ax)))
        locator = dates.AutoDateLocator(UTC, minticks=3, maxticks=max(8, most))  # type: ignore[no-untyped-call]
        clock = ["%Y", "%b", "%b %d", "%H:%M", "%H:%M", "%H:%M:%S"]
        midnight = ["%Y", "%Y", "%b %d", "%b %d", "%H:%M", "%H:%M:%S"]
        formatter = dates.ConciseDateFormatter(locator, UTC, clock, None, midnight, False)  # type: ignore[no-untyped-call]
        self.ax.xaxis_date(UTC)
        self.ax.xaxis.set(major_locator=locator, major_formatter=formatter)

    def _name_vehicles(self, outcome: Outcome, baselines: Sequence[float]) -> None:
        ax, vehicles = self.ax, [each.route.vehicle for each in outcome.itineraries]
        names = [vehicle_name(outcome.problem, vehicle) for vehicle in vehicles]
        notes = [Note([name], vehicle) for name, vehicle in zip(names, vehicles, strict=True)]
        ax.set_yticks(baselines, [as_text(shortened(name, _LONGEST_NAME)) for name in names])
        ax.tick_params(axis="y", pad=9)
        for label, note in zip(ax.get_yticklabels(), notes, strict=True):
            NOTES[label] = [note]
        colours = [vehicle_colour(row) for row in range(len(names))]
        edge: dict[str, Any] = {"transform": ax.get_yaxis_transform(), "clip_on": False}
        NOTES[ax.scatter([0] * len(names), baselines, 40, colours, linewidths=0, zorder=5, **edge)] = notes
