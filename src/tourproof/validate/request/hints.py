"""What a valid request says and probably does not mean."""

from collections.abc import Iterator

from tourproof.model.errors import Hint
from tourproof.validate.request.costs import cost_fields
from tourproof.validate.request.message import Message
from tourproof.validate.request.names import idle_names
from tourproof.validate.request.travel import ends_of

# Degrees between a zero and the nearest other coordinate, beyond which the zero looks like a missing value.
_FAR = 3.0


def hints(request: Message) -> Iterator[Hint]:
    model = request.model
    yield from _stray_zeros(model)
    yield from idle_names(model)
    is_free = not (model.peek("objectives") or any(cost_fields(model)))
    if is_free and model.shipments and model.vehicles and not request.refresh_details_routes:
        remedy = "Give the vehicles a cost_per_kilometer or a cost_per_hour."
        yield Hint.about(
            ["model"], f"has no cost at all, so a long route is as good as a short one. {remedy}"
        )


def _stray_zeros(model: Message) -> Iterator[Hint]:
    """Clients leave a zero out, so a missing coordinate cannot be refused: it may be on the equator."""
    points = [
        point
        for owner, end in ends_of(model)
        if (point := getattr(owner, f"{end}_location") or getattr(owner, f"{end}_waypoint").location.lat_lng)
    ]
    for name in ("latitude", "longitude"):
        zeros = [point.at(name) for point in points if not getattr(point, name)]
        others = [abs(degrees) for point in points if (degrees := getattr(point, name))]
        if zeros and min(others, default=0) > _FAR:
            words = f"is 0 or missing, and {min(others):.0f} degrees from every other place. Check it."
            yield Hint.about(zeros, words)
