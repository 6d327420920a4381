"""Re-planning during the day: whatever an injected solution does not fix starts no sooner than `now`.

That is written into the windows, so the checker, every formulation and a certificate hold it alike.
"""

from dataclasses import replace
from datetime import UTC, datetime, time, timedelta

from tourproof.formats.request.injected import is_about_a_threshold, timed_visits
from tourproof.formats.sheets.times import Times, zone_named
from tourproof.model import BreakRequest, InjectedRoute, InputError, Problem, TimeWindow, Vehicle, Visit
from tourproof.model.errors import Hint
from tourproof.validate.wording import moment, visit_name

_DAY = 86_400


def with_now(
    problem: Problem, given: str | datetime | time, timezone: str | None, *, is_table: bool
) -> Problem:
    if problem.convention:
        raise InputError("A benchmark file has no clock for `now`. Leave that option out.")
    now, is_assumed_utc = _seconds(problem, given, timezone, spare=_DAY * is_table)
    if now > problem.end_time:
        raise InputError(
            f"`now` is {given}, after the global end at {moment(problem, problem.end_time)}. "
            "Give a time within the request's day."
        )
    notes = ["`now` has no zone, and is taken as UTC. `--timezone` names its own."] * is_assumed_utc
    if now <= problem.start_time:
        notes.append(f"`now` has no effect: the global start is at {moment(problem, problem.start_time)}.")
    else:
        problem = replace(problem, warnings=tuple(x for x in problem.warnings if not is_about_a_threshold(x)))
        notes += _undone(problem, now)
    return replace(from_now(problem, now), warnings=(*problem.warnings, *map(Hint.plain, notes)))


def _seconds(problem: Problem, given: object, timezone: str | None, spare: int) -> tuple[int, bool]:
    """Also whether its zone had to be assumed. The horizon of tables ends with a `spare` day."""
    times = Times(zone_named(timezone))
    try:
        parsed = times.moment(given)
    except ValueError as error:
        raise InputError(f"`now`: {error}") from None
    # A problem without a calendar is on the same day as a time without a date.
    if times.has_dates or not problem.start_time:
        return int(parsed.timestamp()), times.assumes_utc
    zone = times.zone or UTC
    first = datetime.fromtimestamp(problem.start_time, zone).date()
    days = (datetime.combine(first + timedelta(days=k), parsed.time(), zone) for k in range(3))
    within = [
        x for day in days if problem.start_time <= (x := int(day.timestamp())) < problem.end_time - spare
    ]
    if len(within) != 1:
        raise InputError(
            f"`now` is {given}, which is {'on several days of' if within else 'outside'} the request's time "
            f"span. Give it with its date, as in {moment(problem, problem.start_time)}."
        )
    return within[0], times.zone is None


def _undone(problem: Problem, now: int) -> list[str]:
    names = [
        visit_name(problem, stop.shipment, stop.is_pickup)
        for route in problem.injected.routes
        for stop in route.stops[max(0, route.keeps_time - 1) :]
        if stop.start_time is not None and stop.start_time < now
    ]
    if not names:
        return []
    more = f" (and {len(names) - 1} more)" if names[1:] else ""
    return [
        f"The injected solution has {names[0]}{more} before `now` but relaxes it, so it is planned again. "
        "If it is done, move threshold_time to `now`."
    ]


def from_now(problem: Problem, now: int) -> Problem:
    if now <= problem.start_time:
        return problem
    kept, routes = timed_visits(problem), {route.vehicle: route for route in problem.injected.routes}

    def visits(shipment: int, is_pickup: bool) -> tuple[Visit, ...]:
        given = problem.shipments[shipment].visits(is_pickup)
        if (shipment, is_pickup) in kept:
            return given
        return tuple(replace(visit, windows=_later(problem, visit.windows, now)) for visit in given)

    return replace(
        problem,
        shipments=tuple(
            replace(each, pickups=visits(k, True), deliveries=visits(k, False))
            for k, each in enumerate(problem.shipments)
        ),
        vehicles=tuple(
            _vehicle(problem, each, routes.get(k, InjectedRoute(vehicle=k)), now)
            for k, each in enumerate(problem.vehicles)
        ),
    )


def _later(problem: Problem, windows: tuple[TimeWindow, ...], now: int) -> tuple[TimeWindow, ...]:
    """No windows would mean any time, so those that have all closed become one beyond the horizon."""
    spans = windows or (TimeWindow(problem.start_time, problem.end_time),)
    still_open = tuple(replace(each, start=max(each.start, now)) for each in spans if each.end >= now)
    return still_open or (TimeWindow(problem.end_time + 1, problem.end_time + 1),)


def _vehicle(problem: Problem, vehicle: Vehicle, route: InjectedRoute, now: int) -> Vehicle:
    if route.keeps_time > len(route.stops) + 1:
        return vehicle
    keeps_start = route.keeps_time > 1 or 0 in route.fixed_times
    taken = {
        k: each.start_time for k, each in enumerate(route.breaks) if keeps_start and each.start_time < now
    }
    return replace(
        vehicle,
        start_windows=vehicle.start_windows if keeps_start else _later(problem, vehicle.start_windows, now),
        end_windows=_later(problem, vehicle.end_windows, now),
        breaks=tuple(_break(each, taken.get(k), now) for k, each in enumerate(vehicle.breaks)),
    )


def _break(request: BreakRequest, taken_at: int | None, now: int) -> BreakRequest:
    """One that has begun, or that was due by now, is not new."""
    if taken_at is not None and request.earliest_start <= taken_at <= request.latest_start:
        return replace(request, earliest_start=taken_at, latest_start=taken_at)
    if taken_at is not None or request.latest_start < now:
        return request
    return replace(request, earliest_start=max(request.earliest_start, now))
