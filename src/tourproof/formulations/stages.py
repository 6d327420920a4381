"""The ranking of plans, for every back end: first the fewest skips, then the least cost."""

from pathlib import Path
from typing import Any, Protocol, runtime_checkable

from tourproof.formulations.contract import Model
from tourproof.formulations.search import Search

# The rest is kept for making the best plan cheap, even if its skips stay unproved.
_SHARE_FOR_SKIPS = 0.7


class Stages(Protocol):
    """Both methods report plans and bounds to the search, and return False for a solver's "infeasible"."""

    def minimise_skips(self, search: Search, seconds: float, presolve: bool) -> bool: ...

    def minimise_cost(self, search: Search, skips: int, presolve: bool) -> bool:
        """Among the plans that skip at most this many mandatory shipments."""


@runtime_checkable
class DirectModel(Model, Stages, Protocol):
    skeleton: Any
    """The named variables, with the solver's own model as `skeleton.model`."""

    def export(self, path: Path, skips: int) -> None:
        """Write the model of that second stage, in the format that the file's ending names."""

    @property
    def export_endings(self) -> tuple[str, ...]: ...


def solve_in_stages(model: Stages, search: Search) -> None:
    """A large penalty for each skip would do in one stage, but would spoil the bound and the scaling."""
    settle_skips(model, search, _SHARE_FOR_SKIPS)
    if search.ledger.verdict is None:
        settle_skips(model, search, 1.0)
    _settle_cost(model, search)
    if not search.ledger.skips_are_proved:
        before = search.ledger.plan
        settle_skips(model, search, _SHARE_FOR_SKIPS)
        if search.ledger.plan is not before:
            _settle_cost(model, search)


def settle_skips(model: Stages, search: Search, share: float) -> None:
    """Look for the plan with the fewest skips, within a share of the time that is left."""
    # Presolve has been caught calling feasible models infeasible, so that answer is asked for twice.
    for presolve in (True, False) if search.settings.presolve else (False,):
        if search.should_stop or search.ledger.skips_are_proved:
            return
        if model.minimise_skips(search, share * search.budget.remaining, presolve):
            return
    search.ledger.prove_infeasible()


def _settle_cost(model: Stages, search: Search) -> None:
    if search.ledger.verdict is None:
        return
    skips = search.ledger.verdict.skipped_mandatory
    for presolve in (True, False) if search.settings.presolve else (False,):
        if search.should_stop:
            return
        if model.minimise_cost(search, skips, presolve):
            # A plan with fewer skips may turn up on the way, and it needs a bound of its own.
            if search.ledger.verdict.skipped_mandatory < skips:
                _settle_cost(model, search)
            return
    search.ledger.prove_infeasible()  # Which the plan refutes.
