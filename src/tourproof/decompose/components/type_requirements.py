"""Types that need another on their route, or aboard at their pickup or delivery."""

from tourproof.decompose.aboard import Stay, stays
from tourproof.decompose.marks import BACKWARD, FORWARD, Marks
from tourproof.decompose.skeleton import Skeleton
from tourproof.formulations.contract import Component
from tourproof.model import RequirementMode, TypeRequirement


def encode(skeleton: Skeleton) -> None:
    """A label has two marks for each requirement: it lacks a required type, and it owes one.

    A dependent visit while it lacks one makes it owe one. A later shipment that was aboard from the start
    clears the debt, or any later one if they need only share the route. No route ends in debt.
    Labels have room for 32 requirements. The checker then rules out the routes that break the others.
    """
    for fleet in skeleton.fleets:
        for rule in skeleton.problem.requirements:
            if bits := fleet.marks.new_pair():
                _mark(skeleton, fleet.marks, rule, *bits)
            else:
                fleet.relaxes_sequences = True


def _mark(skeleton: Skeleton, marks: Marks, rule: TypeRequirement, lacks: int, owes: int) -> None:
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
    marks.at_first |= lacks
    marks.clash(lacks, owes)
    for event in required:
        marks.cleared_aboard[event] |= lacks
    clears = {Stay.TO_THE_FAR_END: lacks, Stay.SINCE_THE_ORIGIN: owes}
    for direction in (FORWARD, BACKWARD):
        markings, stay_of = marks.by_event[direction], stays(skeleton, direction)
        for event in required:
            markings[event].clears |= lacks | owes if is_by_route else clears.get(stay_of[event], 0)
        can_owe = any(markings[event].clears & owes for event in required)
        for event in dependent:
            if can_owe:
                markings[event].needs |= lacks
            else:
                markings[event].barred |= lacks


COMPONENT = Component("type_requirements", "marks", ("decompose",), encode)
