"""The report of a study."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING
from xml.etree.ElementTree import Element

from tourproof.analysis import plots
from tourproof.analysis.audit import contradictions, refutations
from tourproof.analysis.layout import Column, lay_out
from tourproof.analysis.outputs import MEAN_NOTE, conditions, hardest
from tourproof.analysis.rows import COLUMNS, FAILURES, Row, records, run_name
from tourproof.analysis.summary import summarize
from tourproof.formulations import registry
from tourproof.model import InputError, Problem
from tourproof.report.markup import Content, card, document, facts, notices, table, tag, tile
from tourproof.report.outcome import Outcome
from tourproof.report.page import run_view
from tourproof.report.svg import picture
from tourproof.report.wording import counted, number
from tourproof.validate import check_plan

if TYPE_CHECKING:
    import pandas as pd


def study_page(study: "pd.DataFrame", plans: Mapping[str, Outcome] | None = None) -> str:
    """`plans` has the runs whose plans are to be shown, by instance."""
    if not (rows := records(study, *COLUMNS, "history")):
        raise InputError("The study has no runs to report on.")
    summary, names = summarize(study), hardest(study)
    instances = study["instance"].nunique()
    title = f"{counted(len(summary), 'formulation')} on {counted(instances, 'instance')}"
    selection = f"The {len(names)} instances that took longest." if len(names) < instances else ""
    tiles = [
        tile("Runs", f"{len(rows):,}"),
        tile("Proved", f"{summary['proved'].sum():,}"),
        tile("Failed", f"{summary['failed'].sum():,}"),
        tile("Contradictions", f"{len(contradictions(study)):,}"),
        tile("Time", f"{study['seconds'].sum():,.1f} s"),
    ]
    size = (5.7, 3.1 + 0.15 * len(summary))  # The key under each plot grows with the formulations.
    profile = picture("Performance profile", partial(plots.plot_profile, study), size)
    panels = [picture(f"Bounds on {name}", partial(plots.plot_bounds, study, name), size) for name in names]
    return document(
        title,
        tag("header", tag("h1", title)),
        notices("alarm", [f"Contradiction: {each}" for each in contradictions(study)]),
        tag("dl.tiles", *tiles),
        tag(
            "div.pair",
            card("Formulations", _table(lay_out(summary)), note=MEAN_NOTE),
            card("Performance profile", profile),
        ),
        card("Runs", _table(lay_out(study))),
        _messages(rows),
        card("Cost and bound over time", tag("div.panels", *panels), note=selection),
        *(_best_plan(name, outcome, is_open=instances == 1) for name, outcome in (plans or {}).items()),
        card("Conditions", facts(conditions(study))),
    )


def best_run(rows: Sequence[Row], problem: Problem) -> Outcome | None:
    """Of one instance's runs: the best plan, and then the best proof. The plan is checked again."""
    sound = [row for row, fault in zip(rows, refutations(rows), strict=True) if row["plan"] and not fault]
    if not sound:
        return None
    row = min(
        sound,
        key=lambda r: (
            r["skipped_mandatory"],
            float(f"{r['cost']:.9g}"),
            r["status"] != "optimal",
            round(r["gap"], 6),
            r["seconds"],
        ),
    )
    rules = [family.check for family in registry.families_of(problem) if family.check]
    if not (verdict := check_plan(problem, row["plan"], rules)).feasible:
        return None
    same = {name: row[name] for name in ("status", "lower_bound", "gap", "seconds", "history")}
    warnings = (row["message"],) if row["message"] else ()
    return Outcome(problem=problem, verdict=verdict, formulation=run_name(row), warnings=warnings, **same)


def _best_plan(name: str, outcome: Outcome, is_open: bool) -> Element:
    cost = number(outcome.verdict.cost if outcome.verdict else None)
    line = tag("summary", f"Best plan for {name}: {cost}, by {outcome.formulation}")
    return tag("details.card", line, run_view(outcome), open="" if is_open else None)


def _table(columns: Sequence[Column]) -> Element:
    cells = [
        [_status(each) if column.name == "status" else each for each in column.cells] for column in columns
    ]
    numeric = [column.heading for column in columns if column.is_numeric]
    return tag(
        "div.sortable", table([column.heading for column in columns], zip(*cells, strict=True), numeric)
    )


def _status(status: str) -> Content:
    if status in FAILURES or "refuted" in status:
        return tag("b.miss", status)
    return tag("b.proved", status) if status in ("optimal", "infeasible") else status


def _messages(rows: Sequence[Row]) -> Element | None:
    said: dict[str, list[Row]] = {}
    for row in rows:
        if row["message"]:
            said.setdefault(row["message"], []).append(row)
    lines = [
        [f"{first['instance']}, {run_name(first)}" + (f" and {len(others)} more" if others else ""), message]
        for message, (first, *others) in said.items()
    ]
    return card("Messages", table(["Runs", "Message"], lines)) if lines else None
