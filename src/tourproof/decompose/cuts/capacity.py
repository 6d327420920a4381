"""Rounded capacity cuts (Laporte, Nobert and Desrochers 1985), for a set S of requests:

    x(S : S) <= |S| - ceil(size(S) / capacity)

In this form they hold even if requests are skipped, since no request is larger than the capacity.
"""

import numpy as np

from tourproof.decompose.generation.relaxation import Relaxation
from tourproof.decompose.master.rows import Kind, Row
from tourproof.kernel import Flow, separate_capacity


class CapacityCuts:
    is_robust = True
    most_per_round = 40

    def separate(self, relaxation: Relaxation) -> list[Row]:
        context = relaxation.context
        skeleton, request_of = context.skeleton, context.problem.request_of
        flows = np.zeros((len(skeleton.requests) + 1,) * 2)
        for (_, tail, head), flow in relaxation.solution.flows.items():
            flows[request_of[tail], request_of[head]] += flow
        between, rows = np.ascontiguousarray(flows[:-1, :-1]), []
        for packing in skeleton.packings:
            found = separate_capacity(between, packing.sizes.tolist(), packing.capacity, self.most_per_round)
            for requests, routes in found:
                nodes = np.flatnonzero(np.isin(skeleton.request_of, requests)).tolist()
                rows.append(Row(Kind.CAPACITY, Flow(nodes, nodes), upper=len(requests) - routes))
        return rows
