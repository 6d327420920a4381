"""What a tree minimises: first the mandatory shipments that are skipped, and then the cost."""

import math
from abc import ABC, abstractmethod

import numpy as np

from tourproof.decompose.problem.skeleton import Skeleton
from tourproof.formulations.network import Floats
from tourproof.formulations.search import Search
from tourproof.model import Verdict

# Of a granularity: a bound has to clear a multiple by this much to be rounded up to the next one.
_MARGIN = 1e-4
_TYPICAL_ARC = 32.0


class Objective(ABC):
    """All values are in the master's units."""

    is_cost = False
    weight: float = 0.0
    """What one unit of a route's cost counts."""
    skip_costs: dict[int, float]
    """By request, for those that may be skipped."""
    constant: float = 0.0
    most_skips: int | None = None
    """Of mandatory requests, if there is a limit that needs a row."""
    fewest_routes: int = 0
    """In any plan below the cutoff."""
    granularity: float = 0.0
    """If not zero, each plan's value is a multiple of it."""
    scale: float = 1.0
    """The master's units in one of the user's."""

    def __init__(self, skeleton: Skeleton, search: Search) -> None:
        self._search = search
        self._forced_skips = skeleton.network.forced_skips
        self._offset = skeleton.network.forced_penalties * self.is_cost
        """The master leaves it out, so that it costs no digits."""
        self._cutoff = math.inf
        self._requests = len(skeleton.requests)

    @property
    def cutoff(self) -> float:
        """Only plans of a lower value are still of interest. It never rises."""
        wanted = self._wanted()
        if self.granularity:
            wanted = min(wanted, self.granularity * (math.ceil(wanted / self.granularity) - 1 + 2 * _MARGIN))
        self._cutoff = min(self._cutoff, wanted)
        return self._cutoff

    @property
    def unit(self) -> float:
        """The typical size of a request's dual."""
        return max(abs(self.cutoff - self.constant) / max(1, self._requests), 0.1)

    def gap(self, value: float) -> float:
        """What progress is measured against: the way to the cutoff, or 2% if that is still far."""
        return min(self.cutoff - value, 0.02 * abs(value))

    @property
    def tolerance(self) -> float:
        return self.weight * self._search.ledger.tolerance

    def cost(self, value: float) -> float:
        """In the user's units."""
        return value / self.scale + self._offset

    def rounded(self, bound: float) -> float:
        if self.granularity and math.isfinite(bound):
            return self.granularity * math.ceil(bound / self.granularity - _MARGIN)
        return bound

    @abstractmethod
    def _wanted(self) -> float:
        """A bound that would settle this objective."""

    @abstractmethod
    def value(self, cost: float, skips: int) -> float:
        """Of a plan with this cost that skips so many mandatory requests."""

    def covers(self, verdict: Verdict) -> bool:
        """Whether the master has this plan."""
        return True

    def is_refuted(self, bound: float, verdict: Verdict) -> bool:
        """Whether a checked plan has a lower value than this bound, by more than rounding explains."""
        if self.is_cost:
            return self.covers(verdict) and self._search.ledger.is_above(
                self.cost(self.rounded(bound)), verdict.cost
            )
        return self.rounded(bound) > verdict.skipped_mandatory - self._forced_skips

    @abstractmethod
    def prove(self, bound: float) -> None:
        """No plan has a lower value."""

    @property
    def is_obsolete(self) -> bool:
        return False


class FewestSkips(Objective):
    def __init__(self, skeleton: Skeleton, search: Search) -> None:
        super().__init__(skeleton, search)
        self.skip_costs = {
            request: float(request not in skeleton.penalties) for request in range(len(skeleton.requests))
        }
        self.granularity = 1.0
        self._mandatory = len(skeleton.mandatory)

    def _wanted(self) -> float:
        verdict = self._search.ledger.verdict
        return self._mandatory + 1 if verdict is None else verdict.skipped_mandatory - self._forced_skips

    def value(self, cost: float, skips: int) -> float:
        return skips

    def prove(self, bound: float) -> None:
        skips = round(self.rounded(max(0.0, bound)))
        if skips > self._mandatory:
            self._search.ledger.prove_infeasible()
        else:
            self._search.ledger.prove_skips(self._forced_skips + skips)

    @property
    def is_obsolete(self) -> bool:
        return self._search.ledger.skips_are_proved


