"""Plans from PyVRP's local search (Wouda, Lan and Kool 2024), for shipments with a single visit.

They are proposals: the caller times them again, and the search keeps only those that pass the checker.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
import pyvrp
from pyvrp import search as moves

from tourproof.formulations.network import Network
from tourproof.formulations.routes import Tour
from tourproof.heuristics.pyvrp_data import Rates, problem_data, typical_arc

_HISTORY = 100
_PATIENCE = 1000
_PENALTY_PERIOD = 20


class Penalties:
    """The prices of excess load and lateness, steered so that about half of the solutions have none.

    PyVRP's own start high, and take longer to settle than most proofs do.
    """

    def __init__(self, data: pyvrp.ProblemData, arc: int) -> None:
        loads = np.mean([np.add(client.delivery, client.pickup) for client in data.clients()], axis=0)
        self._prices = arc / np.maximum(1.0, [*loads, data.duration_matrix(0).mean() / 5])
        self._highest = 1e4 * self._prices
        self._excesses: list[list[int]] = []
        self.evaluator = self._evaluator()

    def register(self, solution: pyvrp.Solution) -> None:
        self._excesses.append([*solution.excess_load(), solution.time_warp()])
        if len(self._excesses) == _PENALTY_PERIOD:
            is_too_low = (np.array(self._excesses) > 0).mean(axis=0) > 0.5
            self._prices = np.clip(
                self._prices * np.where(is_too_low, 1.25, 0.85), self._highest / 1e7, self._highest
            )
            self._excesses, self.evaluator = [], self._evaluator()

    def _evaluator(self) -> pyvrp.CostEvaluator:
        return pyvrp.CostEvaluator(self._prices[:-1].tolist(), self._prices[-1], 0)


class IteratedSearch:
    """Runs for a number of iterations at a time, so that a seed repeats it, and goes on where it left off."""

    def __init__(
        self, network: Network, rates: Sequence[Rates], seed: int, *, may_skip: bool = False
    ) -> None:
        """With `may_skip`, mandatory shipments only have a prize."""
        self._network, self._costs = network, [each.arcs for each in rates]
        self._nodes = sorted({node for each in network.classes for node in each.nodes})
        self._data = data = problem_data(network, self._nodes, rates, may_skip)
        self._random = pyvrp.RandomNumberGenerator(seed=seed)
        neighbours = moves.compute_neighbours(data, moves.NeighbourhoodParams(num_neighbours=20))
        perturbation = moves.PerturbationManager(moves.PerturbationParams(1, 25))
        self._descend = moves.LocalSearch(data, self._random, neighbours, perturbation)
        for operator in moves.OPERATORS:
            if operator.supports(data):
                self._descend.add_operator(operator(data))
        self._penalties = Penalties(data, typical_arc(rates))
        self._iterations = 0
        self._restart()
        self._best = self._current
        self._suggested: pyvrp.Solution | None = None

    def _restart(self, start: pyvrp.Solution | None = None) -> None:
        start = start or pyvrp.Solution.make_random(self._data, self._random)
        self._current = self._descend(start, self._penalties.evaluator, exhaustive=True)
        self._history = [self._current] * _HISTORY
        self._last_move = self._iterations

    def run(
        self, iterations: int, known: Sequence[Tour], should_stop: Callable[[], bool]
    ) -> list[Tour] | None:
        """Its best tours, if they are new. It moves to the `known` ones first, if those are better."""
        clients = {node: client for client, node in enumerate(self._nodes)}
        routes = [
            pyvrp.Route(self._data, [clients[node] for node in visits], owner) for owner, visits in known
        ]
        start, evaluator = pyvrp.Solution(self._data, routes), self._penalties.evaluator
        if evaluator.cost(start) < evaluator.cost(self._best):
            self._best = self._suggested = start
            self._restart(start)
        for _ in range(iterations):
            if should_stop():
                break
            self._step()
        if self._best is self._suggested or not self._best.is_feasible():
            return None
        self._suggested, tours = self._best, self._tours(self._best)
        while len(tours) < self._network.problem.min_active_vehicles and self._split_one(tours):
            pass
        return tours

    def _step(self) -> None:
        """Late acceptance (Burke and Bykov 2017): a move has to beat the solution of some time ago."""
        evaluator, slot = self._penalties.evaluator, self._iterations % _HISTORY
        found = self._descend(self._current, evaluator, exhaustive=False)
        self._penalties.register(found)
        if evaluator.cost(found) < evaluator.cost(self._best):
            self._best = found
        cost, now, before = map(evaluator.penalised_cost, (found, self._current, self._history[slot]))
        if cost != now and cost < max(now, before):
            self._current, self._last_move, now = found, self._iterations, cost
        if now < before:
            self._history[slot] = self._current
        self._iterations += 1
        if self._iterations - self._last_move > _PATIENCE:
            self._restart()

    def _tours(self, solution: pyvrp.Solution) -> list[Tour]:
        return [
            (route.vehicle_type(), [self._nodes[each.idx] for each in route if each.is_client()])
            for route in solution.routes()
        ]

    def _split_one(self, tours: list[Tour]) -> bool:
        """PyVRP knows of no least number of vehicles, so cut a tour in two where that costs the least."""
        start, end = self._network.start, self._network.end
        cuts = [
            (self._costs[owner][i, end] + self._costs[owner][start, j] - self._costs[owner][i, j], index, at)
            for index, (owner, visits) in enumerate(tours)
            for at, (i, j) in enumerate(pairwise(visits), 1)
        ]
        if cuts:
            _, index, at = min(cuts)
            owner, visits = tours[index]
            tours[index : index + 1] = [(owner, visits[:at]), (owner, visits[at:])]
        return bool(cuts)
