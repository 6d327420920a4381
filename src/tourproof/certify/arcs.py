"""Duals for the weak relaxation: a flow through the visits, with capacity cuts and arcs added as needed."""

import time
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tourproof.certify.effort import Clock, OutOfTime, Proved, TimedBudget
from tourproof.certify.program import Program, Stuck
from tourproof.certify.separation import capacity_cuts
from tourproof.validate.certificate.arcs import all_arcs
from tourproof.validate.certificate.document import ArcProof, CapacityCut
from tourproof.validate.certificate.instance import Array, Instance
from tourproof.validate.certificate.verifier import all_counts, derive

_ARCS_PER_NODE = 4
_MOST_ROUNDS, _PATIENCE = 60, 5


class ArcFlow:
    def __init__(self, instance: Instance, clock: Clock) -> None:
        self.instance, self.counts = instance, all_counts(instance)
        began = time.monotonic()
        self.costs = np.full((instance.depot + 1,) * 2, np.inf)
        for origins, targets, legs in all_arcs(instance, TimedBudget(clock)):
            cells = np.ix_(origins, targets)
            costs = np.where(legs.exists, legs.cost.astype(float), np.inf)
            self.costs[cells] = np.minimum(self.costs[cells], costs)
        self._seconds_to_derive = 1.5 * (time.monotonic() - began)
        self._cuts: list[CapacityCut] = []
        self._inside: list[Array] = []
        self._arcs = np.zeros((2, 0), dtype=int)

    def prove(self, scale: float, ceiling: float, clock: Clock, share: float) -> Proved:
        """Looks for duals for a share of the time, and then derives their bound."""
        entries = np.full(len(self.instance.tasks) + 1, ceiling)
        np.minimum.at(entries, self.instance.task_of, self.costs.min(axis=0))
        self._best = -np.inf, self._proof(entries, np.zeros(self.instance.depot), np.zeros(0))
        with suppress(OutOfTime, Stuck):
            search = Clock(lambda: clock.remaining - self._seconds_to_derive, share)
            self._cut(Program(self.instance, {None: self.counts[None]}, scale, ceiling), search)
        budget = TimedBudget(clock)
        return Proved(derive(self.instance, self._best[1], self.counts, budget), self._best[1], budget.spent)

    def _cut(self, program: Program, clock: Clock) -> None:
        instance = self.instance
        program.add_empty_rows([(0, 0)] * instance.depot)
        self._add_arcs(program, self.costs, np.inf)
        values: list[float] = []
        for turn in range(_MOST_ROUNDS):
            self._optimise(program, clock)
            values.append(program.value)
            if turn >= _PATIENCE and values[-1] - values[-1 - _PATIENCE] <= 1e-3 * values[-1]:
                return
            flow = np.zeros((len(instance.tasks) + 1,) * 2)
            np.add.at(flow, tuple(instance.task_of[self._arcs]), program.amounts)
            if not (cuts := capacity_cuts(instance, flow, turn)):
                return
            for cut in cuts:
                self._cuts.append(cut)
                self._inside.append(inside := np.isin(instance.task_of, cut.tasks))
                program.add_row(cut.at_most, np.flatnonzero(inside[self._arcs].all(axis=0)))

    def _optimise(self, program: Program, clock: Clock) -> None:
        instance, is_priced = self.instance, False
        while not is_priced:
            program.solve(clock)
            duals, first = program.duals, program.first_free_row
            earned = np.append(duals[: len(instance.tasks)], 0)
            potentials, charges = duals[first : first + instance.depot], -duals[first + instance.depot :]
            moved = np.append(potentials, 0)
            reduced = self.costs - (earned[instance.task_of] + moved)
            reduced += moved[:, None]
            reduced[-1] -= duals[program.count_rows[None]]
            for k in np.flatnonzero(charges > 0):
                reduced[np.ix_(self._inside[k], self._inside[k])] += charges[k]
            least = reduced.min(axis=1, initial=0)
            bound = program.value + least[:-1].sum() + least[-1] * self.counts[None][1]
            if bound > max(0, self._best[0]):
                self._best = bound, self._proof(earned, potentials, charges)
            reduced[tuple(self._arcs)] = np.inf
            is_priced = not self._add_arcs(program, reduced, -1e-7 * program.scale)

    def _add_arcs(self, program: Program, reduced: Array, below: float) -> int:
        """The best few out of each node and into it, and all at the depot."""
        instance, depot = self.instance, self.instance.depot
        few, every = min(_ARCS_PER_NODE, depot), np.arange(depot + 1)
        chosen = np.zeros(reduced.shape, dtype=bool)
        chosen[every[:, None], reduced.argpartition(few, axis=1)[:, :few]] = True
        chosen[reduced.argpartition(few, axis=0)[:few], every] = True
        chosen[depot] = chosen[:, depot] = True
        origins, targets = arcs = np.array(np.nonzero(chosen & (reduced < below)))
        first, ones = program.first_free_row, np.ones(len(origins), dtype=int)
        entries = [
            (targets < depot, instance.task_of[targets], 1),
            (targets < depot, first + targets, 1),
            (origins < depot, first + origins, -1),
            (origins == depot, ones * program.count_rows[None], 1),
            *((s[origins] & s[targets], ones * (first + depot + k), 1) for k, s in enumerate(self._inside)),
        ]
        program.add_columns(
            self.costs[origins, targets],
            np.concatenate([np.flatnonzero(has) for has, _, _ in entries]),
            np.concatenate([rows[has] for has, rows, _ in entries]),
            np.concatenate([ones[has] * value for has, _, value in entries]),
        )
        self._arcs = np.hstack([self._arcs, arcs])
        return len(origins)

    def _proof(self, earned: Array, potentials: Array, charges: Array) -> ArcProof:
        cuts = zip(self._cuts, charges, strict=True)
        return ArcProof(
            duals=tuple(map(round, earned[:-1])),
            potentials=tuple(map(round, potentials)),
            capacity_cuts=tuple(replace(cut, dual=round(charge)) for cut, charge in cuts if charge >= 1),
        )
