"""Types that never share a vehicle, or are never aboard together."""

from itertools import permutations

from tourproof.decompose.problem.flags import BACKWARD, FORWARD
from tourproof.decompose.problem.skeleton import Skeleton, VehicleType
from tourproof.decompose.problem.stays import Stay, stays
from tourproof.formulations.contract import Component


def encode(skeleton: Skeleton) -> None:
    """A label has two flags for each type: it has been aboard, and it is aboard for the rest of the way.

    A type that has been aboard bars those that may not share its vehicle, and those that may not be aboard
    with it and would have been there from the start. A type that is aboard bars all of them.
    Labels have room for 32 types. The checker then rules out the routes that break the other rules.
    """
    for vehicle_type in skeleton.vehicle_types:
        _flag(skeleton, vehicle_type)


def _flag(skeleton: Skeleton, vehicle_type: VehicleType) -> None:
    types = [skeleton.network.shipment_at(node).type for node, _ in skeleton.events[:-2]]
    conflicts: dict[tuple[str, str], bool] = {}
    for rule in skeleton.problem.incompatibilities:
        for pair in permutations(sorted(rule.types.intersection(types)), 2):
            conflicts[pair[0], pair[1]] = conflicts.get((pair[0], pair[1]), True) and rule.only_simultaneously
    bits = {
        name: own for name in sorted({one for one, _ in conflicts}) if (own := vehicle_type.flags.new_pair())
    }
    for (one, other), only_simultaneously in conflicts.items():
        if one in bits and other in bits:
            (seen, _), (other_seen, other_aboard) = bits[one], bits[other]
            vehicle_type.flags.clash(seen, other_aboard if only_simultaneously else other_seen)
        else:
            vehicle_type.relaxes_sequences = True

    def clashes(flag: int) -> int:
        return vehicle_type.flags.clashes[flag.bit_length() - 1]

    for direction in (FORWARD, BACKWARD):
        flagged = [
            (vehicle_type.flags.by_event[direction][event], stay, *bits[types[event]])
            for event, stay in enumerate(stays(skeleton, direction))
            if types[event] in bits and stay is not Stay.LEAVES
        ]
        barring = 0
        for change, stay, seen, aboard in flagged:
            change.barred |= clashes(seen) | (clashes(aboard) if stay is Stay.SINCE_THE_ORIGIN else 0)
            barring |= change.barred
        # A flag that bars nothing would only keep labels apart.
        for change, stay, seen, aboard in flagged:
            change.sets |= barring & (seen | (aboard if stay is Stay.TO_THE_FAR_END else 0))
    for event, name in enumerate(types):
        if name in bits:
            vehicle_type.flags.set_aboard[event] |= bits[name][1]


COMPONENT = Component("type_incompatibility", "marks", ("decompose",), encode)
