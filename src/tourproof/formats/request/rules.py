"""Transition attributes, shipment type rules and precedence rules."""

from collections.abc import Sequence

from tourproof.formats.request.vehicles import to_distance_limit
from tourproof.model import (
    Precedence,
    RequirementMode,
    Shipment,
    TagFilter,
    TransitionAttributes,
    TypeIncompatibility,
    TypeRequirement,
)
from tourproof.model.errors import Notice
from tourproof.validate.request import Message
from tourproof.validate.request.codes import NAMES

_MODES = {
    "PERFORMED_BY_SAME_VEHICLE": RequirementMode.SAME_VEHICLE,
    "IN_SAME_VEHICLE_AT_PICKUP_TIME": RequirementMode.AT_PICKUP,
    "IN_SAME_VEHICLE_AT_DELIVERY_TIME": RequirementMode.AT_DELIVERY,
}


def to_transition_attributes(entry: Message) -> TransitionAttributes:
    return TransitionAttributes(
        source=TagFilter(entry.src_tag or entry.excluded_src_tag, excluded=not entry.src_tag),
        destination=TagFilter(entry.dst_tag or entry.excluded_dst_tag, excluded=not entry.dst_tag),
        cost=entry.cost,
        cost_per_kilometer=entry.cost_per_kilometer,
        distance_limit=to_distance_limit(entry.distance_limit),
        delay=entry.delay or 0,
    )


def to_incompatibility(rule: Message) -> TypeIncompatibility:
    only_simultaneously = rule.incompatibility_mode == "NOT_IN_SAME_VEHICLE_SIMULTANEOUSLY"
    return TypeIncompatibility(frozenset(rule.types), only_simultaneously)


def to_requirement(rule: Message) -> TypeRequirement:
    return TypeRequirement(
        dependent=frozenset(rule.dependent_shipment_types),
        required=frozenset(rule.required_shipment_type_alternatives),
        mode=_MODES[rule.requirement_mode],
    )


def to_precedences(
    rules: Sequence[Message], shipments: Sequence[Shipment]
) -> tuple[tuple[Precedence, ...], list[str]]:
    """The rules that can bind, and a warning for each that names a missing visit, as real requests do."""
    precedences = []
    warnings: list[str] = []
    for rule in rules:
        precedence = Precedence(
            first=rule.first_index,
            first_is_pickup=not rule.first_is_delivery,
            second=rule.second_index,
            second_is_pickup=not rule.second_is_delivery,
            offset=rule.offset_duration or 0,
        )
        if not shipments[precedence.second].visits(precedence.second_is_pickup):
            side = "pickup" if precedence.second_is_pickup else "delivery"
            words = f"is not applied: shipment {precedence.second} has no {side}."
            warnings.append(Notice.about([rule.path], words, 4606, NAMES[4606]))
        # Validation has objected to a missing first visit.
        elif shipments[precedence.first].visits(precedence.first_is_pickup):
            precedences.append(precedence)
    return tuple(precedences), warnings
