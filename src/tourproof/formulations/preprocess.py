"""From a problem to its network."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from tourproof.formulations.arc_removal import remove_by_rules, remove_by_time, remove_orphans
from tourproof.formulations.families import Family
from tourproof.formulations.injected_solutions import check_injection, impose_injection
from tourproof.formulations.loads import most_aboard
from tourproof.formulations.network import NEVER, Floats, Ints, Mask, Network, Node, VehicleClass
from tourproof.formulations.routes import path_of
from tourproof.formulations.tightening import tighten_windows
from tourproof.model import InputError, Plan, Problem, TagFilter, TimeWindow, UnsupportedError, Vehicle
from tourproof.model.errors import ContradictionError

# Each round is valid by itself, and later ones seldom find anything.
_MOST_ROUNDS = 4
# The bytes of an arc, for each kind of vehicle and for each class of that kind.
_BYTES_OF_KIND, _BYTES_OF_CLASS, _MOST_GIGABYTES = 48, 9, 12


def build_network(
    problem: Problem,
    families: Sequence[Family] = (),
    *,
    reduce: bool = True,
    checkpoint: Callable[[], None] = lambda: None,
    debug_solution: Plan | None = None,
) -> Network:
    """Group the vehicles, minding the plug-ins among `families`; if `reduce`, tighten and remove arcs.

    A reduction that loses a route of the `debug_solution` is an error.
    """
    if any((matrix.seconds < 0).any() for matrix in problem.travel.matrices):
        raise InputError("Recorded travel covers one plan only. To solve, give matrices or coordinates.")
    check_injection(problem)
    nodes = tuple(
        Node(index, is_pickup, alternative, visit)
        for index, shipment in enumerate(problem.shipments)
        if not shipment.ignore
        for is_pickup in (True, False)
        for alternative, visit in enumerate(shipment.visits(is_pickup))
    )
    network = Network(problem, nodes)
    for kind in {kind for vehicle in problem.vehicles for kind in vehicle.load_limits}:
        if most_aboard(network, kind) >= NEVER:
            raise UnsupportedError(f"The loads of {kind!r} add up to over 2^50. Give them in a larger unit.")
    kinds = _kinds(problem)
    groups = _identical_vehicles(problem, families, kinds)
    _check_size(len(nodes), len({*kinds.values()}), len(groups))
    first_of_kind: dict[Hashable, VehicleClass] = {}
    for vehicles in groups:
        checkpoint()
        each = _vehicle_class(network, vehicles, first_of_kind.get(kinds[vehicles[0]]))
        first_of_kind.setdefault(kinds[vehicles[0]], each)
        for reduction in _reductions(each) if reduce else (impose_injection, remove_orphans):
            checkpoint()
            reduction(network, each)
            if debug_solution and (loss := lost_part(network, each, debug_solution)):
                raise ContradictionError(f"{reduction.__name__} loses {loss} of the debug solution.")
        network.classes.append(each)
    return network


def lost_part(network: Network, each: VehicleClass, plan: Plan) -> str | None:
    """An arc or a time of a feasible plan that these vehicles have been denied."""
    for route in (route for route in plan.routes if route.vehicle in each.vehicles and route.stops):
        path = path_of(network, route)
        for tail, head in pairwise(path):
            if not each.arcs[tail, head]:
                return f"the arc from {network.name(tail)} to {network.name(head)}"
        times = [route.start_time, *(stop.start_time for stop in route.stops), route.end_time]
        for node, time in zip(path, times, strict=True):
            if not each.earliest[node] <= time <= each.latest[node]:
                return f"the time of {network.name(node)}"
    return None


def _reductions(each: VehicleClass) -> Iterator[Callable[[Network, VehicleClass], None]]:
    yield from (impose_injection, remove_by_rules)
    for _ in range(_MOST_ROUNDS):
        before = each.arcs.sum()
        yield from (tighten_windows, remove_by_time, remove_orphans)
        if each.arcs.sum() == before:
            break


def _check_size(visits: int, kinds: int, classes: int) -> None:
    gigabytes = visits**2 * (kinds * _BYTES_OF_KIND + classes * _BYTES_OF_CLASS) / 1e9
    if gigabytes > _MOST_GIGABYTES:
        raise UnsupportedError(
            f"The graph of {visits:,} visits for {classes:,} different vehicles would take "
            f"{gigabytes:,.1f} GB, and the most is {_MOST_GIGABYTES}. Split it up, or make vehicles alike."
        )


def _kinds(problem: Problem) -> dict[int, Hashable]:
    """For each vehicle in use, a key that is equal where only shipments and injections tell two apart."""
    tags = {side.tag for each in problem.transition_attributes for side in (each.source, each.destination)}
    return {
        index: (
            repr(replace(vehicle, label="", start_tags=frozenset(), end_tags=frozenset())),
            frozenset(tags & vehicle.start_tags),
            frozenset(tags & vehicle.end_tags),
        )
        for index, vehicle in enumerate(problem.vehicles)
        if not vehicle.ignore
    }


def _identical_vehicles(
    problem: Problem, families: Sequence[Family], kinds: dict[int, Hashable]
) -> list[tuple[int, ...]]:
    choosy = [s for s in problem.shipments if s.allowed_vehicles is not None or s.vehicle_costs]
    plug_ins = [family for family in families if family.check is not None]
    held = {route.vehicle for route in problem.injected.routes if route.keeps_vehicle}
    groups: dict[Hashable, list[int]] = {}
    for index, kind in kinds.items():
        key = (
            kind,
            index if index in held else None,
            tuple((index in (s.allowed_vehicles or ()), s.vehicle_costs.get(index, 0.0)) for s in choosy),
            tuple(each.vehicle_key(problem, index) if each.vehicle_key else index for each in plug_ins),
        )
        groups.setdefault(key, []).append(index)
    return [tuple(group) for group in groups.values()]


def _vehicle_class(network: Network, vehicles: tuple[int, ...], kin: VehicleClass | None) -> VehicleClass:
    """`kin` is a class of the same kind. Its measures of the arcs are shared, as nothing changes them."""
    problem = network.problem
    vehicle = problem.vehicles[vehicles[0]]
    visits = [node.visit for node in network.nodes]
    extra = vehicle.extra_visit_durations
    service = [visit.duration + sum(extra.get(kind, 0) for kind in visit.types) for visit in visits]
    travel, meters = (kin.travel, kin.meters) if kin else _travel(network, vehicle)
    delay, attribute_cost = (kin.delay, kin.attribute_cost) if kin else _attributes(network, vehicle, meters)
    horizon = (TimeWindow(problem.start_time, problem.end_time),)
    given = [*(visit.windows for visit in visits), vehicle.start_windows, vehicle.end_windows]
    windows = [spans or horizon for spans in given]
    each = VehicleClass(
        vehicles=vehicles,
        vehicle=vehicle,
        service=np.array([*service, 0, 0], dtype=np.int64),
        travel=travel,
        delay=delay,
        meters=meters,
        attribute_cost=attribute_cost,
        windows=windows,
        earliest=np.array([max(spans[0].start, problem.start_time) for spans in windows], dtype=np.int64),
        latest=np.array([min(spans[-1].end, problem.end_time) for spans in windows], dtype=np.int64),
        arcs=_meaningful_arcs(network, vehicles[0]),
    )
    # An event whose windows have all closed has one beyond the horizon, which no model has a time for.
    closed = each.earliest > each.latest
    each.arcs[closed, :] = each.arcs[:, closed] = False
    if kin:
        each.gap, each.travel_cost = kin.gap, kin.travel_cost
    return each


def _travel(network: Network, vehicle: Vehicle) -> tuple[Ints, Floats]:
    size = network.end + 1
    rows = [*(node.visit.departure for node in network.nodes), vehicle.start, None]
    columns = [*(node.visit.arrival for node in network.nodes), None, vehicle.end]
    sources = {node: row for node, row in enumerate(rows) if row is not None}
    targets = {node: column for node, column in enumerate(columns) if column is not None}
    travel, meters = np.zeros((size, size), dtype=np.int64), np.zeros((size, size))
    if sources and targets:
        matrix = network.problem.travel.matrices[vehicle.matrix]
        ours, theirs = np.ix_(list(sources), list(targets)), np.ix_([*sources.values()], [*targets.values()])
        travel[ours] = np.floor(matrix.seconds[theirs] * vehicle.travel_multiple + 0.5)
        meters[ours] = matrix.meters[theirs]
    return travel, meters


def _attributes(network: Network, vehicle: Vehicle, meters: Floats) -> tuple[Ints, Floats]:
    delay, cost = np.zeros(meters.shape, dtype=np.int64), np.zeros(meters.shape)
    tagged: dict[str, list[int]] = {}
    for node, tags in enumerate(
        [*(n.visit.tags for n in network.nodes), vehicle.start_tags, vehicle.end_tags]
    ):
        for tag in tags:
            tagged.setdefault(tag, []).append(node)

    def matching(side: TagFilter) -> Mask:
        mask = np.full(len(meters), side.excluded)
        mask[tagged.get(side.tag, [])] = not side.excluded
        return mask

    for each in network.problem.transition_attributes:
        block = np.ix_(matching(each.source), matching(each.destination))
        limit, kilometers = each.distance_limit, meters[block] / 1000
        below = np.minimum(kilometers, limit.soft_maximum / 1000)
        delay[block] += each.delay
        cost[block] += (
            each.cost
            + each.cost_per_kilometer * kilometers
            + limit.cost_per_kilometer_below_soft * below
            + limit.cost_per_kilometer_above_soft * (kilometers - below)
        )
    return delay, cost


def _meaningful_arcs(network: Network, vehicle: int) -> Mask:
    """All but the arcs that make no sense, and those of shipments that the vehicle is not allowed."""
    arcs = np.ones((network.end + 1, network.end + 1), dtype=np.bool_)
    arcs[network.end, :] = arcs[:, network.start] = False
    arcs[network.start, network.end] = network.problem.vehicles[vehicle].used_if_empty
    for index in network.shipments:
        pickups, deliveries = network.pickups(index), network.deliveries(index)
        own = pickups + deliveries
        arcs[np.ix_(own, own)] = False
        if pickups and deliveries:
            arcs[np.ix_(pickups, deliveries)] = True
            arcs[network.start, deliveries] = arcs[pickups, network.end] = False
        allowed = network.problem.shipments[index].allowed_vehicles
        if allowed is not None and vehicle not in allowed:
            arcs[own, :] = arcs[:, own] = False
    return arcs
