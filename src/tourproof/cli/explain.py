"""`tourproof explain`."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import tourproof
from tourproof.cli import options as arg
from tourproof.cli.output import (
    NO_PLAN,
    heading,
    number,
    print_json,
    print_pairs,
    print_table,
    print_warnings,
    running,
    say,
)

if TYPE_CHECKING:
    from tourproof.analysis.explain.explanation import Conflict, Explanation, Rule
    from tourproof.formats.options import Reading
    from tourproof.model import Problem

# A longer list is cut in the middle. `--json` has it all.
_MOST_ROWS = 40
# More vehicles than this with the same rule share a line.
_FEW_VEHICLES = 3


@click.command()
@arg.source
@click.option(
    "--plan", type=arg.PATH, metavar="PLAN", help="Explain this response's skips, not the best plan's."
)
@click.option("--only", multiple=True, metavar="PART", help="conflicts, families or prices. May be repeated.")
@click.option(
    "--time-limit", type=float, metavar="S", help="Seconds in all. Default: the request's timeout, else 60."
)
@arg.memory_limit
@arg.threads
@arg.reading
@arg.as_json
def explain(
    source: Path,
    plan: Path | None,
    only: tuple[str, ...],
    time_limit: float | None,
    memory_limit: str | None,
    threads: int | None,
    reading: "Reading",
    as_json: bool,
) -> None:
    """Say why shipments are skipped, and what the rules cost.

    For each skipped mandatory shipment, or for an infeasible request, it names a minimal set of rules that
    conflict. It also solves without each family of rules, and gives each shipment's dual price.
    """
    with running(as_json):
        with redirect_stdout(sys.stderr):
            found = tourproof.explain(
                source,
                plan,
                only=only,
                time_limit=time_limit,
                threads=threads,
                memory_limit=memory_limit,
                progress=lambda step: say(f"Working on {step}.", error=True),
                **reading,
            )
        print_warnings(found.warnings)
        if as_json:
            print_json(found.summary())
        else:
            _print(found)
    if found.result.status == "unknown":
        raise SystemExit(NO_PLAN)


def _print(found: "Explanation") -> None:
    from tourproof.validate.wording import shipment_name

    result, summary = found.result, found.summary()
    problem = result.problem
    facts = {"Convention": problem.convention.description} if problem.convention else {}
    facts["Status"] = result.status
    if result.plan is not None:
        facts |= {"Cost": number(result.cost), "Lower bound": number(result.lower_bound)}
        facts["Skipped"] = f"{result.skipped_mandatory or 'no'} mandatory"
    facts["Time"] = f"{found.seconds:.1f} s" + (", interrupted" if found.interrupted else "")
    print_pairs(facts)
    for conflict in found.conflicts:
        _print_conflict(problem, conflict)
    if any(rule.enough for conflict in found.conflicts for rule in conflict.rules):
        heading("* Dropping just this rule from the whole request is enough.")
    for index in found.servable:
        heading(f"No rule keeps out {shipment_name(problem, index)}: a plan serves it too.")
    for index in found.unexplained:
        heading(f"Time ran out before anything was proved about {shipment_name(problem, index)}.")
    if summary["families"]:
        heading("What each family costs")
        header = ("Family", "Optimum without it", "Skipped without it", "It costs")
        rows = (_family_row(row, result.skipped_mandatory) for row in summary["families"])
        print_table(header, rows, numeric=header[1:])
    if summary["prices"]:
        heading("Dual prices")
        prices = sorted(summary["prices"], key=lambda row: (row["price"] is None, -(row["price"] or 0)))
        header = ("Shipment", "Price", "Penalty", "Served")
        print_table(header, _cut([_price_row(row) for row in prices]), numeric=header[1:3])


def _print_conflict(problem: "Problem", conflict: "Conflict") -> None:
    from tourproof.validate.wording import shipment_name

    if conflict.shipment is None:
        heading("Why there is no plan")
    else:
        heading(f"Why {shipment_name(problem, conflict.shipment)} is skipped")
    again = " (confirmed by a second run)" if conflict.confirmed else ""
    if conflict.minimal:
        say(f"These rules conflict{again}. Without any one of them, the rest can hold.")
    else:
        say(f"These rules conflict{again}. Time ran out, so those marked ? may be needless.")
    alike: dict[object, list[Rule]] = {}
    for rule in conflict.rules:
        is_a_vehicles = rule.field.startswith("model.vehicles[")
        alike.setdefault((rule.demand, _mark(rule)) if is_a_vehicles else rule, []).append(rule)
    rows: list[tuple[str, ...]] = []
    for rules in alike.values():
        if len(rules) > _FEW_VEHICLES:
            owners = f"vehicles {_ranges([rule.vehicle or 0 for rule in rules])}"
            rows.append((_mark(rules[0]), f"each of {owners}: {rules[0].demand}"))
        else:
            rows += [(_mark(rule), str(rule)) for rule in rules]
    for row in _cut(rows):
        say(f"  {' '.join(row)}")


def _mark(rule: "Rule") -> str:
    return "*" if rule.enough else "-" if rule.needed else "?"


def _ranges(indices: list[int]) -> str:
    firsts = [each for each in indices if each - 1 not in indices]
    lasts = [each for each in indices if each + 1 not in indices]
    return ", ".join(str(a) if a == b else f"{a} to {b}" for a, b in zip(firsts, lasts, strict=True))


def _cut(rows: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
    if len(rows) <= _MOST_ROWS + 1:
        return rows
    gap = (f"({len(rows) - _MOST_ROWS} more in --json)", *[""] * (len(rows[0]) - 1))
    return [*rows[: _MOST_ROWS // 2], gap, *rows[-_MOST_ROWS // 2 :]]


def _family_row(row: dict[str, Any], skips: int | None) -> tuple[str, ...]:
    if row["cost"] is None:
        return row["family"], row["status"], "-", "-"
    optimum = _interval(row["cost"] if row["status"] == "optimal" else row["lower_bound"], row["cost"])
    costs = _interval(row["least"], row["most"])
    if row["least"] is not None and (more := (skips or 0) - row["skipped_mandatory"]):
        costs = f"{more} skip{'s' * (abs(more) > 1)} and {costs}"
    return row["family"], optimum, str(row["skipped_mandatory"]), costs


def _price_row(row: dict[str, Any]) -> tuple[str, ...]:
    name = row["label"] or f"shipment {row['shipment']}"
    return name, _amount(row["price"]), _amount(row["penalty"]), "yes" if row["served"] else "no"


def _interval(least: float | None, most: float | None) -> str:
    return " to ".join(dict.fromkeys((_amount(least), _amount(most))))


def _amount(value: float | None) -> str:
    return "-" if value is None else f"{value:z,.2f}"
