"""`tourproof convert`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

import tourproof
from tourproof.cli import options as arg
from tourproof.cli.output import printing_warnings, reporting_errors, say

if TYPE_CHECKING:
    from tourproof.formats.options import Reading


@click.command()
@arg.source
@click.option("--out", type=arg.PATH, metavar="REQUEST", help="Default: standard output.")
@click.option("--freeze", is_flag=True, help="Write the travel as matrices. Travel from --osrm always is.")
@arg.reading
def convert(source: Path, out: Path | None, freeze: bool, reading: "Reading") -> None:
    """Write any input as a request in the API's own JSON.

    Google's client library parses the request, and it has the same optimum as the input.
    """
    with reporting_errors(), printing_warnings():
        from tourproof.formats.conversion import request_json

        if out is not None:
            arg.check_output(out, source)
        request = tourproof.convert(source, out, freeze=freeze, **reading)
    if out is None:
        click.echo(request_json(request).encode())
    else:
        say(f"Wrote {out}", error=True)
