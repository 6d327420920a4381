"""Looks for a plan by fixing routes one after another, and pricing in between (Sadykov and others 2019)."""

import random

import numpy as np

from tourproof.decompose.context import Context
from tourproof.decompose.generation import Generation
from tourproof.decompose.master import Master
from tourproof.decompose.paths import Space
from tourproof.decompose.solution import Solution
from tourproof.kernel import Flow, Routes

_STEPS_PER_LEVEL = 8
_NEARLY_WHOLE = 0.9


def dive(parent: Master, space: Space, solution: Solution, chance: random.Random) -> tuple[Routes, Solution]:
    """The routes that it fixed, and the LP's solution for the other items when it stopped."""
    context, fixed = parent.context, Routes()
    master = Master(context, parent.objective, parent.snapshot())
    while not solution.is_integral and (chosen := _choose(solution, context, chance)):
        routes = solution.routes.take(np.array(chosen))
        served = {item for route in chosen for item in context.items_on(solution.paths[route])}
        visits = Flow(
            range(len(context.item_of)), [node for node, item in enumerate(context.item_of) if item in served]
        )
        fixed.extend(routes)
        master.commit(routes, visits)
        space = space.without(visits)
        solution = Generation(master, space).estimate(_STEPS_PER_LEVEL)
        if solution.value > master.objective.cutoff + master.objective.unit / 2:
            break
    return fixed, solution


def _choose(solution: Solution, context: Context, chance: random.Random) -> list[int]:
    """The elementary routes that are nearly whole, and one more of the largest. No two share an item."""
    keys = [
        share * (1 if share > _NEARLY_WHOLE else chance.uniform(0.6, 1)) for share in solution.shares.tolist()
    ]
    chosen, served = [], set[int]()
    for route in sorted(range(len(keys)), key=keys.__getitem__, reverse=True):
        items = context.items_on(solution.paths[route])
        if len(set(items) - served) == len(items):
            chosen.append(route)
            served.update(items)
            if keys[route] <= _NEARLY_WHOLE:
                break
    return chosen
