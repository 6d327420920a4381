"""Small random pricing problems, and their routes by plain enumeration with no code of the kernel."""

import random
from itertools import pairwise

import numpy as np

from tourproof.kernel import Flow, Graph, MixedLoad, RankOne, Rows, WindowResource


class PricingProblem:
    """It has zero steps, windows with holes, alternatives, cuts, and branching rows and missing arcs."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.items = items = rng.randint(3, 6)
        self.item_of = [*range(items), *rng.choices(range(items), k=rng.randint(0, 1)), items, items]
        self.size = size = len(self.item_of)
        self.start, self.end = size - 2, size - 1
        self.arcs = self._table(lambda i, j: self.item_of[i] != self.item_of[j] and rng.random() < 0.85)
        self.arcs[self.end, :] = self.arcs[:, self.start] = False
        self.costs = self._table(lambda i, j: rng.choice((rng.uniform(0, 10), float(rng.randint(0, 4)))))
        self.span = rng.choice((12, 40, 400))
        self.steps = self._table(lambda i, j: rng.choice((0, 1, 1, 1)) * rng.randint(1, self.span // 4))
        self.windows = [self._windows() for _ in range(size)]
        # Without zero steps and loads, no other resource is needed and the kernel takes its short cuts.
        self.is_plain = rng.random() < 0.5
        if self.is_plain:
            self.steps = np.maximum(self.steps, self.span // 6)
        self.most_visits = 99 if self.is_plain else 6
        self.delivered, self.picked_up = (
            [rng.choice((0, 1, 3)) for _ in range(size - 2)] + [0, 0] for _ in "dp"
        )
        self.capacity = 999 if self.is_plain else rng.randint(4, 12)
        self.neighbours = [
            rng.sample([j for j in range(items) if j != i], rng.randint(0, items - 1)) for i in range(items)
        ]
        visits = [Flow(range(size), [n for n in range(size) if self.item_of[n] == i]) for i in range(items)]
        branches = [Flow(rng.sample(range(size), 2), rng.sample(range(size), 2)) for _ in range(3)]
        cuts = [self._cut() for _ in range(rng.choice((0, 3, 20, 70)))]
        self.forms = [*visits, *branches, *cuts]
        self.duals = np.array(
            [rng.uniform(0, 12) for _ in visits]
            + [rng.uniform(-4, 4) for _ in branches]
            + [-rng.choice((0, 12, 30)) * rng.random() / len(cuts) for _ in cuts]
        )
        self.rows = Rows(self.item_of, 1, self.forms)

    def _table(self, entry):
        return np.array([[entry(i, j) for j in range(self.size)] for i in range(self.size)])

    def _windows(self):
        a, b, c, d = sorted(self.rng.sample(range(self.span + 1), 4))
        return self.rng.choice(
            ([(0, self.span)], [(0, self.span)], [(a, self.span)], [(0, a), (b, c), (d, self.span)], [(a, d)])
        )

    def _cut(self):
        rng, denominator = self.rng, self.rng.randint(2, 5)
        items = rng.sample(range(self.items), rng.randint(1, min(5, self.items)))
        memory = [(i, j) for i in range(self.items) for j in range(self.items) if rng.random() < 0.6]
        numerators = [rng.randint(1, denominator - 1) for _ in items]
        return RankOne(items, numerators, denominator, memory, forgets=rng.random() < 0.8)

    def graph(self, is_load_awake=True):
        leading = WindowResource(self.steps.astype(np.int32), self.windows, self.span)
        graph = Graph(0, self.item_of, self.arcs, self.costs, leading).with_ng_sets(self.neighbours)
        if self.is_plain:
            return graph
        entries = np.ones((self.size, self.size), np.int32)
        entries[:, self.end] = 0
        visits = WindowResource(entries, [[(0, self.most_visits)]] * self.size, self.most_visits)
        load = MixedLoad(self.delivered, self.picked_up, self.capacity)
        return (
            graph.with_resources([visits, load], [])
            if is_load_awake
            else graph.with_resources([visits], [load])
        )

    def routes(self):
        """Every feasible ng-route, with its reduced cost."""
        found = {}

        def extend(path, time, memory):
            for node in np.flatnonzero(self.arcs[path[-1]]).tolist():
                item, arrival = self.item_of[node], self._opening(node, time + self.steps[path[-1], node])
                if arrival is None or item in memory or not self._can_carry([*path, node]):
                    continue
                if node == self.end:
                    found[*path, node] = self.reduced_cost([*path, node])
                elif len(path) <= self.most_visits:
                    extend([*path, node], arrival, {item} | memory & set(self.neighbours[item]))

        extend([self.start], self._opening(self.start, 0), set())
        return found

    def _opening(self, node, time):
        return next((max(time, opens) for opens, closes in self.windows[node] if time <= closes), None)

    def _can_carry(self, path):
        load = highest = sum(self.delivered[node] for node in path)
        for node in path:
            load += self.picked_up[node] - self.delivered[node]
            highest = max(highest, load)
        return highest <= self.capacity

    def cost(self, path):
        return sum(self.costs[arc] for arc in pairwise(path))

    def reduced_cost(self, path):
        priced = zip(self.duals.tolist(), self.forms, strict=True)
        return self.cost(path) - sum(dual * self.coefficient(form, path) for dual, form in priced if dual)

    def coefficient(self, form, path):
        if isinstance(form, Flow):
            return sum(i in form.tails and j in form.heads for i, j in pairwise(path))
        numerators, memory, pieces = dict(zip(form.requests, form.numerators, strict=True)), form.memory, [0]
        for i, j in pairwise(self.item_of[node] for node in path):
            if form.forgets and (i, j) not in memory:
                pieces.append(0)
            pieces[-1] += numerators.get(j, 0)
        return sum(piece // form.denominator for piece in pieces)
