"""Finds violated cuts. Whether a cut is valid is for the verifier to say."""

from collections.abc import Iterator, Sequence
from heapq import nlargest

import numpy as np

from tourproof.validate.certificate.document import CapacityCut, SubsetRowCut
from tourproof.validate.certificate.instance import Array, Instance
from tourproof.validate.certificate.prices import knapsacks

_MOST_SEEDS, _MOST_CAPACITY_CUTS = 150, 60
_MOST_SUBSET_ROWS, _MOST_ROWS_ON_A_TASK, _MOST_TASKS_IN_A_ROW, _MOST_TASKS_IN_ROWS = 20, 2, 21, 150


def capacity_cuts(instance: Instance, flow: Array, turn: int = 0) -> list[CapacityCut]:
    """Grows a set from each task, by the task most strongly tied to it. `flow` is from task to task."""
    if (count := len(instance.tasks)) < 2:
        return []
    ties = flow[:count, :count] + flow[:count, :count].T
    loads = list(knapsacks(instance))
    shares = np.array([[size / room for size in sizes] for sizes, room in loads]).reshape(-1, count)
    stride = -(-count // _MOST_SEEDS)
    added = np.arange(turn % stride, count, stride)
    seeds = np.arange(len(added))
    pull, inside = np.zeros((len(seeds), count)), np.zeros(len(seeds))
    filled = np.zeros((len(shares), len(seeds)))
    order, excess = [], []
    for size in range(1, count + 1):
        inside += pull[seeds, added]
        filled += shares[:, added]
        order.append(added)
        excess.append(inside - size + np.ceil(filled - 1e-9).max(axis=0, initial=1))
        pull += ties[added]
        pull[seeds, added] = -np.inf
        added = pull.argmax(axis=1)

    members, excesses = np.array(order).T, np.array(excess).T
    found: dict[CapacityCut, float] = {}
    for seed in seeds:
        # The most violated set, and the first: small ones keep the program sparse.
        for last in {int(excesses[seed].argmax()), int((excesses[seed] > 0.02).argmax())}:
            if excesses[seed, last] > 0.02:
                tasks = tuple(sorted(members[seed, : last + 1].tolist()))
                needed = max([1, *(-(-sum(sizes[t] for t in tasks) // room) for sizes, room in loads)])
                found[CapacityCut(tasks, len(tasks) - needed)] = excesses[seed, last] / len(tasks) ** 0.5
    return sorted(found, key=found.__getitem__, reverse=True)[: max(_MOST_CAPACITY_CUTS, count // 5)]


def subset_row_cuts(count: int, routes: Sequence[Sequence[int]], amounts: Array) -> list[SubsetRowCut]:
    """Each remembers just what lies between its tasks on the routes in use."""
    visits = np.array([np.bincount(route, minlength=count) for route in routes]).reshape(len(routes), count)
    shared = np.flatnonzero((amounts * (1 - amounts)) @ visits > 1e-3)[:_MOST_TASKS_IN_ROWS]
    visits = visits[:, shared]
    found = []
    for members in {*_triples(np.minimum(visits, 1.0), amounts), *_odd_sets(visits % 2 == 1, amounts)}:
        excess = amounts @ (visits[:, members].sum(axis=1) // 2) - len(members) // 2
        if excess > 0.01:
            found.append((-round(excess / len(members), 3), tuple(shared[list(members)].tolist())))

    cuts: list[SubsetRowCut] = []
    rows_on = np.zeros(count, dtype=int)
    for _, tasks in sorted(found):
        if len(cuts) < _MOST_SUBSET_ROWS and rows_on[list(tasks)].max() < _MOST_ROWS_ON_A_TASK:
            rows_on[list(tasks)] += 1
            memory: set[int] = set()
            for route in routes:
                at = [position for position, task in enumerate(route) if task in tasks]
                for one, other in zip(at[::2], at[1::2], strict=False):
                    memory.update(route[one + 1 : other])
            cuts.append(SubsetRowCut(tasks, tuple(sorted(memory)), len(tasks) // 2))
    return cuts


def _triples(visits: Array, amounts: Array) -> list[tuple[int, ...]]:
    pairs = (visits.T * amounts) @ visits
    found = []
    for first in range(len(pairs)):
        all_three = (visits.T * (amounts * visits[:, first])) @ visits
        counted = np.triu(pairs + pairs[first] + pairs[first][:, None] - 2 * all_three, 1)
        counted[: first + 1] = 0
        found += [(counted[b, c], (first, b, c)) for b, c in np.argwhere(counted > 1.01).tolist()]
    return [tasks for _, tasks in nlargest(2000, found)]


def _odd_sets(is_odd: Array, amounts: Array) -> Iterator[tuple[int, ...]]:
    """Odd sets that the most used routes meet an even number of times, by elimination modulo 2."""
    parities, members = is_odd.T.copy(), np.eye(is_odd.shape[1], dtype=bool)
    for route in np.argsort(-amounts, kind="stable"):
        if len(rows := np.flatnonzero(parities[:, route])):
            pivot = rows[members[rows].sum(axis=1).argmin()]
            parities[rows] ^= parities[pivot].copy()
            members[rows] ^= members[pivot].copy()
            sizes = members[rows].sum(axis=1)
            is_fit = (sizes % 2 == 1) & (sizes <= _MOST_TASKS_IN_A_ROW) & (parities[rows] @ amounts < 0.98)
            yield from (tuple(np.flatnonzero(members[row]).tolist()) for row in rows[is_fit])
