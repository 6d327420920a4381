"""A result, for people to read."""

from datetime import UTC, datetime

from tourproof.api.result import Result
from tourproof.cli.findings import OPEN_GAP, bound_in_words, unproved_skips
from tourproof.cli.output import heading, number, print_costs, print_pairs, say
from tourproof.formulations.ledger import SKIPS_UNPROVED
from tourproof.model import Mode, Problem, Route, Stop

_MEANINGS = {
    "optimal": "optimal",
    "feasible": "feasible (not proved optimal)",
    "infeasible": "infeasible (no plan obeys the rules)",
    "unknown": "unknown (no plan was found in time)",
}
# Beyond this many stops in all, each route gets one line.
_MOST_STOPS_IN_FULL = 60


def print_summary(result: Result) -> None:
    problem, why = result.problem, result.statistics.get("choice")
    is_open = SKIPS_UNPROVED in result.warnings
    facts = unproved_skips(problem, result.skipped_mandatory) if is_open else {}
    facts |= {
        "Problem": f"{problem.label or 'unnamed'} (shipments: {len(problem.shipments)}, "
        f"vehicles: {len(problem.vehicles)})",
        "Convention" if problem.convention else "Travel": (
            problem.convention.description if problem.convention else problem.travel.source
        ),
        "Formulation": f"{result.formulation}, since {why}" if why else result.formulation,
        "Status": _MEANINGS[result.status] + (", interrupted" if result.interrupted else ""),
        "Cost": number(result.cost),
        "Lower bound": number(result.lower_bound),
        "Gap": "-" if result.gap is None else f"{result.gap:.2%}",
        "Time": f"{result.seconds:.1f} s",
    }
    if is_open:
        facts |= {
            "Lower bound": bound_in_words(result.lower_bound, result.skipped_mandatory),
            "Gap": OPEN_GAP,
        }
    elif result.skipped_mandatory:
        facts["Status"] += f", with {result.skipped_mandatory} mandatory skipped (no plan skips fewer)"
    print_pairs(facts)
    if result.plan is None:
        return
    print_costs(result.costs)
    routes = sorted(result.plan.routes, key=lambda route: route.vehicle)
    in_full = not problem.convention and sum(len(route.stops) for route in routes) <= _MOST_STOPS_IN_FULL
    if routes:
        heading("Routes (UTC)" if in_full else "Routes")
    for route in routes:
        name = problem.vehicles[route.vehicle].label or f"vehicle {route.vehicle}"
        if in_full:
            say(f"  {name}")
            _print_timetable(problem, route)
        else:
            say(f"  {name}: {' '.join(_short(problem, stop) for stop in route.stops)}")
    if result.skipped:
        heading("Skipped")
    for index in result.skipped:
        shipment = problem.shipments[index]
        why = "mandatory" if shipment.penalty is None else f"penalty {number(shipment.penalty)}"
        say(f"  {shipment.label or f'shipment {index}'} ({'ignored' if shipment.ignore else why})")


def print_answer(result: Result) -> None:
    """For a request whose mode is not to solve."""
    problem, response = result.problem, result.response
    if problem.mode is Mode.REFRESH:
        say(f"Routes refreshed: {len(problem.routes_to_refresh)}.")
        return
    say("The request is valid.")
    if problem.mode is Mode.TRANSFORM:
        say("Its objectives are costs in the response's processedRequest, which --out writes.")
    if problem.mode is Mode.DETECT:
        say(f"Shipments found infeasible: {len(response.skipped_shipments)}.")
    for shipment in response.skipped_shipments:
        reasons = ", ".join(dict.fromkeys(reason.code.name for reason in shipment.reasons))
        say(f"  {shipment.label or f'shipment {shipment.index}'}: {reasons}")


def _short(problem: Problem, stop: Stop) -> str:
    shipment = problem.shipments[stop.shipment]
    sign = ("+" if stop.is_pickup else "-") if shipment.is_pair else ""
    return f"{sign}{shipment.label or stop.shipment}"


def _print_timetable(problem: Problem, route: Route) -> None:
    events = [(route.start_time, "start")]
    for stop in route.stops:
        shipment = problem.shipments[stop.shipment]
        place = shipment.visits(stop.is_pickup)[stop.alternative].label
        what = f"{'pick up' if stop.is_pickup else 'deliver'} {shipment.label or f'shipment {stop.shipment}'}"
        events.append((stop.start_time, f"{what} at {place}" if place else what))
    events.append((route.end_time, "end"))
    events += [(each.start_time, f"break of {each.duration / 60:.0f} min") for each in route.breaks]
    one_day = problem.start_time // 86400 == (problem.end_time - 1) // 86400
    pattern = "%H:%M:%S" if one_day else "%Y-%m-%d %H:%M:%S"
    for moment, what in sorted(events, key=lambda event: event[0]):
        say(f"    {datetime.fromtimestamp(moment, UTC):{pattern}}  {what}")
