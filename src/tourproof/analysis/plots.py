"""Performance profiles, and bounds over time. matplotlib is imported only when something is drawn."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from tourproof.analysis.rows import Row, records
from tourproof.analysis.summary import performance_ratios
from tourproof.formulations.ledger import Progress
from tourproof.model import InputError
from tourproof.report.canvas import as_text, axes, inches_across
from tourproof.report.progress import BOUND_DASHES, curves
from tourproof.report.wording import shortened

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

SIZE = (6.4, 4.4)
# Okabe and Ito's colours, which colour-blind readers can tell apart. The markers are for print in grey.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "os^DvPX*"
_LONGEST_NAME = 60


def plot_profile(study: "pd.DataFrame", ax: "Axes | None" = None) -> "Axes":
    """Dolan and Moré's performance profile of the time to a proof.

    A formulation's curve at x is the share of the instances that it proves within x times the time of the
    fastest formulation. Each seed counts as an instance.
    """
    ratios = performance_ratios(study)
    ax = axes(ax, SIZE)
    worst = max((each for row in ratios.values() for each in row if each < math.inf), default=1.0)
    right = max(2.0, worst**1.1)
    for index, row in enumerate(ratios.values()):
        steps = sorted({1.0, *(each for each in row if each < math.inf)})
        shares = [sum(each <= step for each in row) / len(row) for step in steps]
        marked = list(range(0, len(steps), math.ceil(len(steps) / 8)))
        ax.step([*steps, right], [*shares, shares[-1]], where="post", markevery=marked, **_style(index))
    ax.set_xscale("log", base=2)
    ax.set(xlim=(right**-0.02, right), ylim=(-0.03, 1.03))
    ax.set(xlabel="Time to a proof, as a multiple of the fastest", ylabel="Share of instances proved")
    if right < 4:
        ax.set_xticks([each for each in (1, 1.25, 1.5, 2, 3) if each <= right])
    ax.xaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_major_formatter("{x:.0%}")
    _key_below(ax, *_key(ratios))
    return ax


def plot_bounds(study: "pd.DataFrame", instance: str | None = None, ax: "Axes | None" = None) -> "Axes":
    """The best cost (solid) and the lower bound (dashed) of each run on one instance, over time.

    `instance` may be left out if the study has only one.
    """
    rows = records(study, "instance", "formulation", "history")
    names = list(dict.fromkeys(row["instance"] for row in rows))
    if instance is None and len(names) == 1:
        instance = names[0]
    if instance is None or instance not in names:
        raise InputError(f"Name one of the study's instances: {', '.join(names)}.")
    ax = axes(ax, SIZE)
    draw_bounds(ax, rows, instance)
    _key_below(ax, *bounds_key(rows))
    return ax


def draw_bounds(ax: "Axes", rows: list[Row], instance: str) -> None:
    formulations = list(dict.fromkeys(row["formulation"] for row in rows))
    runs = [row for row in rows if row["instance"] == instance and row["history"]]
    skips = min(
        (p.skipped_mandatory for row in runs for p in row["history"] if p.cost is not None), default=0
    )
    for row in runs:
        draw_history(ax, row["history"], skips, formulations.index(row["formulation"]))
    ax.set(xlabel="Time (s)", ylabel="Cost", title=as_text(shortened(instance, _LONGEST_NAME)))
    ax.set_xlim(left=0)
    ax.ticklabel_format(axis="y", useOffset=False)
    if not ax.lines:
        ax.text(0.5, 0.5, "No plan and no bound", ha="center", transform=ax.transAxes, color="grey")
        ax.set(xticks=[], yticks=[])


def draw_history(ax: "Axes", history: Iterable[Progress], skips: int, index: int) -> None:
    """One run's two curves, in the style of the formulation with this index. A marker ends each."""
    for curve, dashes in zip(curves(history, skips), ("-", BOUND_DASHES), strict=True):
        if curve:
            seconds, values = zip(*curve, strict=True)
            ax.step(seconds, values, where="post", linestyle=dashes, markevery=[-1], **_style(index))


def bounds_key(rows: list[Row]) -> tuple[list["Line2D"], list[str]]:
    from matplotlib.lines import Line2D

    lines, labels = _key(dict.fromkeys(row["formulation"] for row in rows))
    kinds = [Line2D([], [], color="grey", linestyle=dashes) for dashes in ("-", BOUND_DASHES)]
    return [*lines, *kinds], [*labels, "best plan", "lower bound"]


def key_columns(labels: list[str], inches: float) -> int:
    """About fourteen characters fit in an inch, and the sample of a line takes as much as nine."""
    return max(1, min(len(labels), int(14 * inches / (max(map(len, labels), default=0) + 9))))


def _style(index: int) -> dict[str, Any]:
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "markersize": 5,
        "markerfacecolor": "white",
        "linewidth": 1.5,
    }


def _key(formulations: Iterable[str]) -> tuple[list["Line2D"], list[str]]:
    from matplotlib.lines import Line2D

    labels = [as_text(shortened(name, _LONGEST_NAME)) for name in formulations]
    return [Line2D([], [], **_style(index)) for index in range(len(labels))], labels


def _key_below(ax: "Axes", lines: list["Line2D"], labels: list[str]) -> None:
    """Inside the axes, long names would hide the curves."""
    ax.legend(
        lines,
        labels,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4,
        ncols=key_columns(labels, inches_across(ax)),
        fontsize="small",
        frameon=False,
    )
