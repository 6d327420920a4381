"""Tables as CSV, Markdown and LaTeX. In each, a name is text and never a formula, a tag or a command."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

from tourproof.analysis.layout import Column, lay_out
from tourproof.analysis.rows import COLUMNS, Row, printable
from tourproof.formats.exports import inert

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS_ON_A_PAGE = 40
_LATEX = {
    **{special: f"\\{special}" for special in "&%$#_{}"},
    # After a line's end or a rule, a bracket or a star would be read as that command's option.
    **{special: f"{{{special}}}" for special in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
}


def to_csv(rows: Iterable[Row]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    writer.writerows([_csv_cell(row[name]) for name in COLUMNS] for row in rows)
    return text.getvalue()


def _csv_cell(value: object) -> object:
    return inert(printable(value)) if isinstance(value, str) else value


def to_markdown(table: "pd.DataFrame", columns: Sequence[str] | None = None) -> str:
    """A study, its summary or any other table, as a Markdown table.

    Without `columns`, a study shows its main figures, and any other table all of its columns.
    """
    shown = lay_out(table, columns)
    header, *lines = _aligned(shown, escape_markdown, missing="-")
    rule = [
        "-" * (len(heading) - 1) + (":" if column.is_numeric else "-")
        for column, heading in zip(shown, header, strict=True)
    ]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in (header, rule, *lines))


def escape_markdown(text: str) -> str:
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"[\\`*_\[\]|~$]", r"\\\g<0>", text)


def to_latex(table: "pd.DataFrame", columns: Sequence[str] | None = None) -> str:
    """As `to_markdown`, for LaTeX with booktabs: a `tabular`, or beyond 40 rows a `longtable`."""
    shown = lay_out(table, columns)
    # Runs are grouped by instance, which is named once for each group.
    names = shown[0].cells if shown and shown[0].name == "instance" else []
    repeats = {index for index in range(1, len(names)) if names[index] == names[index - 1]}
    header, *lines = _aligned(shown, _escape_latex, missing="--")
    body = []
    for index, cells in enumerate(lines):
        if index in repeats:
            cells[0] = " " * len(cells[0])
        elif repeats and index:
            body.append(r"\addlinespace")
        body.append(" & ".join(cells) + r" \\")
    is_long = len(lines) > _MOST_ROWS_ON_A_PAGE
    kind = "longtable" if is_long else "tabular"
    alignment = "".join("r" if column.is_numeric else "l" for column in shown)
    head = [rf"\begin{{{kind}}}{{{alignment}}}", r"\toprule", " & ".join(header) + r" \\", r"\midrule"]
    if is_long:
        head.append(r"\endhead")
    return "\n".join([*head, *body, r"\bottomrule", rf"\end{{{kind}}}", ""])


def _escape_latex(text: str) -> str:
    return re.sub("-(?=-)", "-{}", text.translate(str.maketrans(_LATEX)))


def _aligned(columns: Sequence[Column], escape: Callable[[str], str], missing: str) -> list[list[str]]:
    """The heading and the rows, padded so that the source reads as a table too."""
    padded = []
    for column in columns:
        cells = [escape(cell) or missing for cell in (column.heading, *column.cells)]
        width = max(3, *map(len, cells))
        padded.append([cell.rjust(width) if column.is_numeric else cell.ljust(width) for cell in cells])
    return [list(line) for line in zip(*padded, strict=True)] or [[]]
