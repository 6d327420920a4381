"""The restricted master LP. Nothing that is proved rests on its answers being right."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tourproof.decompose.context import Context
from tourproof.decompose.master.commitments import Commitments
from tourproof.decompose.master.lp import Lp
from tourproof.decompose.master.objective import Objective
from tourproof.decompose.master.rows import Kind, Row
from tourproof.decompose.master.solution import ZERO, Solution
from tourproof.formulations.network import Floats, Mask
from tourproof.kernel import Flow, Routes, Rows, Simplex
from tourproof.lp.bound import Indices
from tourproof.lp.highs import BASIC, Highs, Places, slack_basis
from tourproof.model import SolverError

_NO_LIMIT = 2**30
_WORK_AROUND_A_SOLVE = 500_000


@dataclass(frozen=True, eq=False)
class Box:
    """The requests' duals stay within `width` of the centre (Marsten, Hogan and Blankenship 1975)."""

    centre: Floats
    width: float

    @property
    def costs(self) -> Floats:
        """Of the artificial columns: each request's shortfall, each request's excess, and the shared one."""
        return np.concatenate(
            [self.width + self.centre, self.width - self.centre, [100 * len(self.centre) * self.width + 1]]
        )


@dataclass(frozen=True, eq=False)
class Snapshot:
    rows: tuple[Row, ...]
    routes: Routes
    box: Box
    basis: Places | None = None
    held: frozenset[int] = frozenset()
    """The keys of the routes that are held at zero."""
    commitments: Commitments = Commitments()


