"""Says in words which of a problem's rules and costs a proof leaves out. No bound rests on it."""

from collections.abc import Iterable, Iterator

from tourproof.model import Problem, UnloadingPolicy
from tourproof.validate.certificate.document import ArcProof, Proof, RouteProof, Rule, Split

_YEAR = 31_536_000


def relaxed(problem: Problem, proof: Proof | None, plug_ins: Iterable[str] = ()) -> list[str]:
    """What is left out in any of its cases."""
    if proof is None:
        return ["everything: the bound is zero"]
    cases = list(_cases(proof))
    kept = {rule for rule in Rule if all(isinstance(c, RouteProof) and rule in c.rules for c in cases)}
    if by_arcs := any(isinstance(case, ArcProof) for case in cases):
        shape = "whole routes: each visit only chooses the next, at the cheapest vehicle's rates"
    else:
        shape = "whole plans: routes are priced one by one, and may repeat visits"
    parts = _parts(problem, by_arcs)
    return [
        shape,
        *(words for words, applies, needs in parts if applies and not (needs and kept >= needs)),
        *(f"the plug-in family {name}" for name in plug_ins),
    ]


def _cases(proof: Proof) -> Iterator[ArcProof | RouteProof]:
    if isinstance(proof, Split):
        yield from _cases(proof.at_most)
        yield from _cases(proof.more)
    else:
        yield proof


def _parts(problem: Problem, by_arcs: bool) -> list[tuple[str, object, set[Rule] | None]]:
    """Each with whether the problem has it, and the rules that keep it, if any do."""
    shipments = [each for each in problem.shipments if not each.ignore]
    vehicles = [each for each in problem.vehicles if not each.ignore]
    visits = [visit for each in shipments for visit in (*each.pickups, *each.deliveries)]
    windows = [window for each in visits for window in each.windows]
    windows += [window for each in vehicles for window in (*each.start_windows, *each.end_windows)]
    loads = [limit for each in vehicles for limit in each.load_limits.values()]
    has_limits = any(v.route_duration_limit or v.travel_duration_limit or v.distance_limit for v in vehicles)
    has_pairs = any(each.is_pair for each in shipments)
    has_capacity = any(limit.maximum is not None or limit.cost_per_unit_above_soft for limit in loads)
    is_uneven = any(visit.demands for s in shipments if s.is_pair for visit in (*s.pickups, *s.deliveries))
    intervals = [interval for limit in loads for interval in (limit.at_start, limit.at_end)]
    is_hourly = problem.global_duration_cost_per_hour or any(each.cost_per_hour for each in vehicles)
    delays = any(each.delay for each in problem.transition_attributes)
    is_crowded = any(len(each.breaks) + delays > 1 for each in vehicles)
    is_choosy = problem.injected or any(s.allowed_vehicles is not None or s.vehicle_costs for s in shipments)
    runs_empty = any(each.used_if_empty for each in vehicles)
    is_short = problem.end_time - problem.start_time < _YEAR
    time = {Rule.TIME}
    return [
        ("time windows, except between one visit and the next", windows, time),
        ("the global start and end, except between one visit and the next", is_short and not windows, time),
        ("which vehicles may take a shipment, and what it costs on each", by_arcs and is_choosy, None),
        ("extra visit durations", by_arcs and any(each.extra_visit_durations for each in vehicles), None),
        ("the rules and costs of a route without visits", runs_empty and by_arcs, None),
        (
            "the rules of a route without visits, and its costs beyond the trip",
            runs_empty and not by_arcs,
            None,
        ),
        ("the cost of waiting", windows and is_hourly, time),
        ("the cost of being late", any(each.cost_per_hour_late for each in windows), time),
        ("the cost of being early", any(each.cost_per_hour_early for each in windows), None),
        ("the cost of being late to save waiting", is_hourly and any(w.is_soft for w in windows), None),
        ("breaks", any(each.breaks for each in vehicles), time),
        ("how breaks fit with each other and with delays", is_crowded, None),
        ("break frequencies", any(each.break_frequencies for each in vehicles), None),
        ("load limits, except in cuts", has_capacity, {Rule.LOADS, *[Rule.PAIRS] * has_pairs}),
        ("the visit demands of pairs, beyond their least", has_capacity and is_uneven, None),
        ("start and end load intervals", any(i.minimum or i.maximum is not None for i in intervals), None),
        ("load costs", any(each.cost_per_kilometer or each.cost_per_traveled_hour for each in loads), None),
        ("that one vehicle picks up and delivers", has_pairs, {Rule.PAIRS}),
        ("detour and ride limits", any(each.has_ride_limit for each in shipments), {Rule.TIME, Rule.PAIRS}),
        ("unloading policies", any(v.unloading_policy is not UnloadingPolicy.ANY for v in vehicles), None),
        ("type incompatibilities", problem.incompatibilities, {Rule.CONFLICTS, *[Rule.PAIRS] * has_pairs}),
        ("type requirements", problem.requirements, None),
        ("precedence, except in narrower windows and within a route", problem.precedences, None),
        ("limits on a route's duration, travel and distance", has_limits, {Rule.TIME, Rule.ROUTE_LIMITS}),
        ("the global duration, beyond the vehicles' mean", problem.global_duration_cost_per_hour, None),
        ("the injected order and times", any(each.keeps_order for each in problem.injected.routes), None),
    ]
