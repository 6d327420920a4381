"""Writes a checked plan as an OptimizeToursResponse.

The parts are built as dicts of field values, which protobuf's constructors take far quicker than Google's
wrapper classes do.
"""

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from tourproof.formats.response.faults import fault_fields, warning_fields
from tourproof.formats.response.metrics import Fields, plan_metrics
from tourproof.formats.response.refreshed import refreshed_routes
from tourproof.formats.response.routes import route_fields
from tourproof.formats.response.skipped import infeasible_fields, skipped_fields
from tourproof.model import InputError, Mode, Problem, Verdict
from tourproof.model.errors import Notice, RequestError
from tourproof.validate.acceptance import rejections

if TYPE_CHECKING:
    from google.maps.routeoptimization_v1.types import OptimizeToursResponse

_MAPS = {"costs", "routeCosts", "loadDemands", "vehicleLoads", "maxLoads"}
_MAPS |= {"loadLimits", "extraVisitDurationForVisitType"}  # In a processed request.


def to_response(
    problem: Problem, verdict: Verdict | None, warnings: Iterable[str] = ()
) -> "OptimizeToursResponse":
    """The response with every field that can be computed. A detour of unknown direct travel is unset.

    Without a verdict, it is the answer to a mode that does not solve. Of a run's `warnings` it holds those
    that the API has a code for.
    """
    if verdict is None:
        return _message(request_label=problem.label, **_unsolved(problem))
    coded = [each for each in warnings if isinstance(each, Notice) and each not in problem.warnings]
    itineraries = {itinerary.route.vehicle: itinerary for itinerary in verdict.itineraries}
    return _message(
        request_label=problem.label,
        routes=[route_fields(problem, k, itineraries.get(k)) for k in range(len(problem.vehicles))],
        skipped_shipments=list(skipped_fields(problem, verdict.skipped)),
        validation_errors=list(map(warning_fields, (*problem.warnings, *verdict.warnings, *coded))),
        metrics=plan_metrics(problem, verdict),
        processed_request=_processed(problem),
    )


def rejection(error: RequestError) -> "OptimizeToursResponse":
    """The answer to a VALIDATE_ONLY request that has faults."""
    return _message(request_label=error.label, validation_errors=list(map(fault_fields, error.faults)))


def _unsolved(problem: Problem) -> Fields:
    """Outside of solving, the API lists errors only, and a client takes any entry for one."""
    if problem.mode is Mode.REFRESH:
        warnings = list(map(warning_fields, problem.warnings))
        return {"routes": refreshed_routes(problem), "validation_errors": warnings}
    if faults := [*InputError(*problem.refusals).faults, *rejections(problem)]:
        return {"validation_errors": list(map(fault_fields, faults[: problem.max_faults]))}
    if problem.mode is Mode.TRANSFORM:
        return {"processed_request": _processed(problem)}
    return {"skipped_shipments": list(infeasible_fields(problem))} if problem.mode is Mode.DETECT else {}


def _processed(problem: Problem) -> Any:
    from google.maps.routeoptimization_v1.types import OptimizeToursRequest

    data = problem.processed_request
    return OptimizeToursRequest.pb().FromString(data) if data else None


def _message(**fields: Any) -> "OptimizeToursResponse":
    from google.maps.routeoptimization_v1.types import OptimizeToursResponse

    response: OptimizeToursResponse = OptimizeToursResponse.wrap(OptimizeToursResponse.pb()(**fields))
    return response


def response_json(response: "OptimizeToursResponse") -> str:
    """The JSON that the REST API would send. Equal responses give equal text."""
    from google.protobuf.json_format import MessageToDict

    document = _with_sorted_maps(MessageToDict(type(response).pb(response)))
    return json.dumps(document, indent=2, ensure_ascii=False) + "\n"


def _with_sorted_maps(value: Any) -> Any:
    """Protobuf lists a map's keys in an order that changes from run to run."""
    if isinstance(value, list):
        return [_with_sorted_maps(item) for item in value]
    if not isinstance(value, dict):
        return value
    return {
        key: dict(sorted(item.items())) if key in _MAPS else _with_sorted_maps(item)
        for key, item in value.items()
    }