class Master:
    """Its columns are the skips, then the artificial ones, then the routes.

    Each request has an artificial column of each sign, and all other rows with a lower limit share one, so
    the LP is always feasible. Their costs only confine the duals to a box, which has to give way until
    none of them is in use.
    """

    def __init__(self, context: Context, objective: Objective, snapshot: Snapshot) -> None:
        self.context, self.objective, self.box = context, objective, snapshot.box
        self.commitments = snapshot.commitments
        self._requests = len(context.skeleton.requests)
        self._skip_requests = np.array(list(objective.skip_costs), dtype=np.intp)
        self._skip_costs = np.array(list(objective.skip_costs.values()))
        self._is_limited = np.isin(self._skip_requests, context.skeleton.mandatory)
        self._first_route = len(self._skip_requests) + 2 * self._requests + 1
        is_dense = context.switches.dense_simplex and len(snapshot.rows) <= Simplex.MOST_ROWS
        self._load(Simplex(context.switches.vectorised) if is_dense else Highs(), snapshot)

    def _load(self, lp: Lp, snapshot: Snapshot) -> None:
        self._lp = lp
        self.rows: list[Row] = []
        self.routes = Routes()
        self._keys: set[int] = set()
        costs = np.concatenate([self._skip_costs, self.box.costs])
        lp.add_columns(costs, np.zeros(len(costs) + 1, np.int32), np.zeros(0, np.int32), np.zeros(0))
        self.add_rows(snapshot.rows)
        self.add_routes(snapshot.routes)
        self._held = snapshot.held
        lp.hold_at_zero(np.flatnonzero(self._is_held()) + self._first_route)
        if snapshot.basis is not None:
            lp.set_basis(snapshot.basis)

    def snapshot(self) -> Snapshot:
        return Snapshot(
            tuple(self.rows),
            self.routes.take(np.arange(len(self.routes))),
            self.box,
            self._lp.basis(),
            self._held,
            self.commitments,
        )

    def copy(self) -> "Master":
        return Master(self.context, self.objective, self.snapshot())

    @property
    def constant(self) -> float:
        return self.objective.constant + self.commitments.cost

    @property
    def nonzeros(self) -> int:
        return len(self.compiled.by_route(self.routes)[1])

    # Rows

    def compile(self, rows: Sequence[Row]) -> Rows:
        return Rows(
            self.context.problem.request_of,
            len(self.context.skeleton.vehicle_types),
            [row.form for row in rows],
        )

    def add_rows(self, rows: Sequence[Row]) -> None:
        if isinstance(self._lp, Simplex) and len(self.rows) + len(rows) > Simplex.MOST_ROWS:
            self._load(Highs(), self.snapshot())
        lower, upper = (
            np.array([(row.lower, row.upper) for row in rows], dtype=np.float64).reshape(-1, 2).T.copy()
        )
        self._lp.add_rows(lower, upper, *self._entries(rows))
        self._set_rows([*self.rows, *rows])

    def _entries(self, rows: Sequence[Row]) -> tuple[Indices, Indices, Floats]:
        """Of rows that are about to be added: where each starts, the columns, and the values."""
        starts, columns, values = self.compile(rows).by_row(self.routes)
        own = [
            (k, *entry) for k, row in enumerate(rows) for entry in self._own_entries(len(self.rows) + k, row)
        ]
        which, own_columns, own_values = np.array(own).reshape(-1, 3).T
        places = starts[which.astype(np.intp)]
        return (
            starts + np.searchsorted(which, np.arange(len(rows) + 1)),
            np.insert(columns + self._first_route, places, own_columns),
            np.insert(values, places, own_values),
        )

    def _own_entries(self, index: int, row: Row) -> list[tuple[int, float]]:
        """A row's entries in the columns that are no routes."""
        if row.kind is Kind.REQUEST:
            skips = np.flatnonzero(self._skip_requests == index).tolist()
            shortfall = len(self._skip_requests) + index
            return [
                *((column, 1.0) for column in skips),
                (shortfall, 1.0),
                (shortfall + self._requests, -1.0),
            ]
        if row.kind is Kind.SKIPS:
            return [(column, 1.0) for column in np.flatnonzero(self._is_limited).tolist()]
        return [(self._first_route - 1, row.lower)] if row.lower > 0 else []

    def drop_slack_cuts(self) -> None:
        """Those whose slack is basic, so that the basis stays whole."""
        is_removed = self._lp.basis() == BASIC
        is_removed[: len(self.rows)] &= [row.kind.is_cut for row in self.rows]
        is_removed[len(self.rows) :] = False
        self._lp.remove(is_removed)
        self._set_rows([row for row, is_gone in zip(self.rows, is_removed, strict=False) if not is_gone])

    def _set_rows(self, rows: list[Row]) -> None:
        self.rows = rows
        self.compiled = self.compile(rows)
        self._lower = np.array([row.lower for row in rows], dtype=np.float64)
        self._upper = np.array([row.upper for row in rows], dtype=np.float64)

    # Routes

    def add_routes(self, routes: Routes) -> int:
        """Returns how many were new."""
        fresh = {key: index for index, key in enumerate(routes.keys().tolist()) if key not in self._keys}
        if fresh:
            routes = routes.take(np.array(list(fresh.values())))
            self._keys.update(fresh)
            self.routes.extend(routes)
            self._lp.add_columns(routes.costs(), *self.compiled.by_route(routes))
        return len(fresh)

    def drop_routes(self, unwanted: Mask) -> None:
        """Basic ones are held at zero instead, so that the basis stays whole."""
        basic, unwanted = self._basic_routes(), unwanted | self._is_held()
        self._held = frozenset(self.routes.keys()[unwanted & basic].tolist())
        self._lp.hold_at_zero(np.flatnonzero(unwanted & basic) + self._first_route)
        if (dropped := unwanted & ~basic).any():
            self._lp.remove(np.concatenate([np.zeros(len(self.rows) + self._first_route, np.bool_), dropped]))
            self.routes = self.routes.take(np.flatnonzero(~dropped))
            self._keys = set(self.routes.keys().tolist())

    def reprice(self, costs: Floats) -> None:
        """Give the routes these costs, and drop those that cost infinity."""
        old = self.routes.costs()
        if len(changed := np.flatnonzero((costs != old) & (costs < np.inf))):
            old[changed] = costs[changed]
            self._lp.set_costs(changed + self._first_route, old[changed])
            self.routes = self.routes.at_costs(old)
        self.drop_routes(costs == np.inf)

    def seeds(self, duals: Floats) -> Routes:
        """The routes of least reduced cost, one for each request that is still to be served."""
        reduced = np.where(self._is_held(), np.inf, self.compiled.reduced_costs(self.routes, duals))
        return self.routes.take(
            np.argsort(reduced, kind="stable")[: int(self._upper[: self._requests].sum())]
        )

    def keep_cheapest(self, count: int, duals: Floats) -> None:
        """Drop all routes but the basic ones and this many of the least reduced cost."""
        unwanted = ~self._basic_routes()
        unwanted[np.argsort(self.compiled.reduced_costs(self.routes, duals), kind="stable")[:count]] = False
        self.drop_routes(unwanted)

    def _is_held(self) -> Mask:
        keys = self.routes.keys()
        return np.isin(keys, np.array(list(self._held), dtype=np.uint64))

    def _basic_routes(self) -> Mask:
        return np.asarray(self._lp.basis()[len(self.rows) + self._first_route :] == BASIC)

    def take_as_given(self, routes: Routes, visits: Flow) -> None:
        """Leave the rows what these routes do not use, and drop the others that make any of their visits."""
        _, rows, values = self.compiled.by_route(routes)
        used = np.bincount(rows, values, len(self.rows))
        rest = zip(self.rows, used.tolist(), strict=True)
        self._set_rows(
            [replace(row, lower=row.lower - part, upper=max(0, row.upper - part)) for row, part in rest]
        )
        self._lp.set_limits(self._lower, self._upper)
        overlaps = np.zeros(len(self.routes), dtype=np.bool_)
        overlaps[self.compile([Row(Kind.BRANCH, visits)]).by_row(self.routes)[1]] = True
        self.drop_routes(overlaps)

    def confine(self, duals: Floats, width: float) -> None:
        self.box = Box(duals[: self._requests], width)
        columns = np.arange(len(self._skip_requests), self._first_route)
        self._lp.set_costs(columns, self.box.costs)

    # Solving

    def solve(self) -> Solution:
        value = self._run() if self.context.switches.warm_start else None
        if value is None:
            self._lp.set_basis(slack_basis(len(self.rows), self._first_route + len(self.routes)))
            value = self._run()
        if value is None and isinstance(self._lp, Simplex):
            self.context.ledger.count("simplex_failures")
            self._load(Highs(), replace(self.snapshot(), basis=None))
            value = self._run()
        if value is None:
            raise SolverError("HiGHS could not solve the master LP.")
        values, duals = self._lp.values(), self._lp.duals()
        duals[((duals > 0) & np.isinf(self._lower)) | ((duals < 0) & np.isinf(self._upper))] = 0
        duals[np.abs(duals) < 1e-9] = 0
        shares = values[self._first_route :]
        used = np.flatnonzero(shares > ZERO)
        is_artificial = bool(values[len(self._skip_requests) : self._first_route].max() > ZERO)
        return Solution(
            value, duals, self.routes.take(used), shares[used], is_artificial, self.commitments.fixed
        )

    def try_row(self, row: Row, most_steps: int) -> float | None:
        """An estimate of the LP's value with this row too."""
        if isinstance(self._lp, Simplex) and len(self.rows) == Simplex.MOST_ROWS:
            return None
        _, columns, values = self._entries([row])
        with self.context.timed("master"):
            value = self._lp.try_row(row.lower, row.upper, columns, values, most_steps, self.context.deadline)
        return self._account(value)

    def _run(self) -> float | None:
        with self.context.timed("master"):
            value = self._lp.solve(_NO_LIMIT, self.context.deadline)
        return self._account(value if np.isfinite(self._lp.duals()).all() else None)

    def _account(self, value: float | None) -> float | None:
        self.context.checkpoint()
        self.context.ledger.count("simplex_steps", self._lp.steps)
        self.context.work["master"] += (work := self._lp.work + _WORK_AROUND_A_SOLVE)
        known = self.context.experience.work
        known["master"] = (3 * known.get("master", 0) + work) // 4
        return value + self.constant if value is not None and math.isfinite(value) else None

    def lagrangian(self, duals: Floats, bounds: Sequence[float]) -> float:
        """A bound on the node, if no route of a vehicle type has a lower reduced cost than its bound.

        It allows for rounding: in this sum, and in pricing's sums over the visits of a plan's routes. None of
        their partial sums is larger than the duals and the cutoff together.
        """
        skeleton, terms = self.context.skeleton, np.append(self._dual_terms(duals), self.routes_value(bounds))
        size = float(np.abs(terms).sum() + np.abs(duals).sum()) + abs(self.objective.cutoff)
        additions = len(terms) + 2 * len(skeleton.request_of)
        return float(terms.sum()) - 4 * math.ulp(1.0) * additions * size

    def dual_value(self, duals: Floats) -> float:
        """The Lagrangian function without routes: y b, plus each skip's reduced cost if negative."""
        return float(self._dual_terms(duals).sum())

    def _dual_terms(self, duals: Floats) -> Floats:
        limits = np.where(duals > 0, self._lower, np.where(duals < 0, self._upper, 0.0))
        skips = self._skip_costs - duals[self._skip_requests]
        if self.objective.most_skips is not None:
            skips -= duals[self._requests] * self._is_limited
        return np.concatenate([[self.constant], duals * limits, np.minimum(skips, 0)])

    def routes_value(self, bounds: Sequence[float]) -> float:
        """The rest of that function, from a bound on the reduced costs of each vehicle type's routes."""
        skeleton = self.context.skeleton
        most: list[float] = [
            *(vehicle_type.most for vehicle_type in skeleton.vehicle_types),
            skeleton.most_routes,
        ]
        for row in self.rows:
            if row.counted is not None:
                most[row.counted] = min(most[row.counted], row.upper)
        value, left = 0.0, most[-1]
        for bound, own in sorted(zip(bounds, most[:-1], strict=True)):
            value += bound * min(own, left)
            left -= min(own, left)
        return value
