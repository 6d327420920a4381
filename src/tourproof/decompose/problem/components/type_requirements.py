"""Types that need another on their route, or aboard at their pickup or delivery."""

from tourproof.decompose.problem.flags import BACKWARD, FORWARD, FlagResource
from tourproof.decompose.problem.skeleton import Skeleton
from tourproof.decompose.problem.stays import Stay, stays
from tourproof.formulations.contract import Component
from tourproof.model import RequirementMode, TypeRequirement


def encode(skeleton: Skeleton) -> None:
    """A label has two flags for each requirement: it lacks a required type, and it owes one.

    A dependent visit while it lacks one makes it owe one. A later shipment that was aboard from the start
    clears the debt, or any later one if they need only share the route. No route ends in debt.
    Labels have room for 32 requirements. The checker then rules out the routes that break the others.
    """
    for vehicle_type in skeleton.vehicle_types:
        for rule in skeleton.problem.requirements:
            if bits := vehicle_type.flags.new_pair():
                _flag(skeleton, vehicle_type.flags, rule, *bits)
            else:
                vehicle_type.relaxes_sequences = True


def _flag(skeleton: Skeleton, flags: FlagResource, rule: TypeRequirement, lacks: int, owes: int) -> None:
    nodes = [skeleton.network.nodes[node] for node, _ in skeleton.events[:-2]]
    types = [skeleton.problem.shipments[node.shipment].type for node in nodes]
    required = [event for event, name in enumerate(types) if name in rule.required]
    is_by_route = rule.mode is RequirementMode.SAME_VEHICLE
    dependent = [
        event
        for event, name in enumerate(types)
        if name in rule.dependent
        and (is_by_route or nodes[event].is_pickup == (rule.mode is RequirementMode.AT_PICKUP))
    ]
    if not dependent:
        return
    flags.at_first |= lacks
    flags.clash(lacks, owes)
    for event in required:
        flags.cleared_aboard[event] |= lacks
    clears = {Stay.TO_THE_FAR_END: lacks, Stay.SINCE_THE_ORIGIN: owes}
    for direction in (FORWARD, BACKWARD):
        changes, stay_of = flags.by_event[direction], stays(skeleton, direction)
        for event in required:
            changes[event].clears |= lacks | owes if is_by_route else clears.get(stay_of[event], 0)
        can_owe = any(changes[event].clears & owes for event in required)
        for event in dependent:
            if can_owe:
                changes[event].needs |= lacks
            else:
                changes[event].barred |= lacks


COMPONENT = Component("type_requirements", "marks", ("decompose",), encode)
