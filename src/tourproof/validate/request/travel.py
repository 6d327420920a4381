"""Where travel comes from: matrices with their tags, or locations."""

from collections.abc import Iterator, Set
from itertools import product

import numpy as np

from tourproof.validate.request.message import Message
from tourproof.validate.request.report import LARGEST, Report
from tourproof.validate.request.scalars import nearest, show

SOURCES, DESTINATIONS = "duration_distance_matrix_src_tags", "duration_distance_matrix_dst_tags"


def visits_of(model: Message) -> Iterator[Message]:
    for shipment in model.shipments:
        yield from shipment.pickups
        yield from shipment.deliveries


def ends_of(model: Message) -> Iterator[tuple[Message, str]]:
    """Each visit or vehicle, with each end of it that has a location or a waypoint."""
    for owners, ends in ((visits_of(model), ("arrival", "departure")), (model.vehicles, ("start", "end"))):
        for owner, end in product(owners, ends):
            if owner.has(f"{end}_location") or owner.has(f"{end}_waypoint"):
                yield owner, end


def check_travel(report: Report, model: Message) -> None:
    has_matrices = bool(model.duration_distance_matrices)
    for owner, end in ends_of(model):
        _check_location(report, owner, end, has_matrices)
    for name in (SOURCES, DESTINATIONS):
        report.names(model, name, 26, 26)
        if bool(getattr(model, name)) != has_matrices:
            report.add(
                56, model.at(name), "and duration_distance_matrices come together. Give both, or neither."
            )
    if has_matrices and getattr(model, SOURCES) and getattr(model, DESTINATIONS):
        _check_matrices(report, model)
        _check_matrix_choice(report, model)
        _check_tags(report, model)


def _check_location(report: Report, owner: Message, end: str, has_matrices: bool) -> None:
    given = [name for name in (f"{end}_location", f"{end}_waypoint") if owner.has(name)]
    if has_matrices:
        report.add(
            56, owner.at(given[0]), "cannot be combined with matrices. Remove it: tags name the place."
        )
    elif len(given) == 2:
        report.add(0, owner.at(given[0]), f"is set together with {given[1]}. Keep one.")
    point = getattr(owner, given[0])
    if given[0].endswith("waypoint"):
        if point.location.has("lat_lng") == bool(point.place_id):
            report.add(0, point.path, "needs exactly one of location.lat_lng and place_id.")
        if not 0 <= (heading := point.location.peek("heading") or 0) <= 360:
            report.add(0, point.location.at("heading"), f"is {heading}. Give degrees from 0 to 360.")
        if not point.location.has("lat_lng"):
            return
        point = point.location.lat_lng
    if not (point.latitude or point.longitude or has_matrices):
        remedy = "Give the place's latitude and longitude."
        report.add(0, point.path, f"is empty or (0, 0), which the API takes for no place at all. {remedy}")
    for name, bound in (("latitude", 90), ("longitude", 180)):
        if not -bound <= (degrees := getattr(point, name)) <= bound:
            report.add(0, point.at(name), f"is {degrees}. Give degrees from {-bound} to {bound}.")


def _check_matrices(report: Report, model: Message) -> None:
    height, width = len(getattr(model, SOURCES)), len(getattr(model, DESTINATIONS))
    needs_meters = next(_uses_of_distance(model), None)
    for matrix in model.duration_distance_matrices:
        if len(matrix.rows) != height:
            report.add(
                56, matrix.at("rows"), f"has {len(matrix.rows)} rows. Give {height}: one for each source tag."
            )
        for row in matrix.rows:
            _check_row(report, row, width)
        bare = next((row for row in matrix.rows if not len(row.meters)), None)
        if bare is not None and needs_meters:
            report.add(
                56, bare.at("meters"), f"is missing, but {needs_meters} needs it. Give meters in every row."
            )


