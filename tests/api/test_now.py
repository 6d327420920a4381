"""Re-planning with `now`, and appending to a route whose times are relaxed."""

import json
from dataclasses import replace
from datetime import UTC, datetime, time

import pytest

import tourproof
from tests.formats.samples import DATA, EIGHT, TABLES, at, changed, contents
from tests.support.data import FAULTS
from tests.support.exhaustive import optimum
from tests.support.injections import random_injection
from tests.support.optima import assert_proves
from tests.support.random_problems import random_problem
from tourproof.formats import read
from tourproof.formats.now import from_now
from tourproof.formulations.families import windows_of
from tourproof.model import BreakRequest, InputError
from tourproof.validate.certificate.fingerprint import fingerprint, is_fingerprint_of

REPLAN, APPEND = FAULTS / "replan-at-noon.json", FAULTS / "append-after-relaxed-times.json"
HOUR = 3600
NOON = EIGHT + 4 * HOUR


def replan(**changes):
    return changed(json.loads(REPLAN.read_text()), **changes)


def test_without_now_the_past_is_open_and_a_warning_says_so():
    result = tourproof.solve(REPLAN, threads=1)
    [warning] = result.warnings
    assert "threshold_time only chooses" in warning and "--now" in warning
    assert result.plan.routes[0].stops[-1].start_time < NOON
    found = tourproof.check(REPLAN, result, now=at("12:00"))
    assert {each.rule for each in found.violations} == {"time_window", "end_time_window"}
    assert tourproof.check(result.problem, result, now=at("12:00")).violations == found.violations
    later = {f"model__shipments__{k}__pickups__0__timeWindows": [{"startTime": at("12:00")}] for k in (1, 2)}
    assert read(replan(**later)).warnings == ()


def test_with_now_the_morning_stays_and_the_rest_comes_after_it():
    result = tourproof.solve(read(REPLAN, now=at("12:00")), threads=1)
    [route] = result.plan.routes
    assert (result.status, result.warnings, route.start_time) == ("optimal", (), EIGHT)
    assert [stop.start_time for stop in route.stops] == [EIGHT + HOUR, NOON, NOON + 111]


@pytest.mark.parametrize(
    ("now", "zone", "warnings"),
    [
        (datetime(2026, 1, 5, 12, tzinfo=UTC), None, 0),
        ("2026-01-05T13:00:00+01:00", None, 0),
        ("5 Jan 2026 1:00 pm", "Europe/Berlin", 0),
        (time(13), "Europe/Berlin", 0),
        ("12:00", None, 1),
    ],
)
def test_the_forms_of_now(now, zone, warnings):
    problem = read(REPLAN, now=now, timezone=zone)
    assert contents(replace(problem, warnings=())) == contents(read(REPLAN, now=at("12:00")))
    assert len(problem.warnings) == warnings


@pytest.mark.parametrize(
    ("source", "now", "words"),
    [
        (REPLAN, "noon", "`now`: 'noon' is not a date"),
        (REPLAN, 12, "`now`: 12 is not a date"),
        (REPLAN, "19:00", "outside the request's time span"),
        (REPLAN, at("19:00"), "after the global end"),
        (replan(model__globalEndTime="2026-01-07T00:00:00Z"), "12:00", "on several days"),
        (DATA / "solomon.txt", "12:00", "A benchmark file has no clock"),
    ],
)
def test_a_now_that_cannot_hold_is_refused(source, now, words):
    with pytest.raises(InputError, match=words):
        read(source, now=now)


def test_now_says_what_it_leaves_undone():
    assert "has no effect" in read(REPLAN, now=at("07:00")).warnings[-1]
    assert '"afternoon") before `now` but relaxes it' in read(REPLAN, now=at("13:30")).warnings[0]
    with pytest.raises(InputError, match="no field for `now`"):
        tourproof.convert(REPLAN, now=at("12:00"))


def test_tables_take_a_time_of_day_and_skip_what_has_closed():
    tables = {"vehicles": TABLES / "vehicles.csv", "timezone": "UTC"}
    result = tourproof.solve(read(TABLES / "shipments.csv", now="10:30", **tables), threads=1)
    assert (result.status, result.skipped_mandatory) == ("optimal", 1)
    assert result.response.skipped_shipments[0].reasons[0].code.name.endswith("TIME_WINDOWS")


def test_a_break_is_new_unless_it_was_taken_or_due():
    spans = [("08:30", "12:30"), ("10:00", "11:00"), ("11:00", "15:00")]
    rule = [{"earliestStartTime": at(a), "latestStartTime": at(b), "minDuration": "60s"} for a, b in spans]
    document = replan(
        model__vehicles__0__breakRule__breakRequests=rule,
        injectedSolutionConstraint__routes__0__breaks=[{"startTime": at("10:00"), "duration": "60s"}],
    )
    hours = [(2, 2), (2, 3), (4, 7)]
    expected = tuple(BreakRequest(EIGHT + a * HOUR, EIGHT + b * HOUR, 60) for a, b in hours)
    assert read(document, now=at("12:00")).vehicles[0].breaks == expected


@pytest.mark.parametrize("seed", range(12))
def test_closed_and_narrowed_windows_keep_every_back_end_exact(seed):
    day = random_problem(seed, {"time_windows", "soft_windows", "vehicle_windows"})
    problem = random_injection(day, seed) if seed % 4 else day
    ends = [window.end for windows in windows_of(day) for window in windows]
    now = min(min(ends) + 1, problem.end_time)
    problem, name = from_now(problem, now), ("cpsat", "mip", "decompose")[seed % 3]
    assert_proves(
        tourproof.solve(problem, name + ":preprocess=off" * (seed % 2), threads=1), optimum(problem)
    )


def test_a_visit_may_follow_those_whose_times_are_relaxed():
    result = tourproof.solve(APPEND, threads=1)
    assert (result.status, [stop.shipment for stop in result.plan.routes[0].stops]) == ("optimal", [0, 1, 2])
    fixed = changed(json.loads(APPEND.read_text()), injectedSolutionConstraint__constraintRelaxations=[])
    assert tourproof.solve(fixed, threads=1).skipped == (2,)


def test_a_certificate_for_such_a_route_as_closed_still_fits():
    problem = read(APPEND)
    closed = replace(problem.injected, routes=(replace(problem.injected.routes[0], keeps_order=4),))
    assert is_fingerprint_of(problem, fingerprint(replace(problem, injected=closed)))
    assert not is_fingerprint_of(problem, fingerprint(read(REPLAN)))
