"""What a proof's duals pay and charge, once its cuts are found valid."""

from collections.abc import Iterator, Sequence

import numpy as np

from tourproof.validate.certificate.budget import Budget
from tourproof.validate.certificate.document import ArcProof, CapacityCut, Rejected, RouteProof, SubsetRowCut
from tourproof.validate.certificate.instance import Array, Instance


class Prices:
    """Each task earns its dual, whether it is done or skipped, and each count in a cut is charged the cut's.

    Every plan earns all duals and is charged at most `at_most` for a cut. So it costs at least `constant`
    plus its reduced cost: its cost, less earnings, plus charges.
    """

    def __init__(self, instance: Instance, proof: ArcProof | RouteProof, budget: Budget) -> None:
        self.instance, self.proof, self.budget = instance, proof, budget
        if len(proof.duals) != len(instance.tasks):
            raise Rejected(f"It has {len(proof.duals)} duals, for {len(instance.tasks)} tasks.")
        subset_rows = proof.subset_row_cuts if isinstance(proof, RouteProof) else ()
        cuts: list[CapacityCut | SubsetRowCut] = [*proof.capacity_cuts, *subset_rows]
        loads = list(knapsacks(instance))
        for cut in cuts:
            budget.spend(instance.depot + len(cut.tasks) * len(loads))
            self.check_tasks(cut.tasks)
            if isinstance(cut, SubsetRowCut):
                most = len(cut.tasks) // 2  # No task is done twice, and each count takes two.
            else:
                # Those that are skipped, and the first of each run of them on a route, follow no other.
                # There is at least one such, and one for each vehicle that their load would fill.
                fills = [-(-sum(sizes[task] for task in cut.tasks) // room) for sizes, room in loads]
                most = len(cut.tasks) - max([min(1, len(cut.tasks)), *fills])
            if cut.at_most < most or cut.dual < 0:
                raise Rejected(f"The cut on the tasks {list(cut.tasks[:10])} is not valid.")
        self.constant = sum(proof.duals) - sum(cut.dual * cut.at_most for cut in cuts)
        self._earned = np.array([*proof.duals, 0], dtype=object)[instance.task_of]
        self._cuts = [(np.isin(instance.task_of, cut.tasks), cut.dual) for cut in proof.capacity_cuts]

    def check_tasks(self, tasks: Sequence[int]) -> None:
        if len(set(tasks)) < len(tasks) or not all(0 <= task < len(self.instance.tasks) for task in tasks):
            raise Rejected(f"{list(tasks[:10])} is no set of this problem's tasks.")

    def reduced(self, costs: Array, origins: Sequence[int], targets: Sequence[int]) -> Array:
        """The reduced costs of arcs, without the subset-row cuts."""
        reduced: Array = costs - self._earned[targets]
        self.budget.spend(reduced.size)
        for inside, dual in self._cuts:
            rows, columns = np.flatnonzero(inside[origins]), np.flatnonzero(inside[targets])
            self.budget.spend(100 + len(targets) + len(rows) * len(columns))
            reduced[np.ix_(rows, columns)] += dual
        return reduced

    def earned_by(self, shipment: int) -> int:
        tasks = (self.instance.tasks.get((shipment, is_pickup)) for is_pickup in (True, False))
        return sum(self.proof.duals[task] for task in tasks if task is not None)


def knapsacks(instance: Instance) -> Iterator[tuple[list[int], int]]:
    """A size for each task, and a room that the sizes on one route never exceed. No size exceeds it alone.

    What is only delivered is aboard together at the start, and what is only picked up at the end.
    """
    vehicles = [instance.problem.vehicles[fleet[0]] for fleet in instance.fleets]
    for kind in sorted(vehicles[0].load_limits) if vehicles else ():
        maxima = [each.load_limits[kind].maximum if kind in each.load_limits else None for each in vehicles]
        if None in maxima or not (room := max(each or 0 for each in maxima)):
            continue
        for is_pickup in (True, False):
            sizes = [room] * len(instance.tasks)
            for node, is_pair in zip(instance.nodes, instance.is_pair, strict=True):
                size = 0 if is_pair or node.is_pickup != is_pickup else instance.demand(node, kind)
                sizes[node.task] = min(sizes[node.task], size)
            if any(sizes):
                yield sizes, room
