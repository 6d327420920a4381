"""What a branch decides. Each decision is plain data, and knows how to impose itself on a node."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, cast

import numpy as np

from tourproof.decompose.master.commitments import Commitments
from tourproof.decompose.master.master import Master
from tourproof.decompose.master.rows import Row
from tourproof.decompose.pricing.corrections import with_least_costs
from tourproof.decompose.pricing.pricer import Pricer, TimedPricer
from tourproof.decompose.problem.skeleton import Skeleton
from tourproof.formulations.routes import Tour
from tourproof.kernel import Flow, RichGraph, Routes


class Decision(Protocol):
    def restrict(self, pricer: Pricer, skeleton: Skeleton) -> Pricer:
        """Without the routes that it rules out."""
        return pricer

    def constrain(self, master: Master) -> None:
        return None


def imposed(decisions: Sequence[Decision], master: Master, pricer: Pricer) -> Pricer:
    """It changes the master, whose columns get the costs that the returned pricer has for them."""
    for decision in decisions:
        pricer = decision.restrict(pricer, master.context.skeleton)
    master.reprice(pricer.costs_of(master.routes))
    for decision in decisions:
        decision.constrain(master)
    return pricer


@dataclass(frozen=True)
class FlowLimit(Decision):
    """A limit on the flow over some arcs, of the routes that are not fixed."""

    row: Row

    def restrict(self, pricer: Pricer, skeleton: Skeleton) -> Pricer:
        return pricer.without(cast(Flow, self.row.form)) if self.row.upper == 0 else pricer

    def constrain(self, master: Master) -> None:
        master.add_rows([self.row])


@dataclass(frozen=True)
class TimeWindow(Decision):
    """A visit to any of these nodes starts within these times, which are the problem's own."""

    nodes: list[int]
    opens: float = -math.inf
    closes: float = math.inf

    def restrict(self, pricer: Pricer, skeleton: Skeleton) -> Pricer:
        return cast(TimedPricer, pricer).amended(lambda _, graph: self.narrow(graph, skeleton), self.nodes)

    def narrow(self, graph: RichGraph, skeleton: Skeleton) -> RichGraph:
        origin = skeleton.problem.start_time
        for node in self.nodes:
            graph = graph.with_window(node, self.opens - origin, self.closes - origin)
        return graph


@dataclass(frozen=True)
class DurationLimit(Decision):
    """No route that is not fixed takes longer than this."""

    seconds: float

    def restrict(self, pricer: Pricer, skeleton: Skeleton) -> Pricer:
        timed = cast(TimedPricer, pricer).minding_duration()
        return timed.amended(lambda _, graph: graph.with_longest(self.seconds), [skeleton.network.end])


@dataclass(frozen=True)
class Commit(Decision):
    """Every plan of the node has these routes and this global duration, and pays for them."""

    commitments: Commitments

    def constrain(self, master: Master) -> None:
        master.commitments = self.commitments


@dataclass(frozen=True)
class WithoutRoute(Decision):
    tour: Tour

    def restrict(self, pricer: Pricer, skeleton: Skeleton) -> Pricer:
        vehicle_type, visits = self.tour
        path = [skeleton.network.start, *visits, skeleton.network.end]
        return with_least_costs(pricer, {vehicle_type: [(path, math.inf)]})


@dataclass(frozen=True)
class WithRoute(Decision):
    """The route leaves the master with its requests. A `Commit` pays for it."""

    tour: Tour

    def restrict(self, pricer: Pricer, skeleton: Skeleton) -> Pricer:
        return pricer.without(self._visits(skeleton))

    def constrain(self, master: Master) -> None:
        skeleton, route = master.context.skeleton, Routes()
        route.add(self.tour[0], [skeleton.network.start, *self.tour[1], skeleton.network.end], 0.0)
        master.take_as_given(route, self._visits(skeleton))

    def _visits(self, skeleton: Skeleton) -> Flow:
        owners = skeleton.owner_of
        return Flow(range(len(owners)), np.flatnonzero(np.isin(owners, owners[self.tour[1]])).tolist())
