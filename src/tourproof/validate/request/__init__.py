"""Request validation: first the schema, then the API's rules, with as many faults at once as can be found."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from tourproof.model import Fault, InputError, Mode
from tourproof.model.errors import Hint, Notice, RequestError
from tourproof.validate.request import scalars
from tourproof.validate.request.fleet_routing import modernise
from tourproof.validate.request.injected import check_injected
from tourproof.validate.request.limits import check_size
from tourproof.validate.request.message import Message
from tourproof.validate.request.model import check_model, check_options
from tourproof.validate.request.objections import SOFT_LOAD_OF_ZERO, objections
from tourproof.validate.request.paths import key_for, value_at
from tourproof.validate.request.report import MOST_FAULTS, USUAL_FAULTS, Report
from tourproof.validate.request.schema import decode

__all__ = ["Message", "Report", "decode", "refusal", "validate_request"]


def validate_request(document: Any) -> Message:
    """The decoded request, with its warnings in `notices`. A RequestError lists the faults of a wrong one."""
    if not isinstance(document, Mapping):
        raise InputError(f"An OptimizeToursRequest is a JSON object in braces, not {scalars.show(document)}.")
    report = Report(_most_faults(document))
    try:
        check_size(report, document)
        report.conclude()
        document, retired = modernise(report, document)
        request = decode(document, "OptimizeToursRequest", report)
        check_options(report, request)
        if request.has("model"):
            check_model(report, request.model)
            check_injected(report, request)
        else:
            report.add(22, "model", "is missing. Put the shipments and vehicles under this key.")
        tolerated = [fault for _, fault in zip(range(report.most), objections(request), strict=False)]
        if report.faults:
            report.faults += tolerated
        report.conclude()
    except InputError as error:
        raise refusal(document, error.faults) from None
    request.notices = (*retired, *(_tolerating(_with_values(document, fault)) for fault in tolerated))
    return request


def _tolerating(fault: Fault) -> Notice:
    # Stored studies hold such requests without this warning.
    return (Hint if fault.code == SOFT_LOAD_OF_ZERO else Notice).tolerating(fault)


def _option(document: Mapping[str, Any], name: str) -> Any:
    """Some options count even where the rest of the request cannot be decoded."""
    return document.get(key_for(document, name) or name)


def _most_faults(document: Mapping[str, Any]) -> int:
    with suppress(ValueError):
        if (most := scalars.integer(_option(document, "max_validation_errors"))) > 0:
            return min(most, MOST_FAULTS)
    return USUAL_FAULTS


def refusal(document: Mapping[str, Any], faults: tuple[Fault, ...]) -> RequestError:
    """The faults with their offending values, and with what it takes to answer the request."""
    error = RequestError(*(_with_values(document, fault) for fault in faults))
    error.validate_only = _option(document, "solving_mode") in (Mode.VALIDATE, 1, "1")
    with suppress(ValueError):
        error.label = scalars.text(document.get("label"))
    return error


def _with_values(document: Mapping[str, Any], fault: Fault) -> Fault:
    values = (value_at(document, path) for path in (fault.field, *fault.related))
    return replace(fault, value=", ".join(filter(None, values)))
