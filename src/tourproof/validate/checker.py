"""The plan checker: whether a plan obeys every rule, and what it costs."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from tourproof.model import Charge, InputError, Itinerary, Plan, Problem, Verdict, Violation
from tourproof.validate.itinerary import trace
from tourproof.validate.legs import Legs
from tourproof.validate.rules import (
    breaks,
    detour_limits,
    fleet_rules,
    global_duration,
    injected_solutions,
    loads,
    optional_shipments,
    pickup_delivery,
    precedence,
    route_limits,
    time_windows,
    transition_attributes,
    travel,
    type_incompatibility,
    type_requirements,
    unloading_policy,
    vehicle_costs,
)
from tourproof.validate.screening import screen

Rule = Callable[[Problem, Sequence[Itinerary]], Iterable[Violation | Charge]]
"""One family's judgement of a plan. The itineraries that it sees have valid indices, and no costs yet."""

RULES: tuple[Rule, ...] = (
    pickup_delivery.check,
    optional_shipments.check,
    fleet_rules.check,
    injected_solutions.check,
    travel.check,
    time_windows.check,
    loads.check,
    detour_limits.check,
    precedence.check,
    type_incompatibility.check,
    type_requirements.check,
    unloading_policy.check,
    breaks.check,
    route_limits.check,
    transition_attributes.check,
    vehicle_costs.check,
    global_duration.check,
)


def check_plan(problem: Problem, plan: Plan, extra_rules: Iterable[Rule] = ()) -> Verdict:
    """Judge a plan by every built-in family, and by the `extra_rules` of plug-in families.

    Any plan gets a verdict, however malformed. Routes and stops that refer to nothing in the problem are
    violations, and are left out of the itineraries and the costs.
    """
    routes, violations = screen(problem, plan)
    legs = Legs(problem)
    itineraries = tuple(trace(problem, route, legs) for route in routes)

    charges: list[Charge] = []
    for rule in (*RULES, *extra_rules):
        for finding in rule(problem, itineraries):
            if isinstance(finding, Violation):
                violations.append(finding)
            elif not finding.amount >= 0 and rule not in RULES:
                raise InputError(
                    f"The cost {finding.key} is {finding.amount}. Bounds need costs that are not negative."
                )
            elif finding.amount:
                charges.append(finding)

    borne_by: dict[int | None, list[Charge]] = defaultdict(list)
    for charge in charges:
        borne_by[charge.vehicle].append(charge)
    skipped = optional_shipments.skipped(problem, itineraries)
    return Verdict(
        violations=tuple(violations),
        itineraries=tuple(replace(each, costs=_totals(borne_by[each.route.vehicle])) for each in itineraries),
        costs=_totals(charges),
        skipped=skipped,
        skipped_mandatory=sum(problem.shipments[index].is_mandatory for index in skipped),
        warnings=tuple(detour_limits.unchecked(problem, itineraries)),
    )


def _totals(charges: Iterable[Charge]) -> dict[str, float]:
    amounts: dict[str, list[float]] = defaultdict(list)
    for charge in charges:
        amounts[charge.key].append(charge.amount)
    return {key: total for key in sorted(amounts) if (total := math.fsum(amounts[key]))}
