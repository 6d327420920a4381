"""Time windows, of visits and of vehicles."""

from collections.abc import Sequence
from itertools import pairwise

from tourproof.validate.request.message import Message
from tourproof.validate.request.report import Report

_EARLY, _LATE = "cost_per_hour_before_soft_start_time", "cost_per_hour_after_soft_end_time"
# The codes of a time before 1970, and of one outside the model's span.
_CODES = {
    "start_time": (2800, 2804),
    "end_time": (2801, 2804),
    "soft_start_time": (2802, 2819),
    "soft_end_time": (2803, 2820),
}


def check_windows(report: Report, windows: Sequence[Message]) -> None:
    for window in windows:
        _check_window(report, window)
        for rate, code in ((_EARLY, 2817), (_LATE, 2818)):
            if len(windows) > 1 and getattr(window, rate):
                report.add(
                    code, window.at(rate), "only a lone window can be soft. Remove this, or the others."
                )
    for earlier, later in pairwise(windows):
        if earlier.end_time is None or later.start_time is None or later.start_time <= earlier.end_time:
            report.add(
                2812,
                later.path,
                "must start after the previous window ends. Sort or merge the windows.",
                earlier.path,
            )


def _check_window(report: Report, window: Message) -> None:
    for name, (invalid, code) in _CODES.items():
        time = getattr(window, name)
        if time is not None and time < 0:
            report.add(invalid, window.at(name), "is before 1970. Give a later time.")
        elif report.span and time is not None and not report.span[0] <= time <= report.span[1]:
            report.add(
                code,
                window.at(name),
                "is outside the model's span. Move it, or set global_start_time and global_end_time around "
                "it (unset, they span the year 1970).",
            )
    report.ordered(window, "start_time", "end_time", 2805)
    report.ordered(window, "start_time", "soft_start_time", 2813)
    report.ordered(window, "soft_end_time", "end_time", 2816)
    report.amount(window, _EARLY, 2806)
    report.amount(window, _LATE, 2807)
    report.soft(window, "soft_start_time", _EARLY, 2810, 2808)
    report.soft(window, "soft_end_time", _LATE, 2811, 2809)
