"""What an engine works under: the caller's settings, the run's ledger, and its own step's budget."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Self

from tourproof.formulations.budget import Budget
from tourproof.formulations.ledger import Bound, Ledger, Trust
from tourproof.formulations.memory import Memory
from tourproof.model import Plan, Problem
from tourproof.validate import Rule


@dataclass(frozen=True, kw_only=True)
class Settings:
    time_limit: float = 60.0
    memory_limit: int | None = None
    """In bytes. None is a share of what the machine allows."""
    gap: float = 0.0
    threads: int = 1
    seed: int = 0
    solver: str | None = None
    """The Pyomo solver of the MIP back end; None is HiGHS."""
    serve_all: bool = False
    """Whether a plan that skips a mandatory shipment counts as none."""
    presolve: bool = True
    """False while a refuted claim is tried again."""
    debug_solution: Plan | None = None
    """An optimal plan. The first step that loses it is an error."""


@dataclass(frozen=True, eq=False)
class Search:
    settings: Settings
    ledger: Ledger
    budget: Budget
    source: str = "the solver"
    trust: Trust = Trust.SOLVER
    """Both are entered in the ledger with each bound."""
    until: Callable[[Ledger], bool] = lambda _: False
    """Ends the step before the run is settled."""
    pause: Callable[[float], float] = lambda _: math.inf
    """An engine that can, calls this often with the seconds of work that it has done, and a step that waits
    may run. It returns the work at which the next one is due."""

    @classmethod
    def of(
        cls, problem: Problem, settings: Settings, rules: Iterable[Rule] = (), began: float | None = None
    ) -> Self:
        """With an empty ledger. `began` is the moment, on the monotonic clock, from which the time counts."""
        return cls.continuing(Ledger(problem, rules, began), settings, began)

    @classmethod
    def continuing(cls, ledger: Ledger, settings: Settings, began: float | None = None) -> Self:
        ledger.gap, ledger.serve_all = settings.gap, settings.serve_all
        return cls(settings, ledger, Budget(settings.time_limit, Memory(settings.memory_limit), began))

    @property
    def should_stop(self) -> bool:
        return self.budget.remaining == 0 or self.ledger.is_settled or self.until(self.ledger)

    def prove_bound(self, bound: float, skips: float = math.inf) -> None:
        """No plan that skips at most `skips` mandatory shipments costs less than `bound`."""
        self.ledger.prove(Bound(bound, skips, self.source, self.trust))
