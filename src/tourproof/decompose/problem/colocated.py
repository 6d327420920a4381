"""Visits that share a place. Where that is exact they are merged, and else they are put in order."""

from collections import defaultdict
from collections.abc import Hashable
from itertools import pairwise

import numpy as np

from tourproof.decompose.problem.resources import LoadResource
from tourproof.decompose.problem.skeleton import Skeleton, VehicleType
from tourproof.formulations.network import Mask
from tourproof.formulations.routes import Tour
from tourproof.model import UnloadingPolicy


def needless_arcs(skeleton: Skeleton, groups: list[list[int]]) -> Mask:
    """Some best plan uses none of these.

    Co-located visits can swap places when they follow each other, at the same times and cost, so they may
    as well come in the order of their numbers. If a vehicle that serves one can always take on the others at
    no loss, they may as well all follow each other.
    """
    size = skeleton.network.end + 1
    needless = np.zeros((size, size), dtype=np.bool_)
    for group in groups:
        needless[np.ix_(group, group)] = np.tri(len(group), k=-1, dtype=np.bool_)
        if _can_merge(skeleton, group):
            for one, other in pairwise(group):
                needless[one, :] = needless[:, other] = True
                needless[one, other] = False
    return needless


def merged(skeleton: Skeleton, groups: list[list[int]], tours: list[Tour]) -> list[Tour]:
    """With each group that may be merged all in one place, where one of its visits was."""
    for group in (group for group in groups if _can_merge(skeleton, group)):
        host = next((node for _, visits in tours for node in visits if node in group), None)
        tours = [
            (
                owner,
                [
                    each
                    for node in visits
                    for each in (group if node == host else [node] * (node not in group))
                ],
            )
            for owner, visits in tours
        ]
    return [tour for tour in tours if tour[1]]


def colocated_visits(skeleton: Skeleton) -> list[list[int]]:
    """The groups of visits that no rule tells apart while they follow each other."""
    network, problem = skeleton.network, skeleton.problem
    if skeleton.has_plug_ins or problem.injected:
        return []
    ruled = {index for rule in problem.precedences for index in (rule.first, rule.second)}
    has_order = any(
        vehicle_type.unloading is not UnloadingPolicy.ANY for vehicle_type in skeleton.vehicle_types
    )
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for index, node in enumerate(network.nodes):
        shipment, visit = network.shipment_at(index), node.visit
        if node.shipment in ruled or shipment.has_ride_limit or (has_order and shipment.is_pair):
            continue
        if _is_one_spot(skeleton, index):
            kind = shipment.type if problem.requirements else ""
            tags = visit.tags if problem.transition_attributes else None
            place = (visit.arrival, visit.departure, tags, visit.duration, visit.types, visit.windows)
            groups[place, node.is_pickup, kind].append(index)
    return [group for group in groups.values() if len(group) > 1]


def _is_one_spot(skeleton: Skeleton, node: int) -> bool:
    """Between two such visits, nothing is carried anywhere."""
    return not any(f.source.meters[node, node] or f.source.travel[node, node] for f in skeleton.vehicle_types)


def _can_merge(skeleton: Skeleton, group: list[int]) -> bool:
    network, problem = skeleton.network, skeleton.problem
    shipments = [network.shipment_at(node) for node in group]
    if skeleton.is_coupled or skeleton.fewest_routes or problem.transition_attributes:
        return False
    if any(len(s.pickups + s.deliveries) > 1 or s.penalty is not None or s.vehicle_costs for s in shipments):
        return False
    if problem.requirements or any(
        s.type in rule.types for s in shipments for rule in problem.incompatibilities
    ):
        return False
    # Moving a visit to another vehicle moves its time there too.
    costs = {
        vehicle_type.timing.hourly * int(vehicle_type.source.service[group[0]])
        for vehicle_type in skeleton.vehicle_types
    }
    return len(costs) == 1 and all(
        _can_move(skeleton, vehicle_type, group) for vehicle_type in skeleton.vehicle_types
    )


def _can_move(skeleton: Skeleton, vehicle_type: VehicleType, group: list[int]) -> bool:
    """Whether one of them can leave any route of the vehicle type, and join the others on any, at no loss."""
    each, timing, node = vehicle_type.source, vehicle_type.timing, group[0]
    is_served = vehicle_type.arcs[group].any(axis=1)
    if not is_served.any():
        return True
    if (
        not is_served.all()
        or vehicle_type.runs_empty
        or vehicle_type.relaxes_times
        or node in timing.soft_windows
    ):
        return False
    is_hurried = timing.breaks or timing.ride_limits or timing.longest < np.inf or timing.overtime
    if each.service[node] and (skeleton.network.is_timed or is_hurried or timing.soft_windows):
        return False
    events = [index for index, event in enumerate(skeleton.events) if event.node in group]
    tables = [each.travel, each.travel_cost]
    for resource in vehicle_type.resources:
        amounts = (
            resource.from_start + resource.to_end if isinstance(resource, LoadResource) else resource.by_event
        )
        if amounts[events].any():
            return False
        if (table := resource.rates if isinstance(resource, LoadResource) else resource.by_arc) is not None:
            tables.append(table)
    # The triangle inequality, through this place. A route that is left empty costs nothing.
    is_kept = np.ones(vehicle_type.arcs.shape, dtype=np.bool_)
    is_kept[-1, :] = is_kept[:, -2] = is_kept[-2, -1] = False
    return not vehicle_type.relaxes_sequences and all(
        (table <= (table[:, node, None] + table[node]) * (1 + 1e-12))[is_kept].all() for table in tables
    )
