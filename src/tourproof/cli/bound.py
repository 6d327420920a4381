"""`tourproof bound`."""

import sys
import time
from collections.abc import Sequence
from contextlib import closing, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING

import click

import tourproof
from tourproof.cli import options as arg
from tourproof.cli.output import (
    NO_PLAN,
    heading,
    number,
    print_json,
    print_pairs,
    print_warnings,
    reporting_errors,
    say,
)
from tourproof.cli.progress import ProgressLine

if TYPE_CHECKING:
    from tourproof.api.bound import BoundResult
    from tourproof.api.verify import VerifyResult
    from tourproof.formats.options import Reading
    from tourproof.model import Problem, Violation


@click.command()
@arg.source
@click.option("--plan", type=arg.PATH, metavar="PLAN", help="A response or a VRPLIB .sol file to measure.")
@click.option("--certificate", type=arg.PATH, metavar="FILE", help="Write a proof for `tourproof verify`.")
@arg.time_limit
@click.option("--threads", type=int, metavar="N", help="Default: all cores.")
@arg.reading
@arg.as_json
def bound(
    source: Path,
    plan: Path | None,
    certificate: Path | None,
    time_limit: float | None,
    threads: int | None,
    reading: "Reading",
    as_json: bool,
) -> None:
    """Prove lower bounds, and how far from optimal a plan can be.

    It climbs a ladder of relaxations, with no search tree. At the time limit, or on Ctrl-C, you get the best
    bound and certificate so far.
    """
    began = time.monotonic()
    with reporting_errors(as_json):
        from tourproof.api.bound import bound_since

        if certificate is not None:
            arg.check_output(certificate, source, *filter(None, [plan]))
        problem = tourproof.read(source, **reading)
        print_warnings(problem.warnings)
        with closing(ProgressLine()) as progress, redirect_stdout(sys.stderr):
            found = bound_since(
                began, problem, plan, certificate, time_limit, threads, progress, reading.get("encoding")
            )
        print_warnings(found.warnings[len(problem.warnings) :])
        if as_json:
            print_json(found.summary())
        else:
            _print(problem, found)
    if found.violations or found.lower_bound is None:
        raise SystemExit(NO_PLAN)


def _print(problem: "Problem", found: "BoundResult") -> None:
    facts = {"Convention": problem.convention.description} if problem.convention else {}
    facts["Lower bound"] = bound_in_words(found.lower_bound, found.skipped_mandatory)
    if found.certified_bound is not None:
        facts["Certified"] = number(found.certified_bound)
    facts |= plan_in_words(found)
    facts["Time"] = f"{found.seconds:.1f} s" + (", interrupted" if found.interrupted else "")
    print_pairs(facts)
    if found.rungs:
        heading("Rungs")
    for rung in found.rungs:
        say(f"  {rung.name:<10}{number(rung.lower_bound):>16}{rung.seconds:>8.2f} s")
    print_violations(found.violations)


def bound_in_words(lower_bound: float | None, skips: int | None) -> str:
    if lower_bound is None:
        return "none: no plan obeys the rules, even if it skips shipments"
    return number(lower_bound) + (f" (with up to {skips} mandatory skipped)" if skips else "")


def plan_in_words(found: "BoundResult | VerifyResult") -> dict[str, str]:
    cost, lower_bound, gap = found.cost, found.lower_bound, found.gap
    if cost is None:
        return {}
    facts = {"Plan's cost": number(cost) + (", but it breaks rules" if found.violations else "")}
    if gap is not None and lower_bound is not None:
        # A plan that skips too many can have no gap, and yet be far from the optimum.
        best = "any plan that skips no more" if found.skipped_mandatory else "the optimum"
        facts["Gap"] = f"{gap:.2%}: at most {number(max(0.0, cost - lower_bound))} above {best}"
    return facts


def print_violations(violations: "Sequence[Violation]") -> None:
    if violations:
        heading("Violations")
    for violation in violations:
        say(f"  {violation.rule}: {violation.message}")
