"""What a family costs: the optimum with it, less the optimum without it."""

from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Any, TypeVar

from immutabledict import immutabledict

from tourproof.analysis.explain.budget import Budget
from tourproof.analysis.explain.explanation import FamilyCost
from tourproof.analysis.explain.oracle import trimmed
from tourproof.api.run import Run
from tourproof.formulations import registry
from tourproof.formulations.ledger import Ledger
from tourproof.model import Problem, Shipment, Vehicle, Visit

T = TypeVar("T", Problem, Shipment, Vehicle, Visit)

# Without a family, these fields have their defaults. A pair's two visits are what it is, and no rule.
_FIELDS: dict[str, dict[type[Any], str]] = {
    "time_windows": {Visit: "windows", Vehicle: "start_windows end_windows"},
    "loads": {Vehicle: "load_limits"},
    "optional_shipments": {Shipment: "penalty", Visit: "cost"},
    "detour_limits": {Shipment: "ride_time_limit absolute_detour_limit relative_detour_limit"},
    "precedence": {Problem: "precedences"},
    "type_incompatibility": {Problem: "incompatibilities"},
    "type_requirements": {Problem: "requirements"},
    "unloading_policy": {Vehicle: "unloading_policy"},
    "breaks": {Vehicle: "breaks break_frequencies"},
    "route_limits": {Vehicle: "route_duration_limit travel_duration_limit distance_limit"},
    "transition_attributes": {Problem: "transition_attributes"},
    "vehicle_costs": {
        Vehicle: "fixed_cost cost_per_hour cost_per_traveled_hour cost_per_kilometer",
        Shipment: "vehicle_costs",
    },
    "global_duration": {Problem: "global_duration_cost_per_hour"},
    "fleet_rules": {
        Problem: "max_active_vehicles min_active_vehicles",
        Vehicle: "used_if_empty",
        Shipment: "allowed_vehicles",
    },
    "injected_solutions": {Problem: "injected"},
}
# Penalties and alternatives give freedom, and a delay can lengthen the ride that a detour limit allows.
_MAY_HELP = ("optional_shipments", "transition_attributes")


def without(problem: Problem, family: str) -> Problem:
    def reset(owner: T) -> T:
        names = _FIELDS.get(family, {}).get(type(owner), "").split()
        defaults: dict[str, Any] = {each.name: each.default for each in fields(owner) if each.name in names}
        return replace(owner, **defaults)

    held = {stop.shipment for route in problem.injected.routes for stop in route.stops}

    def bare(index: int, shipment: Shipment) -> Shipment:
        count = 1 if family == "optional_shipments" and index not in held else None
        pickups, deliveries = (tuple(map(reset, shipment.visits(side)[:count])) for side in (True, False))
        return replace(reset(shipment), pickups=pickups, deliveries=deliveries)

    return replace(
        reset(problem),
        shipments=tuple(bare(index, each) for index, each in enumerate(problem.shipments)),
        vehicles=tuple(map(reset, problem.vehicles)),
        extras=immutabledict({name: data for name, data in problem.extras.items() if name != family}),
    )


def family_costs(base: Run, budget: Budget) -> Iterator[FamilyCost]:
    """The families share the time. What the quick ones leave goes to those that are still open."""
    problem, plan = replace(base.problem, first_routes=()), base.ledger.plan
    variants = {each.name: without(problem, each.name) for each in registry.families_of(problem)}
    variants = {family: variant for family, variant in variants.items() if variant != problem}
    costs: dict[str, FamilyCost] = {}
    # These have not started, so they hold no network, which can take a gigabyte.
    still_open: list[tuple[str, Run, float]] = []
    for done, (family, variant) in enumerate(variants.items()):
        hints = [trimmed(variant, plan, set(range(len(problem.shipments))))] if plan else []
        run = budget.prepare(variant, hints=hints)
        costs[family] = _cost(base, run, family, budget, len(variants) - done)
        if costs[family].status not in ("optimal", "infeasible"):
            still_open.append((family, budget.resume(run), run.search.budget.seconds))
    while still_open:
        runs_left = len(still_open)
        family, run, seconds = still_open.pop(0)
        # A run starts again from nothing but its plan, so it needs more time than it had.
        if budget.remaining / runs_left > seconds:
            costs[family] = _cost(base, run, family, budget, runs_left)
    yield from costs.values()


def _cost(base: Run, run: Run, family: str, budget: Budget, runs_left: int) -> FamilyCost:
    with budget.share(1 / runs_left, f"the optimum without {family}"):
        budget.solve(run)
    result = run.result()
    least, most = _difference(base.ledger, run.ledger, family)
    return FamilyCost(
        family=family,
        status=result.status,
        cost=result.cost,
        lower_bound=result.lower_bound,
        skipped_mandatory=result.skipped_mandatory,
        least=least,
        most=most,
    )


def _difference(base: Ledger, variant: Ledger, family: str) -> tuple[float, float] | tuple[None, None]:
    """Only once a run's skips are proved does its optimum lie between its bound and its cost."""
    if not (base.skips_are_proved and variant.skips_are_proved):
        return None, None
    (low, high), (least, most) = _optimum(base), _optimum(variant)
    is_relaxed = family not in _MAY_HELP and base.fewest_skips == variant.fewest_skips
    return (max(0.0, low - most), max(0.0, high - least)) if is_relaxed else (low - most, high - least)


def _optimum(ledger: Ledger) -> tuple[float, float]:
    now = ledger.progress
    assert now.cost is not None
    return now.cost if ledger.is_optimal else now.lower_bound, now.cost
