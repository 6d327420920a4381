"""What `solve` returns."""

import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal
from warnings import warn

from tourproof import formats
from tourproof.formats import exports
from tourproof.formats.paths import with_paths_at_hand
from tourproof.formulations.ledger import SKIPS_UNPROVED, Progress
from tourproof.model import Mode, Plan, Problem, TourproofError, Verdict

if TYPE_CHECKING:
    import pandas as pd
    from google.maps.routeoptimization_v1.types import OptimizeToursResponse

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result:
    """The best plan of a run, and what is proved about it. Without a plan, its figures are None."""

    status: Status
    cost: float | None
    """As the checker computes it."""
    lower_bound: float | None
    """On the cost of every plan that skips no more mandatory shipments than this one. None if infeasible."""
    gap: float | None
    """(cost - lower_bound) / max(1, cost)."""
    skipped_mandatory: int | None
    formulation: str
    seconds: float
    problem: Problem
    plan: Plan | None
    warnings: tuple[str, ...]
    interrupted: bool
    """Whether Ctrl-C or SIGTERM ended the run."""
    statistics: Mapping[str, Any]
    """The model's size, and the solver's figures. Which keys there are depends on the formulation."""
    _verdict: Verdict | None = field(default=None)
    _history: tuple[Progress, ...] = ()

    @property
    def costs(self) -> dict[str, float]:
        """The cost by the path of the request field that causes it."""
        return dict(self._verdict.costs) if self._verdict else {}

    @property
    def skipped(self) -> tuple[int, ...]:
        """The indices of the shipments that the plan does not perform."""
        return self._checked.skipped

    @cached_property
    def visits(self) -> "pd.DataFrame":
        """A row for each visit."""
        return formats.visits_table(self.problem, self._verdict or _NOTHING)

    @cached_property
    def routes(self) -> "pd.DataFrame":
        """A row for each used vehicle."""
        return formats.routes_table(self.problem, self._verdict or _NOTHING)

    @cached_property
    def history(self) -> "pd.DataFrame":
        """A row for each moment at which the plan or the bound improved."""
        import pandas as pd

        columns = [each.name for each in fields(Progress)]
        return pd.DataFrame(map(asdict, self._history), columns=columns, dtype=float)

    @cached_property
    def response(self) -> "OptimizeToursResponse":
        """The plan, or the answer to a mode that does not solve, as the API would give it."""
        if self.problem.mode is not Mode.SOLVE:
            return formats.to_response(self.problem, None)
        travel = self.problem.travel
        is_drawn = travel.route_polylines or travel.transition_polylines
        return formats.to_response(self._drawable if is_drawn else self.problem, self._checked, self.warnings)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the visits as .csv, a map as .geojson, or else the response as JSON, in one step."""
        exports.check_exportable(self.problem, Path(path))
        match Path(path).suffix.lower():
            case ".csv":
                text = exports.visits_csv(self.problem, self._checked)
            case ".geojson":
                text = exports.plan_geojson(self._drawable, self._checked)
            case _:
                text = formats.response_json(self.response)
        formats.write_atomically(path, text)

    def summary(self) -> dict[str, Any]:
        """What `tourproof solve --json` prints."""
        keys = (
            "status",
            "cost",
            "lower_bound",
            "gap",
            "skipped_mandatory",
            "formulation",
            "seconds",
            "costs",
        )
        return {key: getattr(self, key) for key in keys} | {"warnings": list(self.warnings)}

    @property
    def _checked(self) -> Verdict:
        if self._verdict is None:
            raise TourproofError(f"There is no plan: the status is {self.status}.")
        return self._verdict

    @cached_property
    def _drawable(self) -> Problem:
        """The problem with the roads of this plan. If the road server has failed since, that is a warning."""
        problem = with_paths_at_hand(self.problem, self._checked)
        for warning in problem.warnings[len(self.problem.warnings) :]:
            warn(warning, stacklevel=4)
        return problem

    def _repr_html_(self) -> str:
        from tourproof.report.notebook import notebook_html

        return notebook_html(self)

    def __repr__(self) -> str:
        figures = ""
        if self.cost is not None:
            figures = f", cost {self.cost:.10g}, lower bound {self.lower_bound:.10g}"
        if SKIPS_UNPROVED in self.warnings:
            figures = f", {self.skipped_mandatory} mandatory skipped (not proved fewest){figures}"
        elif self.cost is not None:
            figures += f", gap {self.gap:.2%}"
            figures += f", {self.skipped_mandatory} mandatory skipped" if self.skipped_mandatory else ""
        return f"<Result {self.status}{figures}, by {self.formulation} in {self.seconds:.2f} s>"


_NOTHING = Verdict(violations=(), itineraries=(), costs={}, skipped=(), skipped_mandatory=0)
