"""What all the parts of one run share."""

import logging
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from tourproof.decompose import plain_graphs
from tourproof.decompose.empty_trips import charge_empty_trips
from tourproof.decompose.priced import Rest, Stage
from tourproof.decompose.rich_graphs import RichFleet, rich_fleet
from tourproof.decompose.skeleton import Skeleton
from tourproof.decompose.switches import Switches
from tourproof.decompose.timetable import Timetable
from tourproof.decompose.twins import find_twins, needless_arcs
from tourproof.formulations.budget import Stopped
from tourproof.formulations.search import Search
from tourproof.kernel import Deadline
from tourproof.model import Plan

log = logging.getLogger("tourproof.decompose")

SECOND = 10**9
"""The work of about one second on one core. Decisions go by work, so that a run repeats."""


class _OutOfWork(Exception):
    pass


class Context:
    def __init__(self, skeleton: Skeleton, switches: Switches, search: Search) -> None:
        self.skeleton = skeleton
        self.switches = switches
        self.search = search
        self.threads = search.settings.threads
        self.is_helper_busy = False
        """Whether one of the threads is looking for plans."""
        twins = find_twins(skeleton) if switches.twins else []
        self.first_twin = {node: own[0] for own in twins for node in own}
        self.needless_arcs = needless_arcs(skeleton, twins)
        self.resources: list[plain_graphs.FleetResources] = []
        self.rich_fleets: list[RichFleet] = []
        """One of the two lists is empty. Only rich fleets need a timetable."""
        self.timetable: Timetable | None = None
        if switches.plain_labels and plain_graphs.suits(skeleton):
            self._compile_plain()
        else:
            self._compile_rich()
        self.item_of: list[int] = skeleton.item_of.tolist()
        self.stop = Deadline(search.budget.remaining)
        self.known_plan: Plan | None = None
        """The last whose routes the master was given."""
        self.work: Counter[str] = Counter()
        """By the part that did it."""
        self.last_work: dict[object, int] = {}
        """What a solve of the "master", and a call of each stage of pricing, has lately taken."""
        self.rests: dict[Stage, Rest] = defaultdict(Rest)
        self.is_aside = False
        self.meanwhile: Callable[[], None] = lambda: None
        """Called between the steps of column generation."""

    def _compile_plain(self) -> None:
        for fleet in self.skeleton.fleets:
            if fleet.timing.hourly:
                fleet.cost += fleet.timing.hourly * fleet.source.gap
                fleet.timing.hourly = 0.0
        self.refunds = charge_empty_trips(self.skeleton, None)
        self.resources = [plain_graphs.resources_of(self.skeleton, fleet) for fleet in self.skeleton.fleets]

    def _compile_rich(self) -> None:
        fleets = []
        for number in range(len(self.skeleton.fleets)):
            self.search.budget.checkpoint()
            fleets.append(rich_fleet(self.skeleton, number))
        self.timetable = Timetable(self.skeleton, fleets, self.search)
        self.refunds = charge_empty_trips(self.skeleton, self.timetable)
        self.rich_fleets = [
            rich_fleet(self.skeleton, k) if self.refunds[k] else own for k, own in enumerate(fleets)
        ]

    def items_on(self, path: list[int]) -> list[int]:
        """Once for each time that the path serves one."""
        return [item for node in path if (item := self.item_of[node]) < self.item_of[-1]]

    @property
    def spare_threads(self) -> int:
        return self.threads - self.is_helper_busy

    def checkpoint(self) -> None:
        if self.search.should_stop or self.stop.remaining == 0:
            raise Stopped

    @contextmanager
    def aside(self, most_work: int, last_work: Mapping[object, int]) -> Iterator[None]:
        """For a search of another problem, which is dropped after this much work and leaves no estimates."""
        outer, last, signal = self.meanwhile, self.work.total() + most_work, _OutOfWork()
        kept = self.last_work, self.rests, self.known_plan, self.is_aside

        def meanwhile() -> None:
            outer()
            if self.work.total() > last:
                raise signal

        self.meanwhile, self.is_aside = meanwhile, True
        self.last_work, self.rests = dict(last_work), defaultdict(Rest)
        try:
            yield
        except _OutOfWork as raised:
            # That of a search around this one goes on up.
            if raised is not signal:
                raise
        finally:
            self.meanwhile = outer
            self.last_work, self.rests, self.known_plan, self.is_aside = kept

    def count(self, figure: str, amount: float = 1) -> None:
        self.search.ledger.statistics[figure] = self.search.ledger.statistics.get(figure, 0) + amount

    @contextmanager
    def timed(self, part: str) -> Iterator[None]:
        """The seconds are for the analyst only."""
        began = time.perf_counter()
        try:
            yield
        finally:
            self.count(f"{part}_seconds", time.perf_counter() - began)
