"""`tourproof compare`."""

import shutil
import textwrap
from collections.abc import Callable
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tourproof.cli import options as arg
from tourproof.cli.output import plain, print_json, print_table, reporting_errors, say

if TYPE_CHECKING:
    import pandas as pd

    from tourproof.analysis.layout import Column
    from tourproof.analysis.rows import Row
    from tourproof.analysis.study import Study
    from tourproof.formats.options import Reading

CONTRADICTED = 1
_WIDTH, _BETWEEN_COLUMNS, _NARROWEST_NAME = 100, 3, 12
# What a table that is too wide gives up, in this order, before it folds its names.
_DISPENSABLE = ("nodes", "root_bound", "lp_bound")


@click.command()
@click.argument("inputs", metavar="INPUT...", type=arg.PATH, nargs=-1, required=True)
@click.option(
    "--formulations",
    required=True,
    multiple=True,
    metavar="A,B",
    help="Each a name, with any settings: cpsat-vehicle:breaks=transitions.",
)
@click.option("--seeds", default="0", metavar="N,M", help="Run each formulation once with each seed.")
@arg.time_limit
@click.option("--threads", default=1, metavar="N", help="For each run. Default: 1.")
@arg.gap
@arg.solver
@arg.reading
@click.option(
    "--out", type=arg.PATH, metavar="CSV", help="Save each row here. The same command again resumes."
)
@click.option("--markdown", type=arg.PATH, metavar="FILE", help="Write the tables as Markdown.")
@click.option("--latex", type=arg.PATH, metavar="FILE", help="Write the tables as LaTeX.")
@click.option(
    "--plot-profile", type=arg.PATH, metavar="FILE", help="Draw the performance profile, as PDF, PNG or SVG."
)
@click.option(
    "--plot-bounds", type=arg.PATH, metavar="FILE", help="Draw costs and bounds over time, likewise."
)
@click.option(
    "--report", type=arg.PATH, metavar="HTML", help="Write a page with the tables, plots and best plans."
)
@click.option("--scheduler", metavar="ADDRESS", help="Spread the runs over this dask.distributed cluster.")
@arg.as_json
def compare(
    inputs: tuple[Path, ...],
    formulations: tuple[str, ...],
    seeds: str,
    time_limit: float | None,
    threads: int,
    gap: float,
    solver: str | None,
    reading: "Reading",
    out: Path | None,
    markdown: Path | None,
    latex: Path | None,
    plot_profile: Path | None,
    plot_bounds: Path | None,
    report: Path | None,
    scheduler: str | None,
    as_json: bool,
) -> None:
    """Run formulations side by side.

    Each INPUT is a request, a benchmark file, or a folder of them. The exit status is 1 if one formulation's
    plan refutes another's proof.
    """
    with reporting_errors(as_json):
        from tourproof.analysis import contradictions, outputs, summarize
        from tourproof.analysis.instances import files_of, read_instances
        from tourproof.analysis.jobs import plan_jobs
        from tourproof.analysis.rows import records
        from tourproof.analysis.study import open_study

        writers: list[tuple[Path | None, Callable[[pd.DataFrame, Path], None]]] = [
            (markdown, outputs.write_markdown),
            (latex, outputs.write_latex),
            (plot_profile, outputs.write_profile),
            (plot_bounds, outputs.write_bounds),
            (report, lambda _, path: study.write_report(path, problems)),
        ]
        for picture in filter(None, (plot_profile, plot_bounds)):
            outputs.check_picture(picture)
        _check_outputs(out, [path for path, _ in writers if path], files_of(inputs))
        problems = read_instances(inputs, reading)
        jobs = plan_jobs(
            problems,
            ",".join(formulations),
            _seeds(seeds),
            time_limit=time_limit,
            threads=threads,
            gap=gap,
            solver=solver,
        )
        with open_study(jobs, out) as study:
            _finish(study, scheduler, out, as_json)
        table = study.table()
        found = contradictions(table)
        try:
            # The files come first: they must not be lost to a closed pipe.
            for path, write in writers:
                if path:
                    write(table, path)
        finally:
            if as_json:
                runs, summary = records(table.drop(columns="history")), records(summarize(table))
                print_json({"runs": runs, "summary": summary, "contradictions": found})
            else:
                _print_study(table)
            for sentence in found:
                say(error=True)
                say(f"CONTRADICTION: {sentence}", error=True)
    if found:
        raise SystemExit(CONTRADICTED)


