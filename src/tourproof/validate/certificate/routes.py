"""The search for a fleet's cheapest route, by extending labels from the start."""

from bisect import insort
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from heapq import heapify, heappop, heappush
from itertools import count
from operator import add, attrgetter, gt, le
from typing import Any, NamedTuple

from tourproof.validate.certificate.document import Rejected, RouteProof
from tourproof.validate.certificate.graph import Graph, Move
from tourproof.validate.certificate.limits import Limit
from tourproof.validate.certificate.prices import Prices

# These two bound the memory: a label holds a bit for each subset-row cut.
_MOST_LABELS, _MOST_CUTS = 1_000_000, 2_000


class Label(NamedTuple):
    """Stands for every beginning of a real route, with its last event at some time T, of which this is true.

    Extending a label keeps it true, and a label is dropped only for one that says less. So each real route
    has a finished label, which costs no more.
    """

    early: int
    """T >= early."""
    used: tuple[int, ...]
    """Of each limit, at least so much is used."""
    cost: int
    """Its reduced cost is at least cost + rate * max(0, T - late), and more by the dual of each subset-row
    cut that is in `odd` although the real route's own count is even."""
    late: int
    slot: int
    pending: int
    """Exactly these deliveries of pairs are still to be made."""
    timers: tuple[tuple[int, int, int], ...]
    """For each (task, slack, due), the limit on a ride, or on the route, ends by min(T + slack, due)."""
    done: int
    """These tasks are done, and maybe others."""
    barred: int
    """These tasks cannot follow."""
    odd: int
    """The subset-row cuts that charge for their next task."""
    serial: int
    """Settles ties in the queue, which would else compare two trails, by recursion and at any length."""
    trail: tuple[Any, ...]
    """The last node and the trail before it. The bound does not need it."""


def _mask(bits: Iterable[int]) -> int:
    return sum(1 << bit for bit in set(bits))


