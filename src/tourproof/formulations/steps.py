"""The steps of a run. These functions only look at the network and the options, and run nothing."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum

from tourproof.formulations.automatic import automatic_recipe, lacking_component
from tourproof.formulations.contract import Recipe
from tourproof.formulations.families import is_textbook
from tourproof.formulations.hubs import find_hub
from tourproof.formulations.ledger import Ledger
from tourproof.formulations.network import Network
from tourproof.formulations.recipes import Choice, TooLargeError, first_recipe
from tourproof.formulations.search import Settings
from tourproof.model import UnsupportedError


class Engine(Enum):
    INSERTION = "insertion"
    ANNEALING = "annealing"
    LONG_ANNEALING = "long annealing"
    QUICK_BOUND = "quick bound"
    RELAXATIONS = "relaxations"
    TRIPS = "trips"
    TRIP_ANNEALING = "multi-trip annealing"
    MULTI_TRIP = "multi-trip"
    FORMULATION = "formulation"
    CERTIFICATE = "certificate"


@dataclass(frozen=True)
class Step:
    engine: Engine
    reason: str
    recipe: Recipe | None = None
    """Of a formulation, or of the decomposition whose routes annealing works on."""
    share: float = 1.0
    """Of the time that is left when it begins."""
    most_seconds: float = math.inf
    after_work: float | None = None
    """If given, the step waits, and interrupts a later one that has done so many seconds of work."""
    only_if: Callable[[Ledger], bool] = lambda _: True
    until: Callable[[Ledger], bool] = lambda _: False
    is_optional: bool = False
    """Whether the run goes on if the engine turns out to refuse the problem."""

    @property
    def name(self) -> str:
        if self.recipe and self.engine is Engine.FORMULATION:
            return self.recipe.formulation.name
        return self.engine.value

    def __str__(self) -> str:
        limits = [f"{self.share:.0%} of the time left"] * (self.share < 1)
        limits += [f"at most {self.most_seconds:.3g} s"] * (self.most_seconds < math.inf)
        limits += [f"after {self.after_work:.3g} s of work"] if self.after_work else []
        return (
            f"{self.name} ({', '.join(limits)}): {self.reason}" if limits else f"{self.name}: {self.reason}"
        )


@dataclass(frozen=True)
class Shares:
    """How the steps share a run. Fractions are of the time that is left."""

    trial: float = 0.3
    trial_seconds: float = 1.5
    relaxations: float = 0.15
    """Beside column generation. A small problem needs only a part of that."""
    relaxations_alone: float = 0.6
    """Halved on one thread, where annealing cannot run beside them."""
    second_turn: float = 0.2
    """Of the time limit: the work after which the relaxations get a turn, unless they have been passed."""
    wide_gap: float = 0.01
    """Once column generation has come closer than this, the relaxations do not pass it."""
    many_shipments: int = 250
    """Up to so many, pricing for a textbook problem has a bound as soon as the relaxations would."""
    few_shipments: int = 10
    """Below this, a direct model needs no annealing."""
    trips: float = 0.4
    trip_annealing: float = 0.5
    multi_trip: float = 0.6
    most_pairs_on_multi_trip_routes: int = 50
    """With more, column generation over whole routes with reloads gives no bound in useful time."""
    skips: float = 0.4
    root_before_certificate: float = 0.15


SHARES = Shares()
ASKED_FOR = "it was asked for"
_QUICK_BOUND = Step(Engine.QUICK_BOUND, "a run has a bound however soon it ends")


def steps_to_solve(network: Network, choice: Choice, settings: Settings) -> list[Step]:
    """Raises UnsupportedError if the formulation that `choice` names cannot take the network."""
    try:
        main = _chosen(network, choice)
    except TooLargeError as error:
        if choice.name != "auto":
            raise
        insertion = Step(Engine.INSERTION, f"the problem is too large for every formulation: {error}")
        return [insertion, _QUICK_BOUND, Step(Engine.RELAXATIONS, "no model can be built")]
    assert main.recipe is not None
    if main.name == "decompose":
        return _decomposition(network, main, settings)
    routes = _decompose_recipe(network)
    first = _first_plan(network, routes, is_direct=True) if choice.is_on("first_plan") else []
    if choice.name != "auto" or choice.settings or settings.solver:
        return [*first, main]
    ahead = [replace(_relaxations(network, settings), after_work=None)]
    if routes is None:
        return [*first, *ahead, main]
    reason = "column generation gets a short first turn at a problem of this size"
    trial = Step(Engine.FORMULATION, reason, routes, SHARES.trial, SHARES.trial_seconds)
    if lacking_component(network.problem):
        trial = _root(network, SHARES.trial) or trial
    fallback = Step(Engine.FORMULATION, f"{main.name} ended without a proof", routes, only_if=_is_open)
    return [*first, trial, *ahead, replace(main, is_optional=True, only_if=_is_open), fallback]


def steps_to_bound(network: Network, *, has_plan: bool, certificate: bool) -> list[Step]:
    """A plan says for how many skips a bound must hold. Only proving the fewest may take a tree."""
    root = _root(network, SHARES.root_before_certificate if certificate else 1.0)
    steps = []
    if not has_plan:
        steps += _first_plan(network, root.recipe if root else None, is_direct=False)
        steps.remove(_QUICK_BOUND)
        try:
            search = _chosen(network, Choice("auto", {}))
        except TooLargeError:
            pass
        else:
            steps.append(
                replace(
                    search,
                    share=SHARES.skips,
                    only_if=lambda ledger: not ledger.skips_are_proved,
                    until=lambda ledger: ledger.skips_are_proved,
                    is_optional=True,
                )
            )
    steps.append(Step(Engine.RELAXATIONS, "they need no pricing", share=SHARES.relaxations))
    steps += [*_multi_trip(network, root.recipe), root] if root and root.recipe else []
    if certificate or not root:
        reason = ASKED_FOR if certificate else "its pricing takes what the decomposition refuses"
        steps.append(Step(Engine.CERTIFICATE, reason))
    return steps


def steps_to_build(network: Network, choice: Choice) -> list[Step]:
    """A first plan, if it is wanted, and last the formulation."""
    first = _first_plan(network, _decompose_recipe(network), is_direct=True)
    return [*(first if choice.is_on("first_plan") else []), _chosen(network, choice)]


def _chosen(network: Network, choice: Choice) -> Step:
    if choice.name == "auto":
        recipe, reason = automatic_recipe(choice, network)
        return Step(Engine.FORMULATION, reason, recipe)
    try:
        return Step(Engine.FORMULATION, ASKED_FOR, first_recipe([choice.name], choice, network))
    except UnsupportedError as error:
        raise type(error)(f"{error} {_remedy(network)}") from None


def _remedy(network: Network) -> str:
    try:
        return f"Use the formulation {_chosen(network, Choice('auto', {})).name} instead."
    except TooLargeError:
        return "Use the formulation auto, which gives a plan and a bound without building a model."
    except UnsupportedError:
        return "No formulation takes this problem: register a component for each of its families."


def _decompose_recipe(network: Network, **switches: bool) -> Recipe | None:
    try:
        return first_recipe(["decompose"], Choice("decompose", switches), network)
    except UnsupportedError:
        return None


def _root(network: Network, share: float) -> Step | None:
    recipe = _decompose_recipe(network, branching=False)
    reason = "the root of column generation gives a bound"
    return Step(Engine.FORMULATION, reason, recipe, share) if recipe else None


def _first_plan(network: Network, routes: Recipe | None, *, is_direct: bool) -> list[Step]:
    """Insertion is quick on a textbook problem. On others it asks the checker at each step."""
    problem, count = network.problem, len(network.servable)
    insertion = Step(Engine.INSERTION, "a run has a plan however soon it ends")
    if routes is None or (is_direct and count < SHARES.few_shipments):
        return [insertion, _QUICK_BOUND]
    steps = [_QUICK_BOUND, _annealing(routes)]
    if not (is_direct or is_textbook(problem)):
        return steps
    if is_direct or count > SHARES.many_shipments or problem.injected or problem.first_routes:
        return [insertion, *steps]
    reason = "annealing has left shipments over"
    return [*steps, Step(Engine.INSERTION, reason, only_if=lambda ledger: not ledger.skips_are_proved)]


def _annealing(routes: Recipe | None) -> Step:
    return Step(Engine.ANNEALING, "a good plan cuts every search short", routes)


def _decomposition(network: Network, main: Step, settings: Settings) -> list[Step]:
    assert main.recipe is not None
    options = main.recipe.options
    has_first_plan = options["first_plan"]
    steps = (
        _first_plan(network, main.recipe, is_direct=False) if has_first_plan else [_annealing(main.recipe)]
    )
    if options["ladder"]:
        if len(network.servable) > SHARES.many_shipments or not is_textbook(network.problem):
            steps.append(_relaxations(network, settings))
        second_turn = Step(
            Engine.RELAXATIONS,
            "column generation has not passed them yet",
            share=SHARES.relaxations,
            after_work=SHARES.second_turn * settings.time_limit,
            only_if=lambda ledger: _may_gain(ledger) and not _are_passed(ledger),
        )
        steps.append(second_turn)
    steps += [*_multi_trip(network, main.recipe), main]
    if options["branching"]:
        reason = "column generation has given up"
        if options["ladder"]:
            share = SHARES.relaxations_alone / (1 if settings.threads > 1 else 2)
            steps.append(Step(Engine.RELAXATIONS, reason, share=share, after_work=0.0))
        steps.append(Step(Engine.LONG_ANNEALING, reason, main.recipe, only_if=_is_open))
    return steps


def _multi_trip(network: Network, recipe: Recipe) -> list[Step]:
    def serves_all(ledger: Ledger) -> bool:
        return ledger.progress.skipped_mandatory == network.forced_skips

    if not (recipe.options["multi_trip"] and (hub := find_hub(network))):
        return []
    reason = "many pairs share a place, and labels would tell apart each set of them that can be aboard"
    shares = (
        {Engine.TRIPS: SHARES.trips, Engine.TRIP_ANNEALING: SHARES.trip_annealing} if hub.has_trips else {}
    )
    if not hub.has_trips or len(hub.nodes) <= SHARES.most_pairs_on_multi_trip_routes:
        shares[Engine.MULTI_TRIP] = SHARES.multi_trip
    return [
        Step(engine, reason, recipe, share, only_if=serves_all, is_optional=True)
        for engine, share in shares.items()
    ]


def _relaxations(network: Network, settings: Settings) -> Step:
    seconds = max(0.5, (len(network.servable) / 80) ** 2)
    reason = "they have a bound before slow pricing does"
    after_work = min(1.0, settings.time_limit / 20)
    return Step(Engine.RELAXATIONS, reason, None, SHARES.relaxations, seconds, after_work, _may_gain)


def _is_open(ledger: Ledger) -> bool:
    return not ledger.is_optimal


def _may_gain(ledger: Ledger) -> bool:
    """From the relaxations."""
    is_close = ledger.skips_are_proved and (ledger.progress.gap or 0.0) <= SHARES.wide_gap
    return not (is_close and _best_source(ledger) == "decompose")


def _are_passed(ledger: Ledger) -> bool:
    sources = {bound.source for bound in ledger.bounds}
    return Engine.RELAXATIONS.value in sources and _best_source(ledger) != Engine.RELAXATIONS.value


def _best_source(ledger: Ledger) -> str | None:
    best = ledger.best_bound(ledger.progress.skipped_mandatory or 0)
    return best.source if best else None