def _check_row(report: Report, row: Message, width: int) -> None:
    seconds, meters = row.durations, row.meters
    for name, length in (("durations", len(seconds)), ("meters", len(meters) or width)):
        if length != width:
            report.add(56, row.at(name), f"has {length} values. Give {width}: one for each destination tag.")
    # A row's extremes stand for it, so that no loop runs over the cells.
    if len(seconds):
        for column in sorted({int(np.argmin(seconds)), int(np.argmax(seconds))}):
            report.seconds(int(seconds[column]), row.at(f"durations[{column}]"), 5600, 5601)
    if len(meters):
        for column in np.flatnonzero(~((meters >= 0) & (meters <= LARGEST)))[:1]:
            report.number(float(meters[column]), row.at(f"meters[{column}]"), 56)


def _uses_of_distance(model: Message) -> Iterator[str]:
    yield from (each.path for each in model.objectives if each.type == "MIN_DISTANCE" and each.weight != 0)
    for owners, limit in (
        (model.vehicles, "route_distance_limit"),
        (model.transition_attributes, "distance_limit"),
    ):
        for owner in owners:
            yield from (owner.at(name) for name in ("cost_per_kilometer", limit) if getattr(owner, name))
    for vehicle in model.vehicles:
        yield from (
            load.at("cost_per_kilometer") for load in vehicle.load_limits.values() if load.cost_per_kilometer
        )


def _check_matrix_choice(report: Report, model: Message) -> None:
    tags = [matrix.vehicle_start_tag for matrix in model.duration_distance_matrices]
    if tags == [""]:
        return
    if "" in tags or len(set(tags)) < len(tags):
        field = model.at("duration_distance_matrices")
        report.add(26, field, "are several, so each needs a vehicle_start_tag of its own.")
        return
    for vehicle in model.vehicles:
        if (count := len({*tags} & {*vehicle.start_tags})) != 1:
            remedy = f"Give it exactly one of {show(tags)}."
            report.add(
                26, vehicle.at("start_tags"), f"match the vehicle_start_tag of {count} matrices. {remedy}"
            )


def _check_tags(report: Report, model: Message) -> None:
    known = {name: set(getattr(model, name)) for name in (SOURCES, DESTINATIONS)}
    for visit in visits_of(model):
        # One fault is enough for a visit that is in neither list.
        if _check_match(report, visit, "tags", SOURCES, known[SOURCES]):
            _check_match(report, visit, "tags", DESTINATIONS, known[DESTINATIONS])

    rules = model.transition_attributes
    for_starts = {tag for rule in rules for tag in (rule.src_tag, rule.excluded_src_tag)}
    for_starts |= {matrix.vehicle_start_tag for matrix in model.duration_distance_matrices}
    for_ends = {tag for rule in rules for tag in (rule.dst_tag, rule.excluded_dst_tag)}
    for vehicle in model.vehicles:
        for name, side, other_uses in (
            ("start_tags", SOURCES, for_starts),
            ("end_tags", DESTINATIONS, for_ends),
        ):
            # A route may be open at either end, but a misspelt depot must not make it so.
            tags = set(getattr(vehicle, name))
            if tags & known[side] or tags - other_uses:
                _check_match(report, vehicle, name, side, known[side])


def _check_match(report: Report, owner: Message, name: str, side: str, known: Set[str]) -> bool:
    tags = getattr(owner, name)
    matches = sorted({*tags} & known)
    if len(matches) > 1:
        report.add(26, owner.at(name), f"{show(matches)} are all in {side}. Keep exactly one.")
    elif not matches:
        # Looking for a likeness is slow, and past the first few faults nobody reads it.
        guesses = (nearest(tag, sorted(known)) for tag in tags if len(report.faults) < 10)
        guess = next(filter(None, guesses), None)
        remedy = f"Did you mean {show(guess)}?" if guess else "Add the tag of its place."
        report.add(26, owner.at(name), f"none of {show(list(tags))} is in {side}. {remedy}")
    return len(matches) == 1
