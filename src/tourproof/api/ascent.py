"""The steps of `bound`: a plan, the ladder, the decomposition's root, and a certificate."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from tourproof.api.result import Result
from tourproof.api.run import Run
from tourproof.api.supervise import supervise
from tourproof.bounds import climb
from tourproof.formulations.ledger import OPTIMALITY_TOLERANCE, Progress
from tourproof.formulations.network import Network
from tourproof.formulations.preprocess import build_network
from tourproof.formulations.recipes import Choice
from tourproof.formulations.search import Search, Settings
from tourproof.model import Plan, Problem, SolverError, UnsupportedError, Verdict
from tourproof.validate.certificate.document import Certificate

# Each of the time that is left by then.
_FOR_A_PLAN, _FOR_THE_LADDER = 0.4, 0.1


class RungResult(NamedTuple):
    name: str
    lower_bound: float
    seconds: float


class Ascent:
    """The steps share one Search, whose plan says for how many skips a bound must hold."""

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        began: float,
        progress: Callable[[Progress], object] | None,
    ) -> None:
        run = Run(problem, Choice.parse("auto"), settings, began)
        self.problem, self.families, self.search = problem, run.families, run.search
        self.rungs: list[RungResult] = []
        self.interrupted = False
        self._progress, self._keeps_plan = progress, False
        self._network: Network | None = None

    def measure(self, plan: Plan) -> Verdict:
        verdict = self.search.ledger.suggest(plan)
        self._keeps_plan = verdict.feasible
        return verdict

    def find_plan(self, share: float) -> None:
        """Until the skips are known to be the fewest, and for at least this share of the time."""
        enough = share * self.search.budget.remaining
        self._solve(
            "auto",
            _FOR_A_PLAN,
            lambda search: search.ledger.skips_are_proved and search.budget.seconds >= enough,
        )

    def ladder(self) -> None:
        def work() -> None:
            search = self.search
            network = self._network or build_network(
                self.problem, self.families, checkpoint=search.budget.checkpoint
            )
            climb(network, search, seconds=_FOR_THE_LADDER * search.budget.remaining)

        self._supervise(work)
        climbed = self.search.ledger.statistics.get("ladder", ())
        self.rungs += [RungResult(each["name"], each["bound"], each["seconds"]) for each in climbed]

    def root(self, share: float) -> bool:
        """False if the decomposition was not tried, or refuses the problem."""
        search = self.search
        with suppress(UnsupportedError):
            if not search.should_stop and (result := self._solve("decompose:branching=off", share)):
                skips = math.inf if result.skipped_mandatory is None else result.skipped_mandatory
                if result.lower_bound is not None and skips >= (
                    search.ledger.progress.skipped_mandatory or 0
                ):
                    search.prove_bound(result.lower_bound, skips)
                    self.rungs.append(RungResult("root", result.lower_bound, result.seconds))
                return True
        return False

    def certify(self) -> Certificate:
        from tourproof.certify.producer import certificates

        search, began = self.search, time.monotonic()
        skips = search.ledger.verdict.skipped_mandatory if search.ledger.verdict else math.inf
        better = certificates(self.problem, search.ledger.verdict, lambda: search.budget.remaining)
        found = [next(better)]

        def work() -> None:
            for each in better:
                found[0] = each
                search.prove_bound(each.lower_bound, skips)
                if each.fewest_skips is not None:
                    search.ledger.prove_skips(int(skips))

        self._supervise(work)
        best = found[0]
        if search.ledger.verdict and best.lower_bound > search.ledger.verdict.cost * (
            1 + OPTIMALITY_TOLERANCE
        ):
            raise SolverError(f"The certified bound {best.lower_bound} is above the cost of a checked plan.")
        self.rungs.append(RungResult("certified", best.lower_bound, time.monotonic() - began))
        return best

    def _supervise(self, work: Callable[[], None]) -> None:
        if self.search.budget.remaining:
            self.interrupted |= supervise(work, self.search, self._progress)

    def _solve(
        self, formulation: str, share: float, is_done: Callable[[Search], bool] = lambda _: False
    ) -> Result | None:
        """A run of its own, from which this one takes the plan and what is proved about skips."""
        search = self.search
        if not (seconds := share * search.budget.remaining):
            return None
        run = Run(self.problem, Choice.parse(formulation), replace(search.settings, time_limit=seconds))
        if search.ledger.plan:
            run.search.ledger.suggest(search.ledger.plan)

        def watch(_: Progress) -> None:
            if self._progress:
                self._progress(search.ledger.progress)
            if is_done(run.search):
                run.search.budget.stop()

        result = run.solve(watch)
        self._network = run.network or self._network
        search.ledger.prove_skips(run.search.ledger.fewest_skips)
        if result.status == "infeasible":
            search.ledger.prove_infeasible()
            search.ledger.warnings += result.warnings[len(self.problem.warnings) :]
        if result.plan and not self._keeps_plan:
            search.ledger.suggest(result.plan)
        elif (result.skipped_mandatory or 0) < (search.ledger.progress.skipped_mandatory or 0):
            search.ledger.warnings.append(
                f"Another plan skips only {result.skipped_mandatory} mandatory shipments, and ranks first."
            )
        if result.interrupted:
            self.interrupted = True
            search.budget.stop()
        return result
