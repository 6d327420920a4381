"""Cuts that a fractional solution of the master violates."""

import numpy as np

from tourproof.decompose.context import Context
from tourproof.decompose.master import Master
from tourproof.decompose.rows import Kind, Row
from tourproof.decompose.solution import Solution
from tourproof.kernel import (
    MOST_CUTS,
    Flow,
    MemoryKind,
    RankOne,
    separate_capacity,
    separate_rank_one,
)

# The most of one round.
_CAPACITY_CUTS, _RANK_ONE_CUTS = 40, 110
_LEAST_VIOLATION = 0.03


def capacity_cuts(context: Context, solution: Solution) -> list[Row]:
    """x(S : S) <= |S| - ceil(size(S) / capacity), for a set S of items (Laporte, Nobert and Desrochers 1985).

    In this form they hold even if items are skipped, since no item is larger than the capacity.
    """
    skeleton, item_of = context.skeleton, context.item_of
    flows = np.zeros((len(skeleton.items) + 1,) * 2)
    for (_, tail, head), flow in solution.flows.items():
        flows[item_of[tail], item_of[head]] += flow
    rows = []
    for packing in skeleton.packings:
        between = np.ascontiguousarray(flows[:-1, :-1])
        with context.timed("separation"):
            found = separate_capacity(between, packing.sizes.tolist(), packing.capacity, _CAPACITY_CUTS)
        for items, routes in found:
            nodes = np.flatnonzero(np.isin(skeleton.item_of, items)).tolist()
            rows.append(Row(Kind.CAPACITY, Flow(nodes, nodes), upper=len(items) - routes))
    return rows


def rank_one_cuts(master: Master, solution: Solution, memory: MemoryKind, most_items: int) -> list[Row]:
    """sum_r floor(sum_i p_i a_ir) x_r <= floor(sum_i p_i), for multipliers p on up to five items.

    These are Chvátal-Gomory cuts of the items' rows. A limited memory lowers some coefficients, which
    keeps a cut valid and lets labels forget it (Pecin, Pessoa, Poggi and Uchoa 2017).
    """
    context = master.context
    room = MOST_CUTS - sum(row.kind is Kind.RANK_ONE for row in master.rows)
    with context.timed("separation"):
        cuts = separate_rank_one(
            solution.routes,
            solution.shares,
            context.item_of,
            master.compiled,
            context.stop,
            most_cuts=min(_RANK_ONE_CUTS, room),
            most_per_request=max(4, 5 * _RANK_ONE_CUTS // len(context.skeleton.items)),
            most_requests=most_items,
            least_violation=_LEAST_VIOLATION,
            memory=memory,
            seed=(context.search.settings.seed + context.work.total()) % 2**63,
        )
    context.work["separation"] += 200_000 * len(context.item_of)
    return [Row(Kind.RANK_ONE, cut, upper=cut.limit) for cut in cuts]


def with_full_memory(rows: list[Row]) -> tuple[Row, ...]:
    """Memory costs nothing once routes are priced by inspection."""
    lifted: dict[object, Row] = {}
    for row in rows:
        if isinstance(cut := row.form, RankOne):
            whole = RankOne(cut.requests, cut.numerators, cut.denominator, [], forgets=False)
            lifted[*cut.requests, *cut.numerators, cut.denominator] = Row(row.kind, whole, upper=row.upper)
        else:
            lifted[row] = row
    return tuple(lifted.values())
