"""Finds the vehicle and the shipments that an injected route means: by their indices, or by their labels."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from tourproof.validate.request.message import Message
from tourproof.validate.request.report import Report
from tourproof.validate.request.scalars import show


class Match(NamedTuple):
    """An injected route, without the visits whose labels the request does not have."""

    vehicle: int
    route: Message
    visits: list[tuple[int, Message]]
    """Each with its shipment."""


class Matcher:
    """What it cannot match it leaves out, and reports unless the API would drop it too."""

    def __init__(self, report: Report, request: Message) -> None:
        self.report, self.model = report, request.model
        self.by_label: bool = request.interpret_injected_solutions_using_labels
        self.unknown: list[str] = []
        """The path of each label that the request does not have."""
        self._labels: dict[str, dict[str, int]] = {}

    def routes(self, routes: Sequence[Message]) -> list[Match]:
        # The API gives an unused vehicle's route no label.
        routes = [route for route in routes if route.visits or route.vehicle_label or not self.by_label]
        matches = []
        for route in routes:
            if (vehicle := self._find(route, "vehicle_index", "vehicle_label", "vehicles")) is not None:
                visits = [(self._shipment_of(visit), visit) for visit in route.visits]
                matches.append(Match(vehicle, route, [(s, visit) for s, visit in visits if s is not None]))
        return matches

    def skipped(self, entries: Iterable[Message]) -> list[tuple[int, Message]]:
        found = [(self._find(entry, "index", "label", "shipments"), entry) for entry in entries]
        return [(shipment, entry) for shipment, entry in found if shipment is not None]

    def _shipment_of(self, visit: Message) -> int | None:
        if (index := self._find(visit, "shipment_index", "shipment_label", "shipments")) is None:
            return None
        side = "pickups" if visit.is_pickup else "deliveries"
        count, field = len(getattr(self.model.shipments[index], side)), visit.at("visit_request_index")
        fits = self.report.index(visit.visit_request_index, field, count, f"shipment {index}'s {side}", 24)
        return index if fits else None

    def _find(self, owner: Message, index_name: str, label_name: str, things: str) -> int | None:
        if not self.by_label:
            index: int = getattr(owner, index_name)
            count = len(getattr(self.model, things))
            return index if self.report.index(index, owner.at(index_name), count, things, 24) else None
        known, label = self._labels_of(things), getattr(owner, label_name)
        if not label:
            self.report.add(
                2000, owner.at(label_name), "is missing, and the solution is read by labels. Add it."
            )
        elif label not in known:
            self.unknown.append(owner.at(label_name))
        return known.get(label)

    def _labels_of(self, things: str) -> dict[str, int]:
        if things not in self._labels:
            owners = getattr(self.model, things)
            known = self._labels.setdefault(things, {})
            for index, owner in enumerate(owners):
                if owner.label and (first := known.setdefault(owner.label, index)) != index:
                    other = owners[first].at("label")
                    message = f"{show(owner.label)} is also {other}. To match by labels, make them unique."
                    self.report.add(2001, owner.at("label"), message, other)
        return self._labels[things]
