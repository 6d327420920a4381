"""Chvátal-Gomory cuts of rank one, with multipliers p on the rows of up to five requests:

    sum_r floor(sum_i p_i a_ir) x_r <= floor(sum_i p_i)

A limited memory lowers some coefficients, which keeps a cut valid and lets labels forget it (Pecin, Pessoa,
Poggi and Uchoa 2017).
"""

from collections.abc import Iterable

from tourproof.decompose.generation.relaxation import Relaxation
from tourproof.decompose.master.rows import Kind, Row
from tourproof.decompose.pricing.pricer import Stage
from tourproof.decompose.work import SECOND
from tourproof.kernel import MOST_CUTS, MemoryKind, RankOne, separate_rank_one


class RankOneCuts:
    is_robust = False
    most_per_round, least_violation = 110, 0.03
    quick_pricing, quick_pricing_if_long = 0.06 * SECOND, 0.024 * SECOND
    """Beyond this work of exact pricing, new cuts get the smaller kind of memory."""
    long_route = 22

    def separate(self, relaxation: Relaxation) -> list[Row]:
        context, master, solution = relaxation.context, relaxation.master, relaxation.solution
        room = MOST_CUTS - sum(row.kind is Kind.RANK_ONE for row in master.rows)
        cuts = separate_rank_one(
            solution.routes,
            solution.shares,
            context.problem.request_of,
            master.compiled,
            context.deadline,
            most_cuts=min(self.most_per_round, room),
            most_per_request=max(4, 5 * self.most_per_round // len(context.skeleton.requests)),
            most_requests=5 if relaxation.rounds_of_cuts else 3,
            least_violation=self.least_violation,
            memory=self._memory(relaxation),
            seed=(context.search.settings.seed + context.work.total()) % 2**63,
        )
        context.work["separation"] += 200_000 * len(context.problem.request_of)
        return [Row(Kind.RANK_ONE, cut, upper=cut.limit) for cut in cuts]

    def _memory(self, relaxation: Relaxation) -> MemoryKind:
        """A larger memory takes fewer rounds, and makes each pricing slower."""
        context = relaxation.context
        if relaxation.is_enumerated or not context.switches.limited_memory:
            return MemoryKind.FULL
        is_long = len(context.skeleton.requests) > self.long_route * relaxation.solution.route_count
        quick = self.quick_pricing_if_long if is_long else self.quick_pricing
        if context.experience.work.get(Stage.EXACT, 0) < quick:
            return MemoryKind.NODES
        return MemoryKind.ARCS if context.skeleton.network.is_timed else MemoryKind.EDGES


def with_full_memory(rows: Iterable[Row]) -> tuple[Row, ...]:
    """Memory costs nothing once routes are priced by inspection."""
    lifted: dict[object, Row] = {}
    for row in rows:
        if isinstance(cut := row.form, RankOne):
            whole = RankOne(cut.requests, cut.numerators, cut.denominator, [], forgets=False)
            lifted[*cut.requests, *cut.numerators, cut.denominator] = Row(row.kind, whole, upper=row.upper)
        else:
            lifted[row] = row
    return tuple(lifted.values())