class RouteSearch:
    def __init__(self, graph: Graph, prices: Prices, proof: RouteProof) -> None:
        instance, cuts = graph.instance, proof.subset_row_cuts
        self.graph, self.budget, self.moves = graph, prices.budget, graph.moves
        self.depot, self.task_of = instance.depot, instance.task_of.tolist()
        self.serials, everywhere = count(), range(instance.depot + 1)
        if len(cuts) > _MOST_CUTS:
            raise Rejected(f"It has more than {_MOST_CUTS:,} subset-row cuts in one proof.")
        self.costs = prices.reduced(graph.costs, everywhere, everywhere).tolist()
        if len(proof.memory) != len(instance.tasks):
            raise Rejected(f"It has {len(proof.memory)} memories, for {len(instance.tasks)} tasks.")
        for tasks in (*proof.memory, *(cut.memory for cut in cuts)):
            self.budget.spend(len(tasks) + len(cuts))
            prices.check_tasks(tasks)
        self.memory = [*map(_mask, proof.memory), 0]
        self.counted_in, self.kept_in = [0] * len(self.memory), [0] * len(self.memory)
        for bit, cut in enumerate(cuts):
            for task in cut.tasks:
                self.counted_in[task] |= 1 << bit
            for task in (*cut.tasks, *cut.memory):
                self.kept_in[task] |= 1 << bit

        @lru_cache(maxsize=2**18)
        def charge(odd: int) -> int:
            self.budget.spend(len(cuts))
            return sum(cut.dual for bit, cut in enumerate(cuts) if odd >> bit & 1)

        self.charge = charge

    def starts(self) -> Iterator[Label]:
        graph, end = self.graph, self.task_of[self.depot]
        for index in graph.starts:
            _, _, opens, closes, soft_end, late_rate = graph.slots[index]
            timers = ((end, limit.maximum, closes + limit.maximum),) if (limit := graph.duration) else ()
            cost = late_rate * max(0, opens - soft_end)
            yield Label(opens, (0,) * len(graph.limits), cost, closes, index, 0, timers, 0, 0, 0, 0, ())

    def finished(self) -> Iterator[Label]:
        """Labels at the route's end, the cheapest among them."""
        heapify(queue := list(self.starts()))
        kept: dict[tuple[int, int], list[Label]] = defaultdict(list)
        size, effort = 0, 30 + 2 * len(self.graph.limits)
        while queue:
            label = heappop(queue)
            rivals = kept[label.slot, label.pending]
            if self.is_dominated(label, rivals):
                continue
            insort(rivals, label, key=attrgetter("cost"))
            if (size := size + 1) + len(queue) > _MOST_LABELS:
                raise Rejected(f"Checking it takes more than {_MOST_LABELS:,} labels at once.")
            tried = 0
            for move in self.moves[label.slot]:
                if move.last_chance < label.early:
                    break
                tried += 1
                if longer := self.extend(label, move):
                    if longer.trail[0] == self.depot:
                        yield longer
                    else:
                        heappush(queue, longer)
            self.budget.spend(tried * (effort + 5 * len(label.timers)) + len(rivals) // 1000)

    def extend(self, label: Label, move: Move) -> Label | None:
        """None if no real route goes on like this. The move's last chance must not have passed."""
        graph = self.graph
        early, used, cost, late, slot, pending, timers, done, barred, odd, _, trail = label
        _, target, gap, rest, uses = move
        node, _, opens, closes, soft_end, late_rate = graph.slots[target]
        task = self.task_of[node]
        bit = 1 << task
        if (done | barred) & bit or pending & graph.clashes[task]:
            return None
        if (task in graph.deliveries and not pending & bit) or (node == self.depot and pending):
            return None
        if uses and any(map(gt, used := tuple(map(add, used, uses)), graph.maxima)):
            return None
        for peak in graph.peaks:
            if used[peak + 1] > used[peak]:
                used = (*used[:peak], used[peak + 1], *used[peak + 1 :])

        early, late = early + gap, late + gap
        cost += self.costs[graph.slots[slot].node][node]
        if graph.rate:  # Even the latest start of the route cannot avoid waiting from `late` until it opens.
            cost += graph.rate * (rest + max(0, opens - late))
        early, late = max(early, opens), min(max(late, opens), closes)
        if late_rate:
            cost += late_rate * max(0, early - soft_end)

        if timers or node in graph.rides:
            running = [(awaited, slack - gap, due) for awaited, slack, due in timers]
            if ride := graph.rides.get(node):
                if pending >> ride[0] & 1:
                    return None
                pending |= 1 << ride[0]
                insort(running, ride)
            timers = ()
            for awaited, slack, due in running:
                slack = min(slack, due - early)
                if slack < graph.reach[node][awaited]:
                    return None
                if awaited != task:
                    timers += ((awaited, slack, min(due, closes + slack)),)
                elif node == self.depot and graph.duration:
                    cost += graph.duration.cost(graph.duration.maximum - slack)
            pending &= ~bit
        if node == self.depot and graph.has_soft_limits:
            cost += sum(map(Limit.cost, graph.limits, used))

        if counted := odd & self.counted_in[task]:
            cost += self.charge(counted)
        odd = (odd & self.kept_in[task]) ^ self.counted_in[task]
        done, barred = done & self.memory[task] | bit, barred | graph.bars[task]
        serial, trail = next(self.serials), (node, trail)
        return Label(early, used, cost, late, target, pending, timers, done, barred, odd, serial, trail)

    def is_dominated(self, label: Label, rivals: list[Label]) -> bool:
        """Whether a rival says less. They share its slot and pending deliveries, and are in order of cost."""
        early, used, cost, late, _, _, timers, done, barred, odd, _, _ = label
        not_done, not_barred, even, rate = ~done, ~barred, ~odd, self.graph.rate
        compared, found = 0, False
        for rival in rivals:
            if rival.cost > cost:
                break
            compared += 1
            if rival.done & not_done or rival.barred & not_barred or rival.early > early:
                continue
            compared += 4
            owed = self.charge(rival.odd & even) + (rate * (late - rival.late) if late > rival.late else 0)
            if rival.cost + owed > cost or (used and not all(map(le, rival.used, used))):
                continue
            compared += 5 * len(timers)
            if not timers or all(
                a[1] >= b[1] and a[2] >= b[2] for a, b in zip(rival.timers, timers, strict=True)
            ):
                found = True
                break
        self.budget.spend(compared)
        return found
