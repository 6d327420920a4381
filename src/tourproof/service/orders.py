"""Checks the requests that start an operation, and makes orders of them."""

import re
from collections.abc import Sequence
from typing import Any

from tourproof.model import Fault
from tourproof.service.jobs import Format
from tourproof.service.status import invalid
from tourproof.service.storage import Storage
from tourproof.service.store import Order

_PARENT = re.compile(r"(projects/[\w.:-]{1,100})(/locations/[\w-]{1,100})?", re.ASCII)
_FORMATS: dict[int, Format] = {1: "JSON", 2: "PROTO_TEXT"}
_SUFFIXES: dict[str, Format] = {"json": "JSON", "txtpb": "PROTO_TEXT"}


def location_of(parent: str) -> str:
    """The parent with a location, without which Google's REST client cannot ask for an operation."""
    if not (match := _PARENT.fullmatch(parent)):
        remedy = (
            "Give projects/PROJECT or projects/PROJECT/locations/LOCATION, "
            "with names of ASCII letters, digits, - and _."
        )
        raise invalid(Fault(f"is {parent[:80]!r}. {remedy}", "parent"))
    return match[1] + (match[2] or "/locations/global")


def batch_orders(request: Any, storage: Storage) -> list[Order]:
    """From a BatchOptimizeToursRequest."""
    if not request.model_configs:
        raise invalid(Fault("is empty. List at least one model.", "model_configs"))
    orders, fields, faults = [], [], []
    for index, config in enumerate(request.model_configs):
        source, target = config.input_config, config.output_config
        at = f"model_configs[{index}]"
        for side, each in (("input", source), ("output", target)):
            if each.data_format not in _FORMATS:
                faults.append(Fault("must be JSON or PROTO_TEXT.", f"{at}.{side}_config.data_format"))
        if not faults:
            read = source.gcs_source.uri, _FORMATS[source.data_format]
            written = target.gcs_destination.uri, _FORMATS[target.data_format]
            orders.append(Order(config.display_name, *read, *written))
            fields.append((f"{at}.input_config.gcs_source.uri", f"{at}.output_config.gcs_destination.uri"))
    if faults:
        raise invalid(*faults)
    check_places(orders, fields, storage)
    return orders


def uri_orders(request: Any, storage: Storage) -> list[Order]:
    """From an OptimizeToursUriRequest."""
    source, target = request.input.uri, request.output.uri
    orders = [Order("", source, _format_of(source, "input.uri"), target, _format_of(target, "output.uri"))]
    check_places(orders, [("input.uri", "output.uri")], storage)
    return orders


def check_places(orders: Sequence[Order], fields: Sequence[tuple[str, str]], storage: Storage) -> None:
    """Every file is within a root, and no output replaces an input or another output."""
    pairs = list(zip(orders, fields, strict=True))
    taken = {storage.locate(order.input, field): "an input" for order, (field, _) in pairs}
    for order, (_, field) in pairs:
        if (place := storage.locate(order.output, field)) in taken:
            raise invalid(Fault(f"{order.output} is also {taken[place]}. Name another file.", field))
        taken[place] = f"the output for {order.input}"


def _format_of(uri: str, field: str) -> Format:
    if (suffix := uri.rpartition(".")[2]) not in _SUFFIXES:
        raise invalid(Fault(f"is {uri!r}. Name a file that ends in .json or .txtpb.", field))
    return _SUFFIXES[suffix]
