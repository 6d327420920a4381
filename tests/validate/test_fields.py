"""The manual's table of fields, against the schema and against what reading does."""

import re

from google.maps.routeoptimization_v1.types import OptimizeToursRequest

from tests.support.data import ROOT
from tourproof.formats.request import notices
from tourproof.validate.request import fleet_routing, retired
from tourproof.validate.request.message import TIMES, fields_of

MANUAL = (ROOT / "docs" / "fields.md").read_text(encoding="utf-8")


def schema(descriptor):
    if descriptor.name not in TIMES:
        for name, field in fields_of(descriptor).items():
            if not descriptor.GetOptions().map_entry:
                yield descriptor.name, name
            if field.message_type:
                yield from schema(field.message_type)


def table():
    """Each field's treatment. A row with no message of its own continues the one above."""
    treatments, owners = {}, []
    for row in MANUAL.partition("## Fields")[2].partition("\n## ")[0].splitlines():
        if row.startswith(("| `", "| | ")):
            _, messages, names, treatment, _ = row.split("|")
            owners = re.findall(r"`(\w+)`", messages) or owners
            for name in re.findall(r"`(\w+)`", names):
                treatments |= {(owner, name): re.match(r" (\w+( effect)?)", treatment)[1] for owner in owners}
    return treatments


def test_the_table_has_every_field_of_the_schema_and_no_other():
    assert table().keys() == set(schema(OptimizeToursRequest.pb().DESCRIPTOR))


def test_the_table_says_what_reading_does():
    for (owner, name), treatment in table().items():
        if name in notices.WARNED or owner == "RouteModifiers":
            assert treatment in ("Warned", "Partly"), name
        elif name in notices.NO_EFFECT:
            assert treatment == "No effect", name
        else:
            assert treatment in ("Supported", "Derived"), name


def test_the_manual_names_every_retired_field_of_a_request():
    owners = ("OptimizeToursRequest", "ShipmentModel", "Vehicle")
    names = {*fleet_routing.SUCCESSORS, *(name for owner in owners for name in retired.PASSED_OVER[owner])}
    names |= {name for _, name in retired.REFUSED}
    assert [name for name in names if f"`{name}`" not in MANUAL.partition("## Retired fields")[2]] == []
