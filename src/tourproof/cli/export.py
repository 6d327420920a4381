"""`tourproof export`."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING

import click

import tourproof
from tourproof.cli import options as arg
from tourproof.cli.output import print_json, print_warnings, reporting_errors, say

if TYPE_CHECKING:
    from tourproof.formats.options import Reading


@click.command()
@arg.source
@click.option("--formulation", required=True, metavar="NAME", help="A CP-SAT or MIP formulation.")
@click.option(
    "--out",
    required=True,
    type=arg.PATH,
    metavar="FILE",
    help=".lp or .mps for a MIP, .pb or .pbtxt for CP-SAT.",
)
@arg.components
@arg.switches
@click.option("--time-limit", type=float, metavar="S", help="For finding how many shipments must be skipped.")
@arg.reading
@arg.as_json
def export(
    source: Path,
    formulation: str,
    out: Path,
    components: tuple[str, ...],
    switches: tuple[str, ...],
    time_limit: float | None,
    reading: "Reading",
    as_json: bool,
) -> None:
    """Write a formulation's model for another solver."""
    with reporting_errors(as_json):
        problem = tourproof.read(source, **reading)
        arg.check_output(out, source)
        print_warnings(problem.warnings)
        formulation = arg.spelled_out(formulation, components, switches)
        # What a solver or a plug-in prints must not get into the JSON.
        with redirect_stdout(sys.stderr):
            tourproof.export(problem, formulation, out, time_limit=time_limit)
    if as_json:
        print_json({"out": str(out), "formulation": formulation, "warnings": list(problem.warnings)})
    else:
        say(f"Wrote {out}", error=True)
