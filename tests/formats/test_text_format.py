"""Protobuf's text format gives what the same request gives as JSON."""

import json

import pytest
from google.maps.routeoptimization_v1.types import OptimizeToursRequest
from google.protobuf import text_format

from tests.formats.samples import contents, request, response
from tests.support.data import CASES, load_case
from tourproof.formats import read, read_pair, to_response
from tourproof.model import InputError
from tourproof.validate import check_plan


def message_of(document):
    return OptimizeToursRequest.pb(OptimizeToursRequest.from_json(json.dumps(document)))


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "input").write_text(text, encoding="utf-8")
        return tmp_path / "input"

    return save


@pytest.mark.parametrize(
    "style",
    [
        {},
        {"as_one_line": True, "as_utf8": False},
        {"pointy_brackets": True, "use_short_repeated_primitives": True},
    ],
    ids=["plain", "one line", "pointy"],
)
def test_what_protobuf_writes(style, saved):
    for document in [
        request(label='Zürich "{" # 東京'),
        *(load_case(case)["request"] for case in CASES[::5]),
    ]:
        message = message_of(document)
        assert contents(read(saved(text_format.MessageToString(message, **style)))) == contents(read(message))


def test_a_bare_model_as_people_type_it(saved):
    typed = """# proto-message: ShipmentModel
    shipments: [{ label: 'a' "b", pickups { arrival_location { latitude: 1 longitude: -2.5f } }; ignore: 1 }]
    vehicles {
      load_limits { key: "kg" value { max_load: 0x10 start_load_interval { min: 3 max: 4 } } }  # API's names
      unloading_policy: LAST_IN_FIRST_OUT
      used_if_route_is_empty: True
    }"""
    problem = read(saved(typed))
    [shipment], [vehicle] = problem.shipments, problem.vehicles
    assert (shipment.label, shipment.ignore, problem.travel.coordinates) == ("ab", True, ((1, -2.5),))
    limit = vehicle.load_limits["kg"]
    assert (limit.maximum, limit.at_start.minimum, limit.at_start.maximum) == (16, 3, 4)
    assert (vehicle.unloading_policy, vehicle.used_if_empty) == ("last_in_first_out", True)


def test_a_response(saved):
    problem, plan = read_pair(request(), response())
    assert read_pair(request(), saved(str(to_response(problem, check_plan(problem, plan)))))[1] == plan


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("model { shipmnets {} }", 'Did you mean "shipments"'),
        ("model {\n vehicles { fixed_cost: 1\n fixed_cost: 2 } }", "line 3: 'fixed_cost' appears twice"),
        ('model { vehicles { load_limits { key: "kg" } load_limits { key: "kg" } } }', "'kg' appears twice"),
        ("model { vehicles { load_limits { kg: 4 } } }", "needs a `key` and a `value`"),
        ("model { vehicles {", "cut off"),
        ("model { vehicles { fixed_cost = 3 } }", "line 1, column 31.*colon"),
        ('model { vehicles { label: "van } }', "not valid protobuf text format"),
        ("model { vehicles { fixed_cost: nan } }", "fixed_cost"),
        ("model {" * 101, "over 100 levels"),
    ],
)
def test_a_fault_gets_its_cause(text, words, saved):
    with pytest.raises(InputError, match=words):
        read(saved(text))
