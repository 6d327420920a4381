"""One run: first plans, then a tree for the skips if any are in doubt, and a tree for the cost."""

import math
from contextlib import suppress

from tourproof.decompose.context import SECOND, Context
from tourproof.decompose.improver import Improver
from tourproof.decompose.objective import FewestSkips, LeastCost, Objective
from tourproof.decompose.plans import routes_in
from tourproof.decompose.primal import Primal
from tourproof.decompose.skeleton import Skeleton
from tourproof.decompose.switches import Switches
from tourproof.decompose.tree import Tree, root_of
from tourproof.formulations.search import Search, Stopped


class Decomposition:
    def __init__(self, skeleton: Skeleton, switches: Switches) -> None:
        self._skeleton, self._switches = skeleton, switches

    def run(self, search: Search) -> None:
        skeleton = self._skeleton
        search.statistics.update(nodes=0, master_seconds=0.0, pricing_seconds=0.0, separation_seconds=0.0)
        context = Context(skeleton, self._switches, search)
        if skeleton.fewest_routes > skeleton.most_routes or any(f.fewest > f.most for f in skeleton.fleets):
            search.prove_infeasible()
            return
        with search.interruptible(context.stop.set), suppress(Stopped):
            improver = Improver(context)
            try:
                improver.start()
                _grow_trees(context, improver)
            finally:
                context.stop.set()
                improver.close()


def _grow_trees(context: Context, improver: Improver) -> None:
    """While the skips are in doubt the trees take turns, so that a run that is cut short has a bound too."""
    skeleton, search = context.skeleton, context.search
    primal = Primal(context, improver)

    def plant(objective: Objective) -> Tree:
        routes = routes_in(context, search.plan)
        routes.extend(improver.met)
        return Tree(context, objective, root_of(context, objective, routes), primal.on_round)

    skips: Tree | None = None
    costs: Tree | None = None
    while not search.should_stop:
        if not search.skips_are_proved:
            skips = skips or plant(FewestSkips(skeleton, search))
            skips.grow(until_work=2 * context.work.total() + SECOND)
        is_last_turn = skips is None or skips.is_done
        if search.verdict is not None and not search.should_stop:
            if costs is None or costs.objective.is_obsolete:
                costs = plant(LeastCost(skeleton, search))
            costs.grow(until_work=math.inf if is_last_turn else 1.5 * context.work.total())
        if is_last_turn and (costs is None or not costs.objective.is_obsolete):
            return
