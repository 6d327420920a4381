"""Branch and cut on the few thousand elementary routes of least reduced cost."""

from tourproof.decompose.generation.relaxation import Relaxation
from tourproof.decompose.pricing.labelling import complete_labelling
from tourproof.decompose.pricing.pricer import LagrangianBound
from tourproof.decompose.primal.local_search import LocalSearch
from tourproof.decompose.tree.node import Node, WarmStart
from tourproof.decompose.tree.processing import taking_over
from tourproof.decompose.tree.search import Tree
from tourproof.decompose.work import SECOND


class RestrictedMaster:
    most_routes = 8000
    most_visits = 15
    """A few thousand longer routes are all much the same, and hold no plan."""
    first_try, share = 2.5 * SECOND, 0.15
    """The work after which it is first tried, and its share of the work from then on."""
    slow_gain = 0.12
    """While a round of cuts closes more of the gap, the LP's solution is far from a plan."""

    def __init__(self, local_search: LocalSearch) -> None:
        self._local_search, self._due = local_search, self.first_try

    def on_round(self, relaxation: Relaxation, bound: LagrangianBound | None, gain: float) -> None:
        context, began = relaxation.context, relaxation.context.work.total()
        is_short = len(context.skeleton.requests) < self.most_visits * relaxation.solution.route_count
        if gain < self.slow_gain and is_short and began >= self._due:
            with context.timed("restricted_master"):
                if bound:
                    self._solve(relaxation, bound)
            self._due = max(1.5 * began, began + (context.work.total() - began) / self.share)

    def _solve(self, relaxation: Relaxation, bound: LagrangianBound) -> None:
        context, objective, pricer = relaxation.context, relaxation.objective, relaxation.pricer
        last_work, gap = (1 + 2 * self.share) * context.work.total(), objective.cutoff - bound.value
        if gap > pricer.strategy.widest_gap * objective.unit:
            return
        # The labels go on for the whole gap, since fixing is to use them next.
        complete_labelling(context, bound.priced, gap + 1e-5)
        gaps = (min(gap, 0.01 * abs(bound.value)) * 0.65**k for k in range(1, 9))
        pools = (
            pricer.enumerated(context, bound.priced, each, self.most_routes, relaxation.solution)
            for each in gaps
        )
        if (pool := next(filter(None, pools), None)) is None:
            return
        start = WarmStart(taking_over(pool, relaxation.master, bound), pool)
        with context.aside(last_work - context.work.total(), context.experience) as inner:
            Tree(inner, objective, start, self._improve, restricted=Node(bound.value, depth=1)).grow()

    def _improve(self, relaxation: Relaxation, *_: object) -> None:
        if not relaxation.solution.is_artificial:
            self._local_search.improve(relaxation.solution)
