"""`tourproof verify`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

import tourproof
from tourproof.cli import options as arg
from tourproof.cli.findings import bound_in_words, plan_in_words, print_violations
from tourproof.cli.output import (
    NO_PLAN,
    heading,
    print_json,
    print_pairs,
    print_warnings,
    reporting_errors,
    say,
)

if TYPE_CHECKING:
    from tourproof.formats.options import Reading


@click.command()
@arg.source
@click.argument("certificate", type=arg.PATH)
@click.option(
    "--plan",
    type=arg.PATH,
    metavar="PLAN",
    help="A response or a VRPLIB .sol file to measure. Default: the certificate's own plan.",
)
@arg.reading
@arg.as_json
def verify(source: Path, certificate: Path, plan: Path | None, reading: "Reading", as_json: bool) -> None:
    """Check a certificate, exactly and with no solver.

    CERTIFICATE comes from `tourproof bound --certificate`, with the same INPUT and options for reading it.
    """
    with reporting_errors(as_json):
        found = tourproof.verify(source, certificate, plan, **reading)
    print_warnings(found.warnings)
    if as_json:
        print_json(found.summary())
    elif not found.valid:
        say(f"The certificate is rejected. {found.reason}")
    else:
        print_pairs(
            {
                "Certificate": "valid, and optimality is verified" if found.optimal else "valid",
                "Lower bound": bound_in_words(found.lower_bound, found.skipped_mandatory),
                **plan_in_words(found),
                "Time": f"{found.seconds:.1f} s",
            }
        )
        heading("Relaxed, which can only lower the bound")
        for words in found.relaxed:
            say(f"  {words}")
        print_violations(found.violations)
    if found.violations or not found.valid:
        raise SystemExit(NO_PLAN)
