"""Rewrites the retired fields of Cloud Fleet Routing, the API's forerunner, as those of v1."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from tourproof.model.errors import Notice
from tourproof.validate.request import scalars
from tourproof.validate.request.paths import camel_case, key_for
from tourproof.validate.request.report import Report
from tourproof.validate.request.scalars import show

Document = dict[str, Any]

SUCCESSORS = {
    "demands": "load_demands",
    "capacities": "max_load in load_limits",
    "start_load_intervals": "start_load_interval in load_limits",
    "end_load_intervals": "end_load_interval in load_limits",
    "break_rules": "each vehicle's break_rule",
    "break_rule_indices": "break_rule",
    "timeout": "the request's timeout",
}


def modernise(report: Report, document: Mapping[str, Any]) -> tuple[Mapping[str, Any], list[Notice]]:
    """A rewritten copy, and a warning for each retired field. What is malformed in v1 is left to decoding."""
    if not isinstance(document.get("model"), Mapping):
        return document, []
    rewriter, request = _Rewriter(report), dict(document)
    request["model"] = model = dict(document["model"])
    if (timeout := rewriter.take(model, "timeout", "model")) is not None:
        rewriter.put(request, ["timeout"], timeout, "model.timeout")
    for shipment, path in _copies(model, "shipments", "model"):
        visits = [each for side in ("pickups", "deliveries") for each in _copies(shipment, side, path)]
        for owner, where in ((shipment, path), *visits):
            rewriter.loads(owner, "demands", where)
    break_rules = rewriter.take_list(model, "break_rules", "model")
    for vehicle, path in _copies(model, "vehicles", "model"):
        for name in ("capacities", "start_load_intervals", "end_load_intervals"):
            rewriter.loads(vehicle, name, path)
        rewriter.break_rule(vehicle, break_rules, path)
    return request, [
        Notice.about(paths, f"is a retired field of Cloud Fleet Routing, and is read as {SUCCESSORS[name]}.")
        for name, paths in rewriter.found.items()
    ]


def _copies(owner: Document, name: str, path: str) -> Iterator[tuple[Document, str]]:
    """Replaces the objects in one of its lists by copies, which may then be changed."""
    if (key := key_for(owner, name)) and isinstance(owner[key], list | tuple):
        owner[key] = [dict(item) if isinstance(item, Mapping) else item for item in owner[key]]
        for index, item in enumerate(owner[key]):
            if isinstance(item, dict):
                yield item, f"{path}.{name}[{index}]"


def _interval(entry: Mapping[str, Any]) -> Document:
    keys = {end: key_for(entry, f"{end}_value") for end in ("min", "max")}
    return {end: entry[key] for end, key in keys.items() if key}


_INTERVAL_KEYS = {"type", "type_", "min_value", "minValue", "max_value", "maxValue"}
_QUANTITY_KEYS = {"type", "type_", "value"}
# The map and the field in it that succeed each list, the keys of its entries, and the value of one.
_LOADS: dict[str, tuple[str, str, set[str], Callable[[Mapping[str, Any]], Any]]] = {
    "demands": ("load_demands", "amount", _QUANTITY_KEYS, lambda entry: entry.get("value")),
    "capacities": ("load_limits", "max_load", _QUANTITY_KEYS, lambda entry: _or_zero(entry.get("value"))),
    "start_load_intervals": ("load_limits", "start_load_interval", _INTERVAL_KEYS, _interval),
    "end_load_intervals": ("load_limits", "end_load_interval", _INTERVAL_KEYS, _interval),
}


def _or_zero(value: Any) -> Any:
    """JSON leaves a zero out, and a max_load that is left out would be no limit at all."""
    return 0 if value is None else value


class _Rewriter:
    def __init__(self, report: Report) -> None:
        self.report = report
        self.found: dict[str, list[str]] = {}

    def take(self, owner: Document, name: str, path: str) -> Any:
        """Removes a retired field. A second spelling of it stays, and is then an unknown field."""
        key = key_for(owner, name) or next((key for key in (name, camel_case(name)) if key in owner), None)
        value = owner.pop(key) if key else None
        if value not in (None, [], ()):
            self.found.setdefault(name, []).append(f"{path}.{name}")
        return value

    def take_list(self, owner: Document, name: str, path: str) -> list[Any]:
        value = self.take(owner, name, path)
        if value is None or isinstance(value, list | tuple):
            return list(value or ())
        self.report.add(0, f"{path}.{name}", f"must be a list in square brackets, not {show(value)}.")
        return []

    def put(self, owner: Document, names: list[str], value: Any, source: str) -> None:
        """Sets a field. For one in a map's entry, the names are the map's, the key, and the field's."""
        if len(names) == 3:
            for key in (key_for(owner, names[0]) or names[0], names[1]):
                if not isinstance(inner := owner.get(key) or {}, Mapping):
                    return
                owner[key] = dict(inner)
                owner = owner[key]
        if key_for(owner, names[-1]):
            self.report.add(0, source, f"sets {names[-1]}, which is set already. Keep one of the two.")
        else:
            owner.pop(camel_case(names[-1]), None)
            owner[names[-1]] = value

    def loads(self, owner: Document, name: str, path: str) -> None:
        successor, field, keys, value_of = _LOADS[name]
        for index, entry in enumerate(self.take_list(owner, name, path)):
            where = f"{path}.{name}[{index}]"
            kind = entry.get("type") or entry.get("type_") or "" if isinstance(entry, Mapping) else None
            if isinstance(kind, str) and keys.issuperset(entry):
                self.put(owner, [successor, kind, field], value_of(entry), where)
            else:
                wanted = "a value" if "value" in keys else "a minValue and a maxValue"
                self.report.add(0, where, f"must be an object with a type and {wanted}, not {show(entry)}.")

    def break_rule(self, vehicle: Document, rules: list[Any], path: str) -> None:
        indices, where = self.take_list(vehicle, "break_rule_indices", path), f"{path}.break_rule_indices"
        if len(indices) > 1:
            self.report.add(48, where, "lists several rules, and a vehicle can have one. Merge them.")
        elif indices:
            try:
                index = scalars.integer(indices[0], 32)
            except ValueError as error:
                self.report.add(0, f"{where}[0]", str(error))
                return
            if self.report.index(index, f"{where}[0]", len(rules), "break rules", 24):
                self.put(vehicle, ["break_rule"], rules[index], where)
