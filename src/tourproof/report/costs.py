"""The cost of a plan, by the field of the request that causes it."""

from typing import TYPE_CHECKING

from tourproof.report import canvas
from tourproof.report.canvas import NOTES, Note
from tourproof.report.outcome import Outcome, Solved, outcome_of
from tourproof.report.wording import number, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_costs(result: Solved | Outcome, ax: "Axes | None" = None) -> "Axes":
    """A bar for each entry of `result.costs`, the largest first."""
    outcome = outcome_of(result)
    ax = canvas.axes(ax, costs_size(outcome))
    if not outcome.verdict or not outcome.verdict.costs:
        return canvas.say_instead(ax, "The plan costs nothing" if outcome.verdict else "No plan")
    costs, total = sorted(outcome.verdict.costs.items(), key=lambda each: -each[1]), outcome.verdict.cost
    bars = ax.barh(range(len(costs)), [amount for _, amount in costs], height=0.3, color="#2470b3")
    longest = int(canvas.inches_across(ax) * 16)
    for row, (bar, (key, amount)) in enumerate(zip(bars, costs, strict=True)):
        # The names are long paths, so each stands above its bar.
        name = canvas.as_text(shortened(key.removeprefix("model."), longest))
        share = f"{number(amount)}  ({amount / total:.0%})"
        ax.text(0, row - 0.26, name, size="small")
        ax.text(1, row - 0.26, share, size="small", ha="right", transform=ax.get_yaxis_transform())
        NOTES[bar] = [Note([key, share])]
    ax.barh(range(len(costs)), total, height=0.3, color="#e9edf1", zorder=0)
    ax.set(xlim=(0, total), ylim=(len(costs) - 0.7, -0.65))
    ax.set_axis_off()
    return ax


def costs_size(outcome: Outcome) -> canvas.Size:
    return 5.7, 0.1 + 0.42 * max(1, len(outcome.verdict.costs) if outcome.verdict else 0)
