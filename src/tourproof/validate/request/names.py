"""Loads, types and tags act only where one name stands on two sides. These are the names that stand alone."""

from collections.abc import Iterable, Iterator, Sequence

from tourproof.model.errors import Hint
from tourproof.validate.request.message import Message
from tourproof.validate.request.scalars import nearest, show
from tourproof.validate.request.travel import DESTINATIONS, SOURCES

Names = dict[str, list[str]]
"""The fields that hold each name."""

# Of each kind, so many names get a line of their own. A request may tag each visit with its order number.
_MOST_LINES = 10


def idle_names(model: Message) -> Iterator[Hint]:
    shipments = [each for each in model.shipments if not each.ignore]
    vehicles = [each for each in model.vehicles if not each.ignore]
    visits = [visit for each in shipments for visit in (*each.pickups, *each.deliveries)]
    if visits and vehicles:
        yield from _loads([*shipments, *visits], vehicles)
        yield from _shipment_types(model, shipments)
        yield from _visit_types(visits, vehicles)
        yield from _tags(model, visits, vehicles)


def _loads(goods: Sequence[Message], vehicles: Sequence[Message]) -> Iterator[Hint]:
    demanded, limited = _names(goods, "load_demands"), _names(vehicles, "load_limits")
    yield from _unmatched(demanded, limited, "load", "no vehicle limits")
    yield from _unmatched(limited, demanded, "load", "no shipment has")


def _shipment_types(model: Message, shipments: Sequence[Message]) -> Iterator[Hint]:
    given = _names(shipments, "shipment_type")
    ruled = _names(model.shipment_type_incompatibilities, "types") | _names(
        model.shipment_type_requirements, "dependent_shipment_types", "required_shipment_type_alternatives"
    )
    yield from _unmatched(given, ruled, "type", "no incompatibility or requirement names")
    yield from _unmatched(ruled, given, "type", "no shipment has")


def _visit_types(visits: Sequence[Message], vehicles: Sequence[Message]) -> Iterator[Hint]:
    given, timed = _names(visits, "visit_types"), _names(vehicles, "extra_visit_duration_for_visit_type")
    yield from _unmatched(given, timed, "visit type", "no vehicle has an extra duration for")
    yield from _unmatched(timed, given, "visit type", "no visit has")


def _tags(model: Message, visits: Sequence[Message], vehicles: Sequence[Message]) -> Iterator[Hint]:
    rules, stops = model.transition_attributes, _names(visits, "tags")
    starts, ends = _names(vehicles, "start_tags"), _names(vehicles, "end_tags")
    choosing = _names(model.duration_distance_matrices, "vehicle_start_tag")
    leaving = [*getattr(model, SOURCES), *_names(rules, "src_tag", "excluded_src_tag")]
    reaching = [*getattr(model, DESTINATIONS), *_names(rules, "dst_tag", "excluded_dst_tag")]
    for given, used, where in (
        (stops, leaving + reaching, "names"),
        (starts, [*leaving, *choosing], "has as a source"),
        (ends, reaching, "has as a destination"),
    ):
        yield from _unmatched(given, used, "tag", f"no matrix or transition attribute {where}")
    yield from _unmatched(choosing, starts, "tag", "no vehicle starts with")
    for side, given, end in (("src", stops | starts, "start"), ("dst", stops | ends, "end")):
        wanted = _names(rules, f"{side}_tag")
        # To exclude a tag that nothing has is the usual way to match every place, so only a near miss counts.
        for tag, fields in _names(rules, f"excluded_{side}_tag").items():
            if tag not in given and nearest(tag, given, 0.8):
                wanted.setdefault(tag, fields)
        yield from _unmatched(wanted, given, "tag", f"no visit or vehicle {end} has")


def _names(owners: Iterable[Message], *fields: str) -> Names:
    names: Names = {}
    for owner in owners:
        for field in filter(owner.has, fields):
            value = owner.peek(field)
            for name in filter(None, [value]) if isinstance(value, str) else value:
                names.setdefault(name, []).append(owner.at(field))
    return names


def _unmatched(names: Names, others: Iterable[str], kind: str, lack: str) -> Iterator[Hint]:
    known = dict.fromkeys(others)
    folded = {name.strip().casefold() for name in known}
    # A slip of letter case is the likeliest mistake, so it is never among those that are only listed.
    idle = sorted((x for x in names if x not in known), key=lambda x: x.strip().casefold() not in folded)
    own_lines = _MOST_LINES if known else int(len(idle) == 1)
    for name in idle[:own_lines]:
        guess = nearest(name, known, 0.0)
        remedy = f"The nearest name is {show(guess)}." if known else "Add that, or remove the name."
        yield Hint.about(names[name], f"has the {kind} {show(name)}, which {lack}. {remedy}")
    if rest := idle[own_lines:]:
        listed = ", ".join(map(show, rest[:_MOST_LINES])) + ", …" * (len(rest) > _MOST_LINES)
        fields = list(dict.fromkeys(field for name in rest for field in names[name]))
        yield Hint.about(fields, f"has {kind}s that {lack}: {listed}. Check their spelling, or remove them.")
