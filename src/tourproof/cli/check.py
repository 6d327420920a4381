"""`tourproof check`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

import tourproof
from tourproof.cli import options as arg
from tourproof.cli.findings import print_violations
from tourproof.cli.output import (
    BAD_INPUT,
    NO_PLAN,
    number,
    print_costs,
    print_json,
    print_pairs,
    print_warnings,
    reporting_errors,
    say,
)

if TYPE_CHECKING:
    from tourproof.formats.options import Reading


@click.command()
@click.argument("request", type=arg.PATH)
@click.argument("response", type=arg.PATH, required=False)
@click.option("--travel", metavar="recorded", help="Take travel from the response's own transitions.")
@arg.reading
@arg.as_json
def check(
    request: Path,
    response: Path | None,
    travel: str | None,
    reading: "Reading",
    as_json: bool,
) -> None:
    """Validate a request, and check and cost a plan.

    The plan in RESPONSE may come from any source, and is held against every rule of the request.
    """
    with reporting_errors(as_json):
        found = tourproof.check(request, response, travel=travel, **reading)
    print_warnings(found.warnings)
    for fault in found.errors:
        say(f"error: {fault}" + (f" [{fault.code} {fault.name}]" if fault.code else ""), error=True)
    if as_json:
        print_json(found.summary())
    elif found.feasible is not None:
        verdict = "feasible" if found.feasible else f"not feasible (violations: {len(found.violations)})"
        skipped = str(found.skipped_mandatory)
        print_pairs(
            {"Request": "valid", "Plan": verdict, "Cost": number(found.cost), "Mandatory skipped": skipped}
        )
        print_costs(found.costs)
        print_violations(found.violations)
    elif found.valid:
        say("The request is valid.")
    raise SystemExit(BAD_INPUT if found.errors else NO_PLAN if found.violations else 0)
