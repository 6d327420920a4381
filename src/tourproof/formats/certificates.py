"""A certificate as a JSON file. docs/certificates.md describes each field."""

import json
from collections.abc import Callable
from dataclasses import asdict
from typing import Any, TypeVar

from tourproof.model import Break, Plan, Route, Stop
from tourproof.validate.certificate.document import (
    ArcProof,
    CapacityCut,
    Certificate,
    CountSplit,
    Proof,
    Rejected,
    RouteProof,
    Rule,
    Split,
    SubsetRowCut,
    TimeSplit,
)

FORMAT, VERSION = "tourproof certificate", 1
_KINDS = {ArcProof: "arcs", RouteProof: "routes", CountSplit: "count_split", TimeSplit: "time_split"}
_DEEPEST_SPLIT = 64
_LARGEST, _LATEST = 10**60, 253_402_300_799

T = TypeVar("T")
Reader = Callable[[Any, str], T]
"""Given a value and its path in the file."""


def certificate_json(certificate: Certificate) -> str:
    """A line for each field, so that the claim can be read at the head of the file."""
    plan = certificate.plan
    fields = {
        "format": FORMAT,
        "version": VERSION,
        "fingerprint": certificate.fingerprint,
        "lower_bound": certificate.lower_bound,
        "steps": certificate.steps,
        "plan": None if plan is None else [_route_document(route) for route in plan.routes],
        "bound": _proof_document(certificate.bound),
        "fewest_skips": _proof_document(certificate.fewest_skips),
    }
    lines = (f'"{key}": {json.dumps(value, separators=(",", ":"))}' for key, value in fields.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _route_document(route: Route) -> dict[str, Any]:
    return {
        "vehicle": route.vehicle,
        "start_time": route.start_time,
        "end_time": route.end_time,
        "stops": [[s.shipment, s.is_pickup, s.alternative, s.start_time] for s in route.stops],
        "breaks": [[each.start_time, each.duration] for each in route.breaks],
    }


def _proof_document(proof: Proof | None) -> dict[str, Any] | None:
    if proof is None:
        return None
    if isinstance(proof, Split):
        fields = vars(proof) | {
            "at_most": _proof_document(proof.at_most),
            "more": _proof_document(proof.more),
        }
    else:
        fields = asdict(proof)
    return {"kind": _KINDS[type(proof)], **fields}


def parse_certificate(document: Any) -> Certificate:
    """Raises Rejected for anything but a well-formed certificate of this version."""
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise Rejected("It is no certificate. `tourproof bound --certificate FILE` writes one.")
    if _whole(document.get("version"), "version") != VERSION:
        raise Rejected(f"It has version {document['version']}. This release reads version {VERSION}.")
    read = _record(
        Certificate,
        fingerprint=_typed(str, "text"),
        lower_bound=_real,
        steps=_whole,
        plan=_optional(_plan),
        bound=_optional(_proof),
        fewest_skips=_optional(_proof),
    )
    return read({key: value for key, value in document.items() if key not in ("format", "version")}, "")


def _plan(value: Any, path: str) -> Plan:
    stop = _row(Stop, _whole, _typed(bool, "true or false"), _whole, _time)
    pause = _row(Break, _time, _time)
    route = _record(
        Route, vehicle=_whole, start_time=_time, end_time=_time, stops=_list(stop), breaks=_list(pause)
    )
    return Plan(_list(route)(value, path))


def _proof(value: Any, path: str) -> Proof:
    if path.count(".") > _DEEPEST_SPLIT:
        raise Rejected(f"Its splits are nested more than {_DEEPEST_SPLIT} deep.")
    fields = dict(_typed(dict, "an object")(value, path))
    numbers = _list(_whole)
    capacity = _list(_record(CapacityCut, tasks=numbers, at_most=_whole, dual=_whole))
    subset_row = _list(_record(SubsetRowCut, tasks=numbers, memory=numbers, at_most=_whole, dual=_whole))
    read: Reader[Proof]
    match fields.pop("kind", None):
        case "count_split":
            read = _record(CountSplit, fleet=_optional(_whole), routes=_whole, at_most=_proof, more=_proof)
        case "time_split":
            read = _record(TimeSplit, task=_whole, time=_time, at_most=_proof, more=_proof)
        case "arcs":
            read = _record(ArcProof, duals=numbers, potentials=numbers, capacity_cuts=capacity)
        case "routes":
            cuts = {"capacity_cuts": capacity, "subset_row_cuts": subset_row}
            read = _record(RouteProof, rules=_list(_rule), duals=numbers, memory=_list(numbers), **cuts)
        case _:
            raise _malformed(f"{path}.kind", f"one of {', '.join(_KINDS.values())}")
    return read(fields, path)


def _malformed(path: str, wanted: str) -> Rejected:
    return Rejected(f"It is damaged: {path.lstrip('.') or 'the file'} must be {wanted}.")


def _record(make: Callable[..., T], **fields: Reader[Any]) -> Reader[T]:
    def read(value: Any, path: str) -> T:
        if not isinstance(value, dict) or value.keys() != fields.keys():
            raise _malformed(path, f"an object with just the fields {', '.join(fields)}")
        return make(**{name: field(value[name], f"{path}.{name}") for name, field in fields.items()})

    return read


def _row(make: Callable[..., T], *items: Reader[Any]) -> Reader[T]:
    def read(value: Any, path: str) -> T:
        if not isinstance(value, list) or len(value) != len(items):
            raise _malformed(path, f"a list of {len(items)} values")
        return make(*(item(value[k], f"{path}[{k}]") for k, item in enumerate(items)))

    return read


def _list(item: Reader[T]) -> Reader[tuple[T, ...]]:
    def read(value: Any, path: str) -> tuple[T, ...]:
        return tuple(item(each, f"{path}[{k}]") for k, each in enumerate(_typed(list, "a list")(value, path)))

    return read


def _optional(item: Reader[T]) -> Reader[T | None]:
    return lambda value, path: None if value is None else item(value, path)


def _typed(kind: type[T], wanted: str) -> Reader[T]:
    def read(value: Any, path: str) -> T:
        if not isinstance(value, kind):
            raise _malformed(path, wanted)
        return value

    return read


def _whole(value: Any, path: str) -> int:
    if type(value) is not int or abs(value) >= _LARGEST:
        raise _malformed(path, "a whole number of at most 60 digits")
    return value


def _time(value: Any, path: str) -> int:
    if not 0 <= (seconds := _whole(value, path)) <= _LATEST:
        raise _malformed(path, f"0 to {_LATEST} seconds")
    return seconds


def _real(value: Any, path: str) -> float:
    if type(value) not in (int, float) or not abs(value) < _LARGEST:
        raise _malformed(path, "a number")
    return float(value)


def _rule(value: Any, path: str) -> Rule:
    if value not in list(Rule):
        raise _malformed(path, f"one of {', '.join(Rule)}")
    return Rule(value)
