"""The files that `tourproof compare` writes once a study is done."""

import io
import math
from pathlib import Path
from typing import TYPE_CHECKING

from tourproof.analysis import plots
from tourproof.analysis.audit import contradictions
from tourproof.analysis.rows import printable, records
from tourproof.analysis.summary import SHIFT_SECONDS, summarize
from tourproof.analysis.tables import escape_markdown, to_latex, to_markdown
from tourproof.formats import write_atomically
from tourproof.model import InputError
from tourproof.report.canvas import tidy

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

MEAN_NOTE = (
    f"Mean time is geometric, shifted by {SHIFT_SECONDS:g} s. A run without a proof counts as its time limit."
)
_PICTURES = (".pdf", ".png", ".svg")
_MOST_PANELS, _PANELS_ACROSS = 12, 3
_CONDITIONS = {
    "time_limit": "Time limit (s)",
    "gap_limit": "Target gap",
    "threads": "Threads",
    "seed": "Seeds",
    "solver": "MIP solver",
    "versions": "Software",
    "hardware": "Hardware",
}


def write_markdown(study: "pd.DataFrame", path: Path) -> None:
    alarms = [f"**Contradiction:** {escape_markdown(each)}\n" for each in contradictions(study)]
    notes = "".join(f"- {escape_markdown(each)}\n" for each in _notes(study))
    write_atomically(path, "\n".join([*alarms, to_markdown(study), to_markdown(summarize(study)), notes]))


def write_latex(study: "pd.DataFrame", path: Path) -> None:
    alarms = [f"Contradiction: {each}" for each in contradictions(study)]
    comments = "".join(
        f"% {each}\n" for each in (r"\usepackage{booktabs,longtable}", *alarms, *_notes(study))
    )
    write_atomically(path, f"{comments}{to_latex(study)}\n\\bigskip\n{to_latex(summarize(study))}")


def conditions(study: "pd.DataFrame") -> dict[str, str]:
    """The settings, the software and the hardware, which a paper must state."""
    rows, found = records(study), {}
    for name, title in _CONDITIONS.items():
        values = dict.fromkeys(row[name] for row in rows if row[name] is not None)
        if texts := [f"{value:g}" if isinstance(value, float) else printable(value) for value in values]:
            found[title] = "; ".join(texts)
    return found


def _notes(study: "pd.DataFrame") -> list[str]:
    return [MEAN_NOTE, *(f"{title}: {text}" for title, text in conditions(study).items())]


def hardest(study: "pd.DataFrame") -> list[str]:
    """The instances to draw, in their order: all or, of too many, those that took longest."""
    seconds = study.groupby("instance", sort=False)["seconds"].sum()
    longest = seconds.nlargest(_MOST_PANELS).index
    return [name for name in seconds.index if name in longest]


def check_picture(path: Path) -> None:
    if path.suffix.lower() not in _PICTURES:
        raise InputError(f"Cannot draw a plot as {path.name}. End the name with {' or '.join(_PICTURES)}.")


def write_profile(study: "pd.DataFrame", path: Path) -> None:
    figure = _figure(*plots.SIZE)
    plots.plot_profile(study, figure.subplots())
    _save(figure, path)


def write_bounds(study: "pd.DataFrame", path: Path) -> None:
    rows, names, total = records(study), hardest(study), study["instance"].nunique()
    across = 2 if len(names) == 4 else min(len(names), _PANELS_ACROSS)
    down = math.ceil(len(names) / across)
    lines, labels = plots.bounds_key(rows)
    width = max(6.4, 3.8 * across)
    key_columns = plots.key_columns(labels, width)
    figure = _figure(width, 3.0 * down + 0.25 * math.ceil(len(labels) / key_columns) + 0.3)
    for position, name in enumerate(names, 1):
        plots.draw_bounds(tidy(figure.add_subplot(down, across, position)), rows, name)
    figure.legend(
        lines, labels, loc="outside lower center", ncols=key_columns, fontsize="small", frameon=False
    )
    if len(names) < total:
        figure.suptitle(f"The {len(names)} of {total} instances that took longest")
    _save(figure, path)


def _figure(width: float, height: float) -> "Figure":
    # Without pyplot, no window system is looked for.
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def _save(figure: "Figure", path: Path) -> None:
    from matplotlib import rc_context

    picture = io.BytesIO()
    # Publishers refuse the Type 3 fonts that are matplotlib's default.
    with rc_context({"pdf.fonttype": 42}):
        figure.savefig(picture, format=path.suffix[1:].lower(), dpi=160)
    write_atomically(path, picture.getvalue())
