"""Types that never share a vehicle, or are never aboard together."""

from itertools import permutations

from tourproof.decompose.aboard import Stay, stays
from tourproof.decompose.marks import BACKWARD, FORWARD
from tourproof.decompose.skeleton import Fleet, Skeleton
from tourproof.formulations.contract import Component


def encode(skeleton: Skeleton) -> None:
    """A label has two marks for each type: it has been aboard, and it is aboard for the rest of the way.

    A type that has been aboard bars those that may not share its vehicle, and those that may not be aboard
    with it and would have been there from the start. A type that is aboard bars all of them.
    Labels have room for 32 types. The checker then rules out the routes that break the other rules.
    """
    for fleet in skeleton.fleets:
        _mark(skeleton, fleet)


def _mark(skeleton: Skeleton, fleet: Fleet) -> None:
    types = [skeleton.network.shipment_at(node).type for node, _ in skeleton.events[:-2]]
    conflicts: dict[tuple[str, str], bool] = {}
    for rule in skeleton.problem.incompatibilities:
        for pair in permutations(sorted(rule.types.intersection(types)), 2):
            conflicts[pair[0], pair[1]] = conflicts.get((pair[0], pair[1]), True) and rule.only_simultaneously
    bits = {name: own for name in sorted({one for one, _ in conflicts}) if (own := fleet.marks.new_pair())}
    for (one, other), only_simultaneously in conflicts.items():
        if one in bits and other in bits:
            (seen, _), (other_seen, other_aboard) = bits[one], bits[other]
            fleet.marks.clash(seen, other_aboard if only_simultaneously else other_seen)
        else:
            fleet.relaxes_sequences = True

    def clashes(mark: int) -> int:
        return fleet.marks.clashes[mark.bit_length() - 1]

    for direction in (FORWARD, BACKWARD):
        marked = [
            (fleet.marks.by_event[direction][event], stay, *bits[types[event]])
            for event, stay in enumerate(stays(skeleton, direction))
            if types[event] in bits and stay is not Stay.LEAVES
        ]
        barring = 0
        for marking, stay, seen, aboard in marked:
            marking.barred |= clashes(seen) | (clashes(aboard) if stay is Stay.SINCE_THE_ORIGIN else 0)
            barring |= marking.barred
        # A mark that bars nothing would only keep labels apart.
        for marking, stay, seen, aboard in marked:
            marking.sets |= barring & (seen | (aboard if stay is Stay.TO_THE_FAR_END else 0))
    for event, name in enumerate(types):
        if name in bits:
            fleet.marks.set_aboard[event] |= bits[name][1]


COMPONENT = Component("type_incompatibility", "marks", ("decompose",), encode)
