"""One run: first plans, then a tree for the skips if any are in doubt, and a tree for the cost.

Where pricing is slow the ladder of bounds comes first, and where it is hopeless the ladder stands alone.
"""

import math
from collections.abc import Callable
from contextlib import suppress

from tourproof.bounds import climb
from tourproof.decompose.context import SECOND, Context
from tourproof.decompose.improver import Improver
from tourproof.decompose.objective import FewestSkips, LeastCost, Objective
from tourproof.decompose.plans import in_order, routes_in
from tourproof.decompose.primal import Primal
from tourproof.decompose.skeleton import Skeleton
from tourproof.decompose.switches import Switches
from tourproof.decompose.tree import Tree, root_of
from tourproof.formulations.budget import Stopped
from tourproof.formulations.search import Search

# Beyond these, exact pricing does not finish: the visits of a route, if there are many items, and rich items.
_MOST_VISITS, _FEW_ITEMS, _MOST_RICH_ITEMS = 60, 150, 600
# Plain pricing has a bound as soon as the ladder would, up to this many items.
_MOST_ITEMS_WITHOUT_LADDER = 250
_WORK_BEFORE_LADDER = SECOND
# Of the time that is left: ahead of the trees, and without them.
_LADDER_AHEAD, _LADDER_ALONE = 0.15, 0.6


class Decomposition:
    def __init__(self, encoded: Callable[[], Skeleton], switches: Switches) -> None:
        """A run changes its skeleton, so each makes its own."""
        self._encoded, self._switches = encoded, switches

    def run(self, search: Search) -> None:
        skeleton = self._encoded()
        search.ledger.statistics.update(
            nodes=0, simplex_steps=0, enumerations=0, rollbacks=0, exact_schedules=0
        )
        search.ledger.statistics.update(master_seconds=0.0, pricing_seconds=0.0, separation_seconds=0.0)
        context = Context(skeleton, self._switches, search)
        if skeleton.fewest_routes > skeleton.most_routes or any(f.fewest > f.most for f in skeleton.fleets):
            search.ledger.prove_infeasible()
            return
        with search.budget.interruptible(context.stop.expire), suppress(Stopped):
            improver = Improver(context)
            try:
                improver.start()
                if _is_within_reach(context):
                    _grow_trees(context, improver)
                if context.switches.branching and not search.should_stop and not search.ledger.is_optimal:
                    _do_without_trees(context, improver)
            finally:
                context.stop.expire()
                improver.close()


def _is_within_reach(context: Context) -> bool:
    items, plan = len(context.skeleton.items), context.search.ledger.plan
    longest = max((len(route.stops) for route in plan.routes), default=0) if plan else 0
    is_hopeless = (items > _FEW_ITEMS and longest > _MOST_VISITS) or items > _MOST_RICH_ITEMS
    return not (context.rich_fleets and is_hopeless)


def _do_without_trees(context: Context, improver: Improver) -> None:
    """The rest of the time goes to the ladder and to better plans."""
    search = context.search
    if context.switches.ladder:
        with improver.beside(), context.timed("ladder"):
            share = _LADDER_ALONE if context.threads > 1 else _LADDER_ALONE / 2
            climb(context.skeleton.network, search, seconds=share * search.budget.remaining)
    improver.to_the_end()


def _climb_once_if_slow(context: Context) -> None:
    """From now on, between the steps of column generation."""
    search, items, otherwise = context.search, len(context.skeleton.items), context.meanwhile

    is_due = True

    def meanwhile() -> None:
        nonlocal is_due
        otherwise()
        if is_due and context.work.total() > _WORK_BEFORE_LADDER:
            is_due = False
            with context.timed("ladder"):
                seconds = min(_LADDER_AHEAD * search.budget.remaining, (items / 80) ** 2)
                climb(context.skeleton.network, search, seconds=seconds)

    if context.switches.ladder and (context.rich_fleets or items > _MOST_ITEMS_WITHOUT_LADDER):
        context.meanwhile = meanwhile


def _grow_trees(context: Context, improver: Improver) -> None:
    """While the skips are in doubt the trees take turns, so that a run that is cut short has a bound too."""
    skeleton, search = context.skeleton, context.search
    primal = Primal(context, improver)
    _climb_once_if_slow(context)

    def plant(objective: Objective) -> Tree:
        routes = routes_in(context, search.ledger.plan)
        routes.extend(improver.met)
        return Tree(
            context, objective, root_of(context, objective, in_order(context, routes)), primal.on_round
        )

    skips: Tree | None = None
    costs: Tree | None = None
    while not search.should_stop:
        if not search.ledger.skips_are_proved:
            skips = skips or plant(FewestSkips(skeleton, search))
            skips.grow(until_work=2 * context.work.total() + SECOND)
        is_last_turn = skips is None or skips.is_done
        if search.ledger.verdict is not None and not search.should_stop:
            if costs is None or costs.objective.is_obsolete:
                costs = plant(LeastCost(skeleton, search))
            costs.grow(until_work=math.inf if is_last_turn else 1.5 * context.work.total())
        if is_last_turn and (costs is None or not costs.objective.is_obsolete):
            return
