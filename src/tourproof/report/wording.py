"""How plots and pages spell names, numbers and times."""

import math
import unicodedata
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta
from decimal import ROUND_FLOOR, Decimal

from tourproof.model import Call, Problem, TimeWindow
from tourproof.report.outcome import Outcome

DAY = 86_400
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_UNWRITABLE = {"Cc", "Cs", "Zl", "Zp"}
# XML forbids the first two. The others would reverse the text that follows a label.
_DISRUPTIVE = {*"\ufffe\uffff", *map(chr, range(0x202A, 0x202F)), *map(chr, range(0x2066, 0x206A))}


def legible(text: str) -> str:
    """On one line, with control characters spelled out."""
    if text.isprintable():
        return text
    return "".join(
        repr(c)[1:-1] if c in _DISRUPTIVE or unicodedata.category(c) in _UNWRITABLE else c for c in text
    )


def shortened(text: str, most: int) -> str:
    """The middle goes, since labels often differ only at their ends."""
    text = legible(text)
    if len(text) <= most:
        return text
    tail = (most - 1) // 3
    return f"{text[: most - 1 - tail]}…{text[len(text) - tail :]}"


def number(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:.4g}" if 0 < abs(value) < 1 else f"{value:z,.2f}"


def at_most(value: float | None) -> str:
    """Rounded down, so that a bound stays true."""
    if value is None or not math.isfinite(value):
        return number(value)
    exact = Decimal(f"{value:.12g}")
    last_digit = exact.adjusted() - 3 if 0 < abs(value) < 1 else -2
    return number(float(exact.scaleb(-last_digit).to_integral_value(ROUND_FLOOR).scaleb(last_digit)))


def percent(gap: float | None, status: str) -> str:
    """Only a proof is shown as no gap at all."""
    if gap is None:
        return "-"
    if status == "optimal":
        return "0%"
    return "< 0.01%" if gap < 1e-4 else f"{gap:.2%}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = 5) -> str:
    more = f" and {counted(len(names) - most, 'other')}" if len(names) > most else ""
    return ", ".join(shortened(name, 60) for name in names[:most]) + more


def amounts(loads: Mapping[str, int], sign: str = "") -> str:
    return ", ".join(f"{amount:{sign},} {kind}" for kind, amount in loads.items() if amount)


def vehicle_name(problem: Problem, index: int) -> str:
    label = problem.vehicles[index].label
    return label if label and not problem.convention else f"Vehicle {label or index}"


def shipment_name(problem: Problem, index: int) -> str:
    return problem.shipments[index].label or f"shipment {index}"


def call_name(problem: Problem, call: Call) -> str:
    name, place = shipment_name(problem, call.stop.shipment), call.visit.label
    return f"{'Pick up' if call.stop.is_pickup else 'Deliver'} {name}" + (
        f" at {place}" if place and place != name else ""
    )


class Units:
    """UTC and kilometers for a request, and a benchmark's own units. Times that mean nothing are empty."""

    def __init__(self, outcome: Outcome) -> None:
        problem, routes = outcome.problem, [each.route for each in outcome.itineraries]
        self._per_unit = problem.convention.seconds_per_unit if problem.convention else None
        self.has_times, self._end = outcome.has_times, problem.end_time
        times = [time for route in routes for time in (route.start_time, route.end_time)]
        self._day = min(times, default=problem.start_time) // DAY
        self._is_one_day = max(times, default=problem.start_time) // DAY == self._day

    @property
    def note(self) -> str:
        if self._per_unit:
            return "Times are in the file's units."
        return f"Times are UTC, {'on' if self._is_one_day else 'from'} {utc(self._day * DAY):%Y-%m-%d}."

    def time(self, moment: int) -> str:
        if self._per_unit:
            return self.duration(moment)
        clock = f"{utc(moment):%H:%M:%S}"
        return clock if self._is_one_day and moment // DAY == self._day else f"{utc(moment):%b %d} {clock}"

    def period(self, start: int, end: int) -> str:
        if not self.has_times:
            return ""
        times = self.time(start), self.time(end)
        if start % 60 == end % 60 == 0:
            return " to ".join(each.removesuffix(":00") for each in times)
        return " to ".join(times)

    def windows(self, windows: Sequence[TimeWindow]) -> str:
        texts = []
        for window in windows:
            start, end = preferred(window)
            soft = f", at no cost {self.period(start, end)}" if window.is_soft else ""
            is_closed = window.start > self._end
            texts.append("closed" if is_closed else self.period(window.start, window.end) + soft)
        return "; ".join(texts)

    def duration(self, seconds: int) -> str:
        if not self.has_times:
            return ""
        if self._per_unit:
            return f"{seconds / self._per_unit:,.2f}".rstrip("0").rstrip(".")
        if seconds < 60:
            return f"{seconds} s"
        if seconds < 600 and seconds % 60:
            return f"{seconds // 60} min {seconds % 60:02} s"
        hours, minutes = divmod(round(seconds / 60), 60)
        return f"{hours:,} h {minutes:02} min" if hours else f"{minutes} min"

    def distance(self, meters: float) -> str:
        if self._per_unit:
            return f"{meters:,.1f}"
        return f"{meters:.0f} m" if meters < 1000 else f"{meters / 1000:,.1f} km"


def utc(moment: int) -> datetime:
    return _EPOCH + timedelta(seconds=moment)


def preferred(window: TimeWindow) -> tuple[int, int]:
    """The part of a window in which a start costs nothing."""
    start = window.soft_start if window.cost_per_hour_early else None
    end = window.soft_end if window.cost_per_hour_late else None
    return window.start if start is None else start, window.end if end is None else end