def _seeds(text: str) -> list[int]:
    from tourproof.model import InputError

    try:
        return [int(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"The seeds are {text!r}. List whole numbers, such as 0,1,2.") from None


def _check_outputs(out: Path | None, others: list[Path], inputs: list[Path]) -> None:
    from tourproof.analysis.journal import journal_path

    paths = [out, *others] if out else others
    for path in paths:
        arg.check_output(path, *inputs)
    arg.check_distinct([*paths, journal_path(out)] if out else paths)


def _finish(study: "Study", scheduler: str | None, out: Path | None, as_json: bool) -> None:
    from tourproof.analysis.journal import journal_path

    total = len(study.jobs)
    if out and study.rows:
        say(f"Resuming: {len(study.rows)} of {total} runs are in {journal_path(out)}.", error=True)
    try:
        study.finish(scheduler, _announcer(study))
    except KeyboardInterrupt:
        if study.rows and not as_json:
            _print_study(study.table())
        advice = "Run the same command again to resume." if out else "With --out, a study can be resumed."
        say(f"{len(study.rows)} of {total} runs are done. {advice}", error=True)
        raise


def _announcer(study: "Study") -> Callable[["Row"], None]:
    from tourproof.analysis.rows import run_name

    def announce(row: "Row") -> None:
        took = "" if row["seconds"] is None else f" in {row['seconds']:.2f} s"
        what = f"{row['instance']}, {run_name(row)}: {row['status']}{took}"
        say(f"[{len(study.rows)}/{len(study.jobs)}] {what}", error=True)

    return announce


def _print_study(study: "pd.DataFrame") -> None:
    from tourproof.analysis import summarize
    from tourproof.analysis.layout import lay_out
    from tourproof.analysis.outputs import MEAN_NOTE
    from tourproof.analysis.rows import records, run_name

    _print_columns(lay_out(study))
    say()
    _print_columns(lay_out(summarize(study)))
    say(MEAN_NOTE)
    messages: dict[str, list[Row]] = {}
    for row in records(study):
        if row["message"]:
            messages.setdefault(row["message"], []).append(row)
    for message, (first, *others) in messages.items():
        runs = f"{first['instance']}, {run_name(first)}" + (f" and {len(others)} more" if others else "")
        for line in ("", *textwrap.wrap(plain(f"{runs}: {message}"), _WIDTH, subsequent_indent="  ")):
            say(line)


def _print_columns(columns: list["Column"]) -> None:
    room = min(_WIDTH, shutil.get_terminal_size((_WIDTH, 0)).columns)
    widths = {column.name: max(map(len, (column.heading, *column.cells))) for column in columns}

    def is_too_wide() -> bool:
        return sum(widths.values()) + _BETWEEN_COLUMNS * (len(widths) - 1) > room

    for name in _DISPENSABLE:
        if is_too_wide():
            widths.pop(name, None)
    columns = [column for column in columns if column.name in widths]
    names = [column.name for column in columns if not column.is_numeric]
    while is_too_wide() and widths[widest := max(names, key=widths.__getitem__)] > _NARROWEST_NAME:
        widths[widest] -= 1
    cells = [[_folded(cell, widths[column.name]) for cell in column.cells] for column in columns]
    numeric = [column.heading for column in columns if column.is_numeric]
    lines = [line for row in zip(*cells, strict=True) for line in zip_longest(*row, fillvalue="")]
    print_table([column.heading for column in columns], lines, numeric=numeric)


def _folded(text: str, width: int) -> list[str]:
    """A formulation that is too long breaks before each of its settings."""
    pieces = [text] if len(text) <= width else text.replace(":", "\n :").split("\n")
    return [line for piece in pieces for line in textwrap.wrap(piece, width)] or ["-"]