class LeastCost(Objective):
    """Among the plans that skip no more than the best one so far."""

    is_cost = True

    def __init__(self, skeleton: Skeleton, search: Search) -> None:
        super().__init__(skeleton, search)
        assert search.ledger.verdict is not None
        first = search.ledger.verdict
        self._skips, self._first_cost = first.skipped_mandatory, first.cost - self._offset
        costs = [vehicle_type.least_cost[vehicle_type.arcs] for vehicle_type in skeleton.vehicle_types]
        amounts = np.sort(np.abs(np.concatenate([*costs, [*skeleton.penalties.values(), skeleton.constant]])))
        # `np.unique` would import `numpy.ma`, which a short run notices.
        amounts = amounts[np.diff(amounts, prepend=0.0) > 0]
        self.scale = _scale(amounts, self._first_cost)
        self.granularity = self.scale * _granularity(amounts) if skeleton.has_costs_on_arcs_only else 0.0
        self.weight = self.scale
        self.skip_costs = {request: self.scale * penalty for request, penalty in skeleton.penalties.items()}
        self.constant = self.scale * skeleton.constant
        if self._skips > self._forced_skips:
            self.most_skips = self._skips - self._forced_skips
            self.skip_costs |= dict.fromkeys(skeleton.mandatory, 0.0)
        # Without a fixed cost, the LP has no reason to use a part of a vehicle.
        if any(vehicle_type.source.vehicle.fixed_cost for vehicle_type in skeleton.vehicle_types):
            dear = [request for request, penalty in skeleton.penalties.items() if penalty > first.cost]
            self.fewest_routes = _routes_to_hold(skeleton, dear, self.most_skips or 0)

    def _wanted(self) -> float:
        assert self._search.ledger.verdict is not None
        cost = self._search.ledger.verdict.cost
        return self.scale * (cost - self._offset - 0.99 * self._search.ledger.target_gap * max(1.0, cost))

    def value(self, cost: float, skips: int) -> float:
        return self.weight * (cost - self._offset)

    def covers(self, verdict: Verdict) -> bool:
        """A dearer plan than the first may have too few routes."""
        return verdict.skipped_mandatory <= self._skips and verdict.cost - self._offset <= self._first_cost

    def prove(self, bound: float) -> None:
        self._search.prove_bound(self.cost(self.rounded(bound)), self._skips)

    @property
    def is_obsolete(self) -> bool:
        """A far cheaper plan calls for another scale."""
        verdict = self._search.ledger.verdict
        assert verdict is not None
        return (
            verdict.skipped_mandatory < self._skips
            or 1e4 * max(1.0, verdict.cost - self._offset) < self._first_cost
        )


def _routes_to_hold(skeleton: Skeleton, optional: list[int], skips: int) -> int:
    """These optional requests, and all but this many of the mandatory ones."""
    counts = [0]
    for packing in skeleton.packings:
        mandatory = sorted(packing.sizes[skeleton.mandatory].tolist(), reverse=True)[skips:]
        counts.append(-(-(sum(mandatory) + sum(packing.sizes[optional].tolist())) // packing.capacity))
    return max(counts)


def _scale(amounts: Floats, known_cost: float) -> float:
    """A power of two, which scales without rounding, that suits the LP's absolute tolerances."""
    if not len(amounts):
        return 1.0
    typical = min(float(amounts[len(amounts) // 2]), max(1.0, known_cost))
    return 2.0 ** round(math.log2(min(_TYPICAL_ARC / typical, 1e8 / max(1.0, known_cost))))


def _granularity(amounts: Floats) -> float:
    """The greatest common divisor of amounts with up to four decimals, or else zero."""
    for decimals in range(5):
        scaled = amounts * 10**decimals
        whole = np.rint(scaled)
        if len(whole) and whole[-1] < 1e12 and np.allclose(scaled, whole, rtol=1e-14, atol=0):
            return float(np.gcd.reduce(whole.astype(np.int64)) / 10**decimals)
    return 0.0
