"""`tourproof convert`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from tourproof.cli import options as arg
from tourproof.cli.output import print_json, print_warnings, reporting_errors, say

if TYPE_CHECKING:
    from tourproof.formats.options import Reading


@click.command()
@arg.source
@click.option("--out", type=arg.PATH, metavar="REQUEST", help="Default: standard output.")
@click.option("--freeze", is_flag=True, help="Write the travel as matrices. Travel from --osrm always is.")
@arg.reading
@arg.as_json
def convert(source: Path, out: Path | None, freeze: bool, reading: "Reading", as_json: bool) -> None:
    """Write any input as a request in the API's own JSON.

    Google's client library parses the request, and it has the same optimum as the input.
    """
    with reporting_errors(as_json):
        from tourproof.formats import write_atomically
        from tourproof.formats.conversion import request_json, to_request

        if out is not None:
            arg.check_output(out, source)
        request, warnings = to_request(source, reading, freeze=freeze)
        print_warnings(warnings)
        if out is not None:
            write_atomically(out, request_json(request) + "\n")
    if as_json:
        print_json({"out": out and str(out), "request": None if out else request, "warnings": warnings})
    elif out is None:
        click.echo(request_json(request).encode())
    else:
        say(f"Wrote {out}", error=True)
