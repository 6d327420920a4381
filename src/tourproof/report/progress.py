"""The best cost and the lower bound over the time of a run."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

from tourproof.formulations.ledger import Progress
from tourproof.report import canvas
from tourproof.report.canvas import NOTES, Note
from tourproof.report.outcome import Outcome, Solved, outcome_of
from tourproof.report.wording import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PROGRESS_SIZE = (5.7, 2.7)
BOUND_DASHES = (0, (4, 2))
_MOST_DOTS = 60

Curve = list[tuple[float, float]]


def plot_progress(result: Solved | Outcome, ax: "Axes | None" = None) -> "Axes":
    """The best plan's cost and the lower bound over time. The optimum lies in the band between them."""
    outcome = outcome_of(result)
    ax = canvas.axes(ax, PROGRESS_SIZE)
    skips = outcome.verdict.skipped_mandatory if outcome.verdict else 0
    costs, bounds = curves(outcome.history, skips)
    if outcome.status == "infeasible" or not (costs or bounds):
        return canvas.say_instead(ax, "No plan and no bound")
    key = {}
    styles = (("best plan", costs, "#2470b3", "-"), ("lower bound", bounds, "#d55e00", BOUND_DASHES))
    for name, curve, colour, dashes in styles:
        if curve:
            [key[f"{name} {number(curve[-1][1])}"]] = ax.step(
                *zip(*curve, strict=True), where="post", color=colour, linestyle=dashes
            )
            dots = _improvements(curve)
            x, y = zip(*dots, strict=True)
            notes = [
                Note([f"{name.capitalize()}: {number(value)}", f"after {at:.2f} s"]) for at, value in dots
            ]
            NOTES[ax.scatter(x, y, 18, colour, linewidths=0, zorder=3)] = notes
    bound_at = dict(bounds)
    if both := [(at, bound_at[at], cost) for at, cost in costs if at in bound_at]:
        times, below, above = zip(*both, strict=True)
        ax.fill_between(times, below, above, step="post", color="#2470b3", alpha=0.08, linewidth=0)
    ax.set(xlabel="Time (s)", ylabel="Cost")
    ax.set_xlim(0, 1.03 * max(0.01, outcome.seconds))
    ax.margins(y=0.08)
    ax.yaxis.set_major_formatter("{x:,.10g}")
    canvas.key_above(ax, key)
    return ax


def curves(history: Iterable[Progress], skips: int | None) -> tuple[Curve, Curve]:
    """The costs and the bounds. Costs compare only among plans that skip equally many mandatory shipments."""
    points = [point for point in history if point.skipped_mandatory in (None, skips)]
    costs = [(point.seconds, point.cost) for point in points if point.cost is not None]
    # Zero is the bound of a run that has proved nothing yet, and would only squeeze the picture.
    return costs, [(point.seconds, point.lower_bound) for point in points if 0 < point.lower_bound < math.inf]


def _improvements(curve: Curve) -> Curve:
    changes = [point for at, point in enumerate(curve) if not at or point[1] != curve[at - 1][1]]
    return changes[:: -math.ceil(len(changes) / _MOST_DOTS)]
