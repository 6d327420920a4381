"""The time of one explanation, shared out among its many runs."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from tourproof.api.result import Result
from tourproof.api.run import Run
from tourproof.formulations.recipes import Choice
from tourproof.formulations.search import Search, Settings
from tourproof.model import Plan, Problem


class Budget:
    def __init__(self, settings: Settings, began: float, on_step: Callable[[str], object] | None) -> None:
        self.interrupted = False
        self._settings, self._on_step = settings, on_step
        self._deadline = began + settings.time_limit

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self._deadline - time.monotonic())

    @contextmanager
    def share(self, share: float, step: str = "") -> Iterator[None]:
        """The block gets this share of the time that is left. What it does not use goes to those after it."""
        whole = self._deadline
        if step and self._on_step and self.remaining:
            self._on_step(step)
        self._deadline = min(whole, time.monotonic() + share * self.remaining)
        try:
            yield
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            self._deadline = whole

    def prepare(self, problem: Problem, formulation: str = "auto", hints: Iterable[Plan] = ()) -> Run:
        """A run that starts from the best feasible hint."""
        run = Run(problem, Choice.parse(formulation), self._settings)
        for plan in hints:
            run.ledger.suggest(plan)
        return run

    def resume(self, run: Run) -> Run:
        """A new run with the plan and the proofs of one whose time is up."""
        result = run.result()
        again = self.prepare(run.problem, hints=[result.plan] if result.plan else [])
        skips = math.inf if result.skipped_mandatory is None else result.skipped_mandatory
        again.ledger.prove_skips(run.ledger.fewest_skips)
        again.search.prove_bound(result.lower_bound or 0.0, skips)
        return again

    def solve(
        self, run: Run, *, any_plan: bool = False, serve_all: bool = False, presolve: bool = True
    ) -> Result:
        """In all the time that is left. With `any_plan`, it ends once the skips are settled."""
        settings = replace(
            self._settings,
            time_limit=self.remaining,
            gap=float(any_plan),
            serve_all=serve_all,
            presolve=presolve,
        )
        run.search = search = Search.continuing(run.ledger, settings)
        run.interrupted = self.interrupted
        if not self.remaining or search.ledger.is_settled:
            return run.result()
        result = run.solve()
        run.engines = None  # Its models are large, and the run is kept.
        self.interrupted |= result.interrupted
        return result
