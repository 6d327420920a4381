"""Faults and warnings as OptimizeToursValidationError entries."""

from tourproof.formats.response.metrics import Fields
from tourproof.model import Fault
from tourproof.model.errors import Notice
from tourproof.validate.request.paths import Step, steps_of
from tourproof.validate.request.report import fault as coded

_WARNING = 9


def fault_fields(fault: Fault, text: str = "") -> Fields:
    paths = filter(None, map(steps_of, (fault.field, *fault.related)))
    return {
        "code": fault.code,
        "display_name": fault.name,
        # The API's references leave the model out.
        "fields": [
            _reference(steps[1:] if steps[0].name == "model" and steps[1:] else steps) for steps in paths
        ],
        "error_message": text or str(fault),
        "offending_values": fault.value,
    }


def warning_fields(warning: str) -> Fields:
    fault = warning.fault if isinstance(warning, Notice) else coded(_WARNING, "", warning)
    return fault_fields(fault, str(warning))


def _reference(steps: list[Step]) -> Fields:
    (name, subscript), *rest = steps
    place = {"key" if isinstance(subscript, str) else "index": subscript}
    return {"name": name, **place, "sub_field": _reference(rest) if rest else None}
