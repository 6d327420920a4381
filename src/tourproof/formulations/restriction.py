"""The exact scheduler: a direct formulation on a network that has only the arcs of some given tours."""

import math
from collections.abc import Container, Sequence
from copy import copy
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from immutabledict import immutabledict

from tourproof.formulations import registry
from tourproof.formulations.families import Family
from tourproof.formulations.ledger import Ledger
from tourproof.formulations.network import Network, VehicleClass
from tourproof.formulations.recipes import Choice, first_recipe
from tourproof.formulations.routes import Tour
from tourproof.formulations.search import Search, Settings
from tourproof.formulations.stages import DirectModel
from tourproof.model import InjectedSolution, Plan, Problem, UnsupportedError
from tourproof.model.errors import ContradictionError


@dataclass(frozen=True)
class Scheduled:
    bound: float
    """No times make the tours cheaper. Infinite if none make them feasible."""
    plan: Plan | None = None


def schedule_apart(
    network: Network, tours: Sequence[Tour], search: Search, *, with_span: bool, hint: Plan | None = None
) -> Scheduled:
    """The best times for these tours if there were no other shipments, vehicles or plug-in families.

    Other routes and rules can only add to that cost. The global duration counts only `with_span`.
    """
    problem, owners = network.problem, vehicles_for(network, tours)
    served = {network.nodes[node].shipment for _, visits in tours for node in visits}
    apart = replace(
        problem,
        shipments=tuple(
            replace(each, penalty=None if index in served else 0.0)
            for index, each in enumerate(problem.shipments)
        ),
        vehicles=tuple(
            each if index in owners else replace(each, ignore=True)
            for index, each in enumerate(problem.vehicles)
        ),
        global_duration_cost_per_hour=problem.global_duration_cost_per_hour * with_span,
        min_active_vehicles=0,
        injected=InjectedSolution(),
        extras=immutabledict(),
    )
    families = [family for family in registry.families_of(problem) if family.check is None]
    return _solve(_restricted(network, apart, tours, owners), families, search, 0, hint)


def schedule_plan(
    network: Network, tours: Sequence[Tour], search: Search, skips: int, hint: Plan | None = None
) -> Scheduled:
    """The best times for a plan of these tours, empty ones included, under every family.

    A tour may be left out, if the plan then skips at most this many mandatory shipments.
    """
    owned = dict(zip(vehicles_for(network, tours), tours, strict=True))
    # A plug-in's component may count on a layer for each vehicle. An idle one gets a tour that is barred.
    idle = {
        vehicle: (index, _any_tour(network, each))
        for index, each in enumerate(network.classes)
        for vehicle in each.vehicles
        if vehicle not in owned and each.nodes
    }
    every = dict(sorted((owned | idle).items()))
    restricted = _restricted(network, network.problem, list(every.values()), list(every), idle)
    return _solve(restricted, registry.families_of(network.problem), search, skips, hint, idle)


def _any_tour(network: Network, each: VehicleClass) -> list[int]:
    shipment = network.nodes[each.nodes[0]].shipment
    sides = filter(None, (network.pickups(shipment), network.deliveries(shipment)))
    return [next(node for node in side if node in each.nodes) for side in sides]


def vehicles_for(network: Network, tours: Sequence[Tour]) -> list[int]:
    """The first of each class, in the order of the tours."""
    unused = [iter(each.vehicles) for each in network.classes]
    return [next(unused[owner]) for owner, _ in tours]


def _restricted(
    network: Network, problem: Problem, tours: Sequence[Tour], vehicles: list[int], idle: Container[int] = ()
) -> Network:
    restricted = Network(problem, network.nodes)
    for vehicle, (owner, visits) in zip(vehicles, tours, strict=True):
        each = copy(whole := network.classes[owner])
        each.vehicles, each.arcs = (vehicle,), np.zeros_like(whole.arcs)
        # Working these out again would take longer than the solver does.
        each.gap, each.shortest = whole.gap, whole.shortest
        for arc in pairwise([network.start, *visits, network.end]):
            each.arcs[arc] = whole.arcs[arc] or vehicle in idle
        restricted.classes.append(each)
    restricted.is_timed = network.is_timed
    return restricted


def _solve(
    network: Network,
    families: list[Family],
    search: Search,
    skips: int,
    hint: Plan | None,
    idle: Container[int] = (),
) -> Scheduled:
    """Whatever stops it early leaves a weaker bound. The `hint`, if it is feasible, can refute the solver."""
    ledger = Ledger(network.problem, [family.check for family in families if family.check])
    ledger.fewest_skips = skips
    inner = Search(Settings(seed=search.settings.seed), ledger, search.budget)
    try:
        recipe = first_recipe(("cpsat", "mip"), Choice("auto", {}), network, families)
        model = recipe.formulation.build(network, recipe, inner)
        assert isinstance(model, DirectModel)
        for layer in model.skeleton.layers:
            if layer.vehicles[0] in idle:
                model.skeleton.add(layer.active <= 0)
        # The model is tiny, and presolve is where solvers have been wrong.
        if not model.minimise_skips(inner, search.budget.remaining, False) or ledger.fewest_skips > skips:
            found = Scheduled(math.inf)
        elif not ledger.skips_are_proved:
            return Scheduled(0.0)
        else:
            ledger.infeasible = not model.minimise_cost(inner, skips, False)
            found = Scheduled(ledger.bound_for(skips), ledger.plan)
    except UnsupportedError:
        return Scheduled(0.0)
    refutation = ledger.refutation
    known = ledger.check(hint) if hint else None
    if (
        known
        and known.feasible
        and known.skipped_mandatory <= skips
        and ledger.is_above(found.bound, known.cost)
    ):
        refutation = f"its bound is {found.bound}, yet checked times cost {known.cost}"
    if refutation:
        raise ContradictionError(f"{recipe.formulation.name} is wrong about a schedule: {refutation}.")
    return found
