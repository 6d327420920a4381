"""`tourproof bound`."""

import sys
import time
from contextlib import closing, redirect_stdout
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tourproof.cli import options as arg
from tourproof.cli.findings import bound_in_words, plan_in_words, print_violations, unproved_skips
from tourproof.cli.output import (
    NO_PLAN,
    heading,
    number,
    print_json,
    print_pairs,
    print_warnings,
    running,
    say,
    writing_first,
)
from tourproof.cli.progress import ProgressLine
from tourproof.cli.rescue import rescuing

if TYPE_CHECKING:
    from tourproof.api.bound import BoundResult
    from tourproof.formats.options import Reading
    from tourproof.model import Problem


@click.command()
@arg.source
@click.option("--plan", type=arg.PATH, metavar="PLAN", help="A response or a VRPLIB .sol file to measure.")
@click.option("--certificate", type=arg.PATH, metavar="FILE", help="Write a proof for `tourproof verify`.")
@arg.time_limit
@arg.memory_limit
@arg.threads
@arg.reading
@arg.as_json
def bound(
    source: Path,
    plan: Path | None,
    certificate: Path | None,
    time_limit: float | None,
    memory_limit: str | None,
    threads: int | None,
    reading: "Reading",
    as_json: bool,
) -> None:
    """Prove lower bounds, and how far from optimal a plan can be.

    It solves ever stronger relaxations, with no search tree. However the run ends, you get the best
    bound and certificate so far.
    """
    began = time.monotonic()
    with rescuing() as rescue, running(as_json):
        from tourproof.api.bound import BoundRun
        from tourproof.api.reading import read_in_time
        from tourproof.api.run import settings_for

        if certificate is not None:
            arg.check_output(certificate, source, *filter(None, [plan]))
        problem = rescue.problem(lambda: read_in_time(source, reading, time_limit, began))
        print_warnings(problem.warnings)
        settings = settings_for(problem, time_limit, threads=threads, memory_limit=memory_limit)
        run = BoundRun(problem, plan, settings, began, reading.get("encoding"))
        rescue.cover(run)
        with closing(ProgressLine()) as progress, redirect_stdout(sys.stderr):
            found = run.bound(progress, certify=certificate is not None)
        print_warnings(found.warnings[len(problem.warnings) :])
        with writing_first([partial(run.write_certificate, certificate)] if certificate else []):
            if as_json:
                print_json(found.summary())
            else:
                _print(problem, found)
    if found.violations or found.lower_bound is None:
        raise SystemExit(NO_PLAN)


def _print(problem: "Problem", found: "BoundResult") -> None:
    from tourproof.api.bound import rungs_for_fewer_skips
    from tourproof.formulations.ledger import SKIPS_UNPROVED

    is_open = SKIPS_UNPROVED in found.warnings
    facts = unproved_skips(problem, found.skipped_mandatory) if is_open else {}
    facts |= {"Convention": problem.convention.description} if problem.convention else {}
    facts["Lower bound"] = bound_in_words(found.lower_bound, found.skipped_mandatory)
    if found.certified_bound is not None:
        facts["Certified"] = number(found.certified_bound)
    facts |= plan_in_words(found, skips_are_open=is_open)
    facts["Time"] = f"{found.seconds:.1f} s" + (", interrupted" if found.interrupted else "")
    print_pairs(facts)
    if found.rungs:
        heading("Rungs")
    for rung in found.rungs:
        note = "  (only for plans that skip fewer mandatory shipments)" * (
            rung in rungs_for_fewer_skips(found)
        )
        say(f"  {rung.name:<10}{number(rung.lower_bound):>16}{rung.seconds:>8.2f} s{note}")
    print_violations(found.violations)
