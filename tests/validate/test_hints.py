"""Places that are none, names without effect, and requests without a cost."""

from dataclasses import replace

import pandas as pd
import pytest
from google.maps.routeoptimization_v1.types import OptimizeToursRequest

from tests.formats.samples import map_request, point, request
from tests.support.data import FAULTS, ROOT
from tourproof.analysis.fingerprint import fingerprint
from tourproof.formats import read
from tourproof.model import InputError

VISIT, VEHICLE = "model__shipments__0__deliveries__0", "model__vehicles__0"
ENDS = [(VISIT, "arrival"), (VISIT, "departure"), (VEHICLE, "start"), (VEHICLE, "end")]


def test_an_empty_location_is_refused_as_json_and_as_a_message():
    path = FAULTS / "null-island.json"
    for source in (path, OptimizeToursRequest.from_json(path.read_text())):
        with pytest.raises(InputError, match=r"deliveries\[0\]\.arrival_location: is empty or \(0, 0\)"):
            read(source)


@pytest.mark.parametrize(("owner", "end"), ENDS)
@pytest.mark.parametrize("place", [{}, point(0, -0.0), point(None, 7), point(53, None)])
def test_no_place_is_refused_wherever_it_stands(owner, end, place):
    for fields in (
        {f"{owner}__{end}Location": place},
        {f"{owner}__{end}Location": None, f"{owner}__{end}Waypoint": {"location": {"latLng": place}}},
    ):
        with pytest.raises(InputError, match=rf"{end}_\S+: is (null|empty)"):
            read(map_request(**fields))


@pytest.mark.parametrize("cell", ["0, 0", "0,0; 0,0", (0.0, 0.0), (None, 7), (float("nan"), 7)])
def test_no_place_in_a_table_is_refused_at_its_row(cell):
    with pytest.raises(InputError, match="shipments, index 1"):
        read(pd.DataFrame({"pickupArrivalWaypoint": ["50, 8", cell]}), vehicles=FAULTS / "vans.csv")


def test_a_missing_coordinate_far_from_the_others_gives_a_warning():
    def warnings(start, arrival):
        places = {f"{VEHICLE}__startLocation": start, f"{VISIT}__arrivalLocation": arrival}
        return read(map_request(**places)).warnings

    [warning] = warnings(point(53, 7), {"longitude": 7})
    assert "arrival_location.latitude is 0 or missing, and 53 degrees" in warning
    assert warnings(point(51.5, -0.1), {"latitude": 51.48}) == ()


def test_a_load_that_no_vehicle_limits_is_named_at_its_row():
    *_, demand, limit = read(FAULTS / "load-name.csv", vehicles=FAULTS / "vans.csv").warnings
    assert demand.endswith(
        "load-name.csv, row 2, load_demands (and 1 more) has the load 'weight', which no vehicle limits. "
        "The nearest name is 'kg'."
    )
    assert "vans.csv, row 2" in limit and "'kg', which no shipment has" in limit


def test_a_type_in_another_letter_case_is_named_on_both_sides():
    given, ruled = read(FAULTS / "type-case.json").warnings
    assert given.startswith("model.shipments[2].shipment_type has the type 'Chemicals'")
    assert (given.endswith("is 'chemicals'."), ruled.endswith("is 'Chemicals'.")) == (True, True)
    assert read(ROOT / "examples" / "dublin.json").warnings == ()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({f"{VISIT}__loadDemands": {"Kg": {"amount": 1}}}, "'Kg', which no vehicle limits. The nearest"),
        ({f"{VEHICLE}__loadLimits__KG": {"maxLoad": 1}}, "'KG', which no shipment has. The nearest"),
        ({"model__shipments__0__shipmentType": "glass"}, "'glass', which no incompatibility"),
        ({f"{VISIT}__visitTypes": ["stairs"]}, "'stairs', which no vehicle has"),
        ({f"{VEHICLE}__extraVisitDurationForVisitType": {"lift": "1s"}}, "'lift', which no visit has"),
        ({f"{VISIT}__tags": ["home", "Shop"]}, "The nearest name is 'shop'"),
        ({f"{VEHICLE}__startTags": ["depot", "big"]}, "start_tags has the tag 'big'"),
        ({f"{VEHICLE}__endTags": ["depot", "big"]}, "end_tags has the tag 'big'"),
        ({"model__transitionAttributes__0__srcTag": "shops"}, "The nearest name is 'shop'"),
        ({"model__transitionAttributes__0__excludedDstTag": "Depot"}, "The nearest name is 'depot'"),
    ],
)
def test_each_kind_of_name_without_effect_gives_a_warning(change, words):
    [warning] = read(request(**change)).warnings
    assert words in warning


def test_to_exclude_a_tag_that_nothing_has_is_no_slip():
    assert read(request(model__transitionAttributes__0__excludedDstTag="UNUSED")).warnings == ()


def test_many_idle_names_take_few_lines_and_hide_no_slip():
    warnings = read(request(**{f"{VISIT}__tags": ["home", *map(str, range(500)), "SHOP"]})).warnings
    assert (len(warnings), "'SHOP'" in warnings[0]) == (11, True)


def test_a_request_without_a_cost_gives_a_warning():
    free = {f"{VEHICLE}__costPerKilometer": 0, "model__shipments__0__costsPerVehicleIndices": [0]}
    [warning] = read(map_request(**free, model__shipments__0__costsPerVehicle=[0])).warnings
    assert warning.startswith("model has no cost at all")
    assert read(map_request(**free, model__shipments__0__costsPerVehicle=[2])).warnings == ()


def test_a_hint_leaves_a_studys_fingerprint_alone():
    problem = read(FAULTS / "type-case.json")
    assert fingerprint(problem) == fingerprint(replace(problem, warnings=()))
