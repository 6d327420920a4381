"""A problem that needs rich labels."""

from functools import cached_property

from tourproof.decompose.problem.compiled import Compiled
from tourproof.decompose.problem.empty_trips import charge_empty_trips
from tourproof.decompose.problem.rich_graphs import rich_type, round_trips
from tourproof.decompose.problem.skeleton import Skeleton
from tourproof.decompose.problem.timetable import Timetable
from tourproof.formulations.network import Floats
from tourproof.formulations.search import Search


class RichProblem(Compiled):
    def __init__(self, skeleton: Skeleton, search: Search, *, orders_colocated: bool) -> None:
        super().__init__(skeleton, orders_colocated=orders_colocated)
        types = []
        for number in range(len(skeleton.vehicle_types)):
            search.budget.checkpoint()
            types.append(rich_type(skeleton, number))
        timetable = Timetable(skeleton, types, search)
        self.refunds = charge_empty_trips(skeleton, lambda number: timetable.alone((number, [])).bound)
        # A refund from a scheduler that was cut short would be too small.
        search.budget.checkpoint()
        self.types = [rich_type(skeleton, k) if self.refunds[k] else own for k, own in enumerate(types)]
        self._unrefunded = types
        self.is_exact = all(own.is_exact for own in types)

    def cost(self, vehicle_type: int, path: list[int]) -> float:
        return self.types[vehicle_type].graph.cost(path)

    def scheduler(self, search: Search) -> Timetable:
        return Timetable(self.skeleton, self._unrefunded, search)

    @cached_property
    def round_trips(self) -> Floats:
        return round_trips(self.skeleton)
