"""Solves the multi-trip relaxation. Its bounds hold for the problem, and its plans are tried on it."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, replace
from typing import cast

from tourproof.decompose.engine import Decomposition
from tourproof.decompose.multi_trip.arcs import longest_shift
from tourproof.decompose.multi_trip.relaxed import Kind, RelaxedProblem
from tourproof.decompose.switches import Switches
from tourproof.formulations.budget import Budget, Stopped
from tourproof.formulations.contract import Component, Recipe
from tourproof.formulations.families import BUILT_IN
from tourproof.formulations.hubs import Hub
from tourproof.formulations.ledger import Ledger
from tourproof.formulations.network import Network
from tourproof.formulations.preprocess import build_network
from tourproof.formulations.recipes import Choice, first_recipe
from tourproof.formulations.routes import earliest_route
from tourproof.formulations.search import Search
from tourproof.model import Plan, Verdict
from tourproof.model.errors import ContradictionError

# These would not know of a trip's load.
_SWITCHES = {"twins": False, "pyvrp": False, "plain_labels": True}


class Parameters:
    share_for_vehicles = 0.25
    """Of the time for trips: what the least number of vehicles may take."""
    annealing_seconds = 0.002
    """For each squared request."""


class MultiTrip:
    """The ledger must have a plan that skips no mandatory shipment which a vehicle can serve."""

    def __init__(self, network: Network, hub: Hub, recipe: Recipe, search: Search) -> None:
        self._network, self._hub, self._search = network, hub, search
        self._switches = asdict(Switches.of(recipe.options)) | _SWITCHES

    def by_routes(self) -> None:
        relaxed = RelaxedProblem(self._network, self._hub, Kind.ROUTES)
        self._solve(relaxed, self._search.budget, self._prove, self._try)

    def by_trips(self) -> None:
        """Trips are short, and so quick to price. The vehicles that they need are counted apart."""
        fixed_costs = sorted(each.vehicle.fixed_cost for each in self._network.classes for _ in each.vehicles)
        fleet_cost = sum(fixed_costs[: self._fewest_vehicles()]) if any(fixed_costs) else 0.0
        relaxed = RelaxedProblem(self._network, self._hub, Kind.TRIPS)
        self._solve(relaxed, self._search.budget, lambda bound: self._prove(bound + fleet_cost))

    def anneal(self) -> None:
        relaxed = RelaxedProblem(self._network, self._hub, Kind.CONSERVATIVE)
        budget = self._search.budget.part(Parameters.annealing_seconds * len(self._hub.nodes) ** 2)
        with suppress(Stopped):
            model, inner = self._model(relaxed, budget, lambda _: None, self._try)
            model.anneal(inner)
            model.anneal_to_the_end(inner)

    def _fewest_vehicles(self) -> int:
        network, hub, budget, seconds = self._network, self._hub, self._search.budget, [0.0]
        relaxed = RelaxedProblem(network, hub, Kind.TRIP_SECONDS)
        shift = max(longest_shift(network, each, hub, relaxed.slack) for each in network.classes)

        def count(seconds: float) -> int:
            return math.ceil(seconds / max(1.0, shift) - 1e-6)

        def is_known(ledger: Ledger) -> bool:
            return count(seconds[-1]) >= count(ledger.progress.cost or 0.0)

        part = budget.part(Parameters.share_for_vehicles * budget.remaining)
        self._solve(relaxed, part, seconds.append, until=is_known)
        return count(seconds[-1])

    def _prove(self, bound: float) -> None:
        self._search.prove_bound(bound + self._network.forced_penalties, self._network.forced_skips)

    def _try(self, relaxed: RelaxedProblem, plan: Plan) -> None:
        self._search.ledger.suggest(Plan(tuple(filter(None, map(relaxed.true_route, plan.routes)))))

    def _solve(
        self,
        relaxed: RelaxedProblem,
        budget: Budget,
        on_bound: Callable[[float], None],
        on_plan: Callable[[RelaxedProblem, Plan], None] = lambda *_: None,
        until: Callable[[Ledger], bool] = lambda _: False,
    ) -> None:
        with suppress(Stopped):
            model, inner = self._model(relaxed, budget, on_bound, on_plan)
            inner = replace(inner, until=lambda ledger: self._search.should_stop or until(ledger))
            model.anneal(inner)
            model.run(inner)

    def _model(
        self,
        relaxed: RelaxedProblem,
        budget: Budget,
        on_bound: Callable[[float], None],
        on_plan: Callable[[RelaxedProblem, Plan], None],
    ) -> tuple[Decomposition, Search]:
        """With a ledger of its own, which passes on what it learns."""
        network = build_network(relaxed.problem, checkpoint=budget.checkpoint)
        families = [each for each in BUILT_IN if each.applies_to(relaxed.problem)]
        recipe = first_recipe(["decompose"], Choice("decompose", self._switches), network, families)
        trips = Component("loads", "trips", ("decompose",), relaxed.encode)
        ledger = Ledger(relaxed.problem, [relaxed.check])
        ledger.constant = network.forced_penalties
        self._begin_with_image(relaxed, network, ledger)
        tried = [ledger.plan]

        def pass_on() -> None:
            if refutation := ledger.refutation:
                raise ContradictionError(f"The multi-trip relaxation gave a false proof: {refutation}.")
            if ledger.plan and ledger.plan is not tried[0]:
                tried[0] = ledger.plan
                on_plan(relaxed, ledger.plan)
            on_bound(ledger.bound_for(0))

        ledger.on_change = pass_on
        settings = replace(self._search.settings, debug_solution=None)
        inner = Search(settings, ledger, budget, until=lambda _: self._search.should_stop)
        return Decomposition(network, replace(recipe, components=(*recipe.components, trips)), inner), inner

    def _begin_with_image(self, relaxed: RelaxedProblem, network: Network, ledger: Ledger) -> None:
        """If the best plan had no image at no more than its cost, the relaxation would be none."""
        outer = self._search.ledger
        with outer.frozen():
            plan, cost = cast(Plan, outer.plan), cast(Verdict, outer.verdict).cost
        routes = [earliest_route(network, vehicle, visits) for vehicle, visits in relaxed.images(plan)]
        image = ledger.suggest(Plan(tuple(filter(None, routes))))
        is_dearer = relaxed.kind is not Kind.TRIP_SECONDS and outer.is_above(
            image.cost + outer.constant, cost
        )
        if relaxed.kind is not Kind.CONSERVATIVE and (is_dearer or not (all(routes) and image.feasible)):
            raise ContradictionError("The multi-trip relaxation rules out a plan that passes the checker.")
