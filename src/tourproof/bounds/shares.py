"""Spreads what arcs cost or take over the visits, so that a relaxation can do without arcs."""

import numpy as np

from tourproof.bounds.vehicle_types import VehicleType
from tourproof.formulations.network import Floats, Ints, Mask

# An allowance that covers the remotest visits too would cost every route more than it gains.
_COVERED = 0.9


def least_shares(weights: Floats, arcs: Mask) -> tuple[Floats, float]:
    """Each visit's share, and the route's: together they are at most the weight of any route's arcs.

    The route takes its lightest first and last arc. A visit takes the rest of such an arc, and half of any
    other. The share of a visit that no route can make is infinite.
    """
    parts = np.where(arcs, weights, np.inf)
    first, last = parts[-2].min(), parts[:, -1].min()
    parts[:-2, :-2] /= 2
    parts[-2] -= first
    parts[:, -1] -= last
    return _lightest_way_through(parts), float(first + last)


def seconds_between(vehicle: VehicleType, opens: float, closes: float) -> tuple[Floats, float]:
    """The share of each visit that must start between two moments, and a route's allowance.

    The shares of a route's visits, less the allowance, are at most the time that it is out between the two.
    """
    is_inside = (opens <= vehicle.earliest) & (vehicle.latest <= closes) & vehicle.arcs.any(axis=1)
    inside, others = np.flatnonzero(is_inside[:-2]), np.flatnonzero(~is_inside[:-2])
    shares = np.zeros(len(is_inside) - 2)
    if not len(inside):
        return shares, 0.0

    def gaps(tails: Ints, heads: Ints) -> Floats:
        block = np.ix_(tails, heads)
        return np.where(vehicle.arcs[block], vehicle.gap[block], np.inf)

    # From one of these visits to the next, a route goes straight or by way of others.
    away, back = gaps(inside, others).min(1, initial=np.inf), gaps(others, inside).min(0, initial=np.inf)
    halves = (np.minimum(gaps(inside, inside), away[:, None] + back) - vehicle.service[inside, None]) / 2
    np.fill_diagonal(halves, np.inf)
    # The first and the last lack a neighbor. One is made up, and paid for by the allowance.
    nearest = halves.min(axis=0)
    made_up = 2 * float(np.quantile(np.where(np.isfinite(nearest), nearest, 0.0), _COVERED))
    shares[inside] = _lightest_way_through(np.pad(halves, (0, 2), constant_values=made_up))
    shares[inside] += vehicle.service[inside]
    overhang = max(0.0, (vehicle.latest + vehicle.service)[inside].max() - closes)
    return shares, 2 * made_up + overhang


def _lightest_way_through(parts: Floats) -> Floats:
    """For each node but the last two: in by one arc, and out by one that does not lead straight back."""
    entering, leaving = parts.T[:-2], parts[:-2]
    (best_in, next_in), (best_out, next_out) = (
        np.partition(each, 1)[:, :2].T for each in (entering, leaving)
    )
    turning = np.minimum(best_in + next_out, next_in + best_out)
    goes_back: Mask = entering.argmin(axis=1) == leaving.argmin(axis=1)
    return np.asarray(np.where(goes_back, turning, best_in + best_out))
