"""VROOM's time has no end, and a request's lasts a year at most."""

from collections.abc import Sequence
from dataclasses import dataclass

from tourproof.formats.conversion.canonical import duration, timestamp
from tourproof.formats.vroom.entry import Window, error
from tourproof.formats.vroom.parts import Task, Vehicle
from tourproof.validate.request.report import YEAR

_MARGIN = 120 * 86_400
"""Of a longer time, at least this much is kept before the first window closes and after the last opens."""
_LAST = 253_402_300_799 - YEAR


@dataclass(frozen=True, slots=True)
class Horizon:
    start: int
    end: int
    """The request's own end is a second later, so that whatever takes its whole span fits in no route."""

    @property
    def span(self) -> int:
        return self.end + 1 - self.start

    def duration(self, seconds: int) -> str:
        return duration(min(seconds, self.span))

    def within(self, windows: Sequence[Window]) -> list[Window]:
        """Cut to the horizon, in order, and joined where they touch."""
        kept: list[Window] = []
        for start, end in sorted((max(start, self.start), min(end, self.end)) for start, end in windows):
            if start > end:
                continue
            if kept and start <= kept[-1][1] + 1:
                kept[-1] = kept[-1][0], max(end, kept[-1][1])
            else:
                kept.append((start, end))
        return kept

    def windows(self, windows: Sequence[Window]) -> list[dict[str, str]]:
        return [{"startTime": timestamp(a), "endTime": timestamp(b)} for a, b in self.within(windows)]


def horizon_of(vehicles: Sequence[Vehicle], tasks: Sequence[Task]) -> Horizon:
    shifts = [each.window or (0, _LAST + YEAR) for each in vehicles]
    start, end = min(shift[0] for shift in shifts), max(shift[1] for shift in shifts)
    if end - start >= YEAR:
        windows = [*shifts, *(each for task in tasks for each in task.windows)]
        windows += [each for vehicle in vehicles for pause in vehicle.breaks for each in pause.windows()]
        windows = [(a, b) for a, b in windows if a <= end and b >= start]
        opening, closing = max(a for a, _ in windows), min(b for _, b in windows)
        start = max(start, min(opening, closing) - _MARGIN)
        if min(end, opening + _MARGIN) - start >= YEAR:
            raise error(
                "time_windows",
                f"one closes at {closing} and another opens at {opening}, which no year can span. "
                "Count all times in seconds from one origin.",
            )
        end = min(end, start + YEAR - 1)
    if start > _LAST:
        raise error("time_windows", f"the times begin at {start}. Give seconds, and not milliseconds.")
    return Horizon(start, end)
