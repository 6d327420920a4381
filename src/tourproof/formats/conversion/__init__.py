"""Any input as a request in the API's own JSON, with the same optimum."""

import json
from dataclasses import replace
from typing import Any

from tourproof.formats.conversion.benchmark import benchmark_request
from tourproof.formats.conversion.canonical import canonical
from tourproof.formats.conversion.freezing import freeze_travel
from tourproof.formats.inputs import Input, open_input
from tourproof.formats.options import Reading
from tourproof.formats.reading import problem_in
from tourproof.model import InputError, Problem
from tourproof.validate.request import validate_request


def to_request(source: Input, reading: Reading, *, freeze: bool) -> tuple[dict[str, Any], list[str]]:
    """The request's document, and warnings about what it lacks."""
    if reading.get("now") is not None:
        raise InputError("A request has no field for `now`. Leave it out here, and give it when you solve.")
    content = open_input(source, reading)
    if isinstance(content, Problem):
        document = benchmark_request(content)
        return document, [*content.warnings, *validate_request(document).notices]
    with content.locating_faults():
        document, warnings = canonical(content.document)
    warnings += content.warnings
    if "durationDistanceMatrices" in document["model"]:
        idle = ["The OSRM server is not used, since the request has matrices."] * bool(reading.get("osrm"))
        return document, warnings + idle
    # Travel that the options give has to go into the request, or the optimum would change.
    speed = None if document.get("useGeodesicDistances") else reading.get("speed")
    if freeze or reading.get("osrm") or (speed is not None and not 1 <= speed <= 1e6):
        problem = problem_in(replace(content, document=document), reading)
        freeze_travel(document, problem)
        warnings += [*problem.warnings, *validate_request(document).notices]
    elif speed is not None:
        document |= {"useGeodesicDistances": True, "geodesicMetersPerSecond": speed}
    return document, list(dict.fromkeys(warnings))


def request_json(value: Any, indent: str = "") -> str:
    """Indented, except that a list of plain values, such as a matrix's row, keeps to one line."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        members = (f"{inner}{request_json(key)}: {request_json(item, inner)}" for key, item in value.items())
        return "{\n" + ",\n".join(members) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n" + ",\n".join(inner + request_json(item, inner) for item in value) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False)
