"""`tourproof solve`."""

import sys
import time
from contextlib import closing, redirect_stdout
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tourproof.cli import options as arg
from tourproof.cli.output import (
    NO_PLAN,
    heading,
    print_json,
    print_warnings,
    running,
    writing_first,
)
from tourproof.cli.progress import ProgressLine
from tourproof.cli.rescue import rescuing

if TYPE_CHECKING:
    from tourproof.api.result import Result
    from tourproof.formats.options import Reading
    from tourproof.model import Problem


@click.command()
@arg.source
@click.option(
    "--formulation",
    default="auto",
    metavar="NAME",
    help="auto, a back end, or a name from `tourproof formulations`.",
)
@arg.time_limit
@arg.memory_limit
@arg.gap
@arg.threads
@click.option(
    "--seed", default=0, metavar="N", help="With one thread, a seed repeats a finished run exactly."
)
@click.option(
    "--out",
    "outs",
    type=arg.PATH,
    multiple=True,
    metavar="FILE",
    help="Write the response as JSON, the visits as .csv or a map as .geojson. May be repeated.",
)
@click.option(
    "--report",
    type=arg.PATH,
    metavar="HTML",
    help="Write a page with the plan and its proof, which works offline.",
)
@click.option("--start", type=arg.PATH, metavar="PLAN", help="Go on from this response or VRPLIB .sol file.")
@click.option("--serve-all", is_flag=True, help="Take no plan that skips a mandatory shipment.")
@arg.components
@arg.switches
@arg.solver
@arg.reading
@arg.as_json
def solve(
    source: Path,
    formulation: str,
    time_limit: float | None,
    memory_limit: str | None,
    gap: float,
    threads: int | None,
    seed: int,
    outs: tuple[Path, ...],
    report: Path | None,
    start: Path | None,
    serve_all: bool,
    components: tuple[str, ...],
    switches: tuple[str, ...],
    solver: str | None,
    reading: "Reading",
    as_json: bool,
) -> None:
    """Find the best plan, and prove how good it is.

    INPUT is a request, a table of shipments, or a Solomon, VRPLIB, Li & Lim or Cordeau file; - is standard
    input. However the run ends, you get the best plan and bound so far.
    """
    began = time.monotonic()
    with rescuing() as rescue, running(as_json):
        from tourproof.api.run import Run, settings_for
        from tourproof.formats.exports import check_exportable
        from tourproof.formulations.recipes import Choice
        from tourproof.model import Mode

        arg.check_distinct(outputs := [*outs, *filter(None, [report])])
        for out in outputs:
            arg.check_output(out, source)
        problem = rescue.problem(lambda: _read(source, reading, outs, time_limit, began))
        for out in outs:
            check_exportable(problem, out)
            if out.suffix.lower() in (".html", ".htm"):
                print_warnings([f"{out} will hold the response as JSON. For a page, use --report."])
        settings = settings_for(problem, time_limit, gap, threads, seed, solver, memory_limit)
        settings = replace(settings, serve_all=serve_all)
        run = Run(problem, Choice.parse(arg.spelled_out(formulation, components, switches)), settings, began)
        if start is not None:
            from tourproof.api.given_plan import start_from

            start_from(run, start, reading.get("encoding"))
        print_warnings(problem.warnings)
        rescue.cover(run)
        # What a solver or a plug-in prints must not get into the JSON.
        with closing(ProgressLine()) as progress, redirect_stdout(sys.stderr):
            result = run.solve(progress)
        print_warnings(result.warnings[len(problem.warnings) :])
        lacks_plan = problem.mode is Mode.SOLVE and result.plan is None
        files = [partial(result.write, out) for out in outs if not lacks_plan]
        with writing_first([*files, partial(_write_report, result, report)] if report else files):
            _print(result, as_json, serve_all)
    if lacks_plan:
        raise SystemExit(NO_PLAN)


def _write_report(result: "Result", path: Path) -> None:
    from tourproof.analysis import write_report

    write_report(result, path)


def _print(result: "Result", as_json: bool, serve_all: bool) -> None:
    from tourproof.cli.summary import print_answer, print_summary
    from tourproof.model import Mode

    is_solved = result.problem.mode is Mode.SOLVE
    if not is_solved:
        _raise_rejections(result.problem)
    if as_json:
        print_json(result.summary())
    else:
        (print_summary if is_solved else print_answer)(result)
        _point_onward(result, serve_all)


def _point_onward(result: "Result", serve_all: bool) -> None:
    if result.status == "infeasible":
        what = "serves every mandatory shipment" if serve_all else "exists, even with shipments skipped"
        heading(f"No plan {what}. `tourproof explain` names the rules that conflict.")
    elif result.status == "unknown" and serve_all:
        heading("A plan that serves every mandatory shipment was neither found nor ruled out.")
    elif result.skipped_mandatory:
        heading("`tourproof explain` names the rules that keep a mandatory shipment out.")


def _read(
    source: Path, reading: "Reading", outs: tuple[Path, ...], time_limit: float | None, began: float
) -> "Problem":
    """A request that asks only to be validated gets its faults as a response too."""
    from tourproof import formats
    from tourproof.api.reading import read_in_time
    from tourproof.formats.response import rejection
    from tourproof.model.errors import RequestError

    try:
        return read_in_time(source, reading, time_limit, began)
    except RequestError as error:
        for out in outs if error.validate_only else ():
            if out.suffix.lower() not in (".csv", ".geojson"):
                formats.write_atomically(out, formats.response_json(rejection(error)))
        raise


def _raise_rejections(problem: "Problem") -> None:
    """Where the response lists errors, the exit status says so as well."""
    from tourproof.model import InputError, Mode
    from tourproof.validate.acceptance import rejections

    error = InputError(*problem.refusals, *rejections(problem))
    if error.faults and problem.mode is not Mode.REFRESH:
        raise error
