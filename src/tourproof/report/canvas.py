"""What all plots share: axes, colours, keys, and the notes that a page shows under the pointer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from tourproof.report.outcome import Outcome
from tourproof.report.wording import legible

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

Size = tuple[float, float]
"""In inches."""

WIDE = 12.0
INK, MUTED, ALARM = "#1c2530", "#66717e", "#c62828"
# No red, which marks what is skipped.
_VEHICLE_COLOURS = (
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#7B52AB"),
    *("#8C6D31", "#7CAE2E", "#D9742B", "#1B3A6B", "#17A8B5", "#8E2F66"),
)


@dataclass(frozen=True)
class Note:
    """About one mark of a plot. Marks of the same vehicle, or of the same stop, light up together."""

    lines: Sequence[str] = ()
    vehicle: int | None = None
    stop: int | None = None


NOTES: "WeakKeyDictionary[Artist, Sequence[Note]]" = WeakKeyDictionary()
"""One for each member of a collection, and one for any other artist."""


def vehicle_colour(row: int) -> str:
    return _VEHICLE_COLOURS[row % len(_VEHICLE_COLOURS)]


def as_text(name: str) -> str:
    """Between dollar signs, matplotlib would read a formula."""
    return legible(name).replace("$", r"\$")


def axes(ax: "Axes | None", size: Size) -> "Axes":
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=size, layout="constrained")
    return tidy(ax)


def tidy(ax: "Axes") -> "Axes":
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[:].set_color("0.75")
    ax.tick_params(color="0.75")
    ax.grid(color="0.92")
    ax.set_axisbelow(True)
    return ax


def inches_across(ax: "Axes") -> float:
    return float(ax.bbox.width / ax.figure.dpi)


def say_instead(ax: "Axes", text: str) -> "Axes":
    ax.text(0.5, 0.5, text, ha="center", transform=ax.transAxes, color=MUTED)
    ax.set_axis_off()
    return ax


def say_no_routes(ax: "Axes", outcome: Outcome) -> "Axes":
    return say_instead(ax, "No vehicle is used" if outcome.verdict else "No plan")


def key_above(ax: "Axes", entries: Mapping[str, Any], clearance: float = 0.0) -> None:
    """`clearance` is the room to leave for tick labels, in points."""
    from matplotlib.transforms import ScaledTranslation

    if entries:
        ax.legend(
            list(entries.values()),
            list(entries),
            loc="lower left",
            bbox_to_anchor=(0, 1),
            bbox_transform=ax.transAxes + ScaledTranslation(0, clearance / 72, ax.figure.dpi_scale_trans),
            ncols=max(2, int(inches_across(ax) * 1.05)),
            borderaxespad=0.1,
            columnspacing=1.0,
            handlelength=1.4,
            handletextpad=0.5,
            fontsize="small",
            frameon=False,
        )
