"""The answers that take no solver, and the API's way of refusing."""

import json
import pickle

import polyline
import pytest

import tourproof
from tests.formats.samples import at, map_request, request
from tourproof.api.modes import conclude, prepare
from tourproof.formats import response_json
from tourproof.model import InputError, Problem

VALIDATE, DETECT = "VALIDATE_ONLY", "DETECT_SOME_INFEASIBLE_SHIPMENTS"
PIANO = [{"isPickup": True}, {}]
PIANO_ON_THE_BIKE = {"routes": [{"vehicleIndex": 1, "visits": PIANO}]}
SOFT_ON_A_PAIR = {"model__vehicles__0__loadLimits__kg": {"softMaxLoad": 199, "costPerUnitAboveSoftMax": 1}}


def answer(document):
    return json.loads(response_json(prepare(document)))


def test_a_valid_request_has_nothing_but_its_label_to_show():
    assert answer(request(solvingMode=VALIDATE, considerRoadTraffic=True)) == {"requestLabel": "Zürich"}


def test_an_error_refers_to_its_fields_as_the_api_does():
    limit = {"maxLoad": "5", "softMaxLoad": 6, "costPerUnitAboveSoftMax": 1}
    found = answer(request(solvingMode=1, model__vehicles__0__loadLimits={"it's [odd].": limit}))

    def reference(name):
        entry = {"name": "load_limits", "key": "it's [odd].", "subField": {"name": name}}
        return {"name": "vehicles", "index": 0, "subField": entry}

    [error] = found["validationErrors"]
    assert (found["requestLabel"], error["code"], error["offendingValues"]) == ("Zürich", 3309, "6, 5")
    assert error["fields"] == [reference("soft_max_load"), reference("max_load")]


@pytest.mark.parametrize("mode", [None, DETECT])
@pytest.mark.parametrize("change", [{"model__vehicles__0__fixedCost": -1}, SOFT_ON_A_PAIR])
def test_in_the_other_modes_an_invalid_request_raises(mode, change):
    with pytest.raises(InputError):
        prepare(request(solvingMode=mode, **change))


def test_solve_goes_on_past_what_has_a_clear_meaning_and_says_so():
    document = request(**SOFT_ON_A_PAIR)
    result = tourproof.solve(document, "cpsat", time_limit=60, threads=1)
    assert result.costs["model.vehicles.load_limits.cost_per_unit_above_soft_max"] == 1
    assert [each.code for each in result.response.validation_errors] == [3307]
    assert "The API would reject" in result.warnings[0]
    assert not tourproof.check(document).valid
    assert tourproof.check(document, result).feasible
    assert pickle.loads(pickle.dumps(result.problem)).warnings[0].fault.code == 3307


def test_detect_lists_only_the_shipments_that_no_plan_performs():
    found = answer(
        request(solvingMode=DETECT, model__shipments__1__penaltyCost=0, model__vehicles__0__ignore=True)
    )
    assert found.keys() == {"requestLabel", "skippedShipments"}
    assert [each["label"] for each in found["skippedShipments"]] == ["piano"]


def test_an_infeasible_injection_is_a_finding_of_detect_and_an_error_otherwise():
    document = request(injectedSolutionConstraint=PIANO_ON_THE_BIKE, model__shipments__1__ignore=True)
    found = answer(document | {"solvingMode": DETECT})
    assert found.keys() == {"requestLabel", "validationErrors"}
    assert [each["code"] for each in found["validationErrors"]] == [2010]
    with pytest.raises(InputError, match="above the maximum of 20"):
        prepare(document)
    result = tourproof.solve(document, "cpsat", time_limit=60, threads=1)
    assert result.status == "infeasible"
    assert any("above the maximum of 20" in warning for warning in result.warnings)


def test_an_infeasibility_that_takes_a_solver_ends_in_the_same_code():
    # No room is left for the van's break.
    visits = [{"isPickup": True, "startTime": at("08:55")}, {}]
    problem = prepare(
        request(
            injectedSolutionConstraint={"routes": [{"visits": visits}]},
            model__vehicles__0__breakRule__breakRequests__0__earliestStartTime=at("08:50"),
            model__vehicles__0__breakRule__breakRequests__0__latestStartTime=at("08:56"),
        )
    )
    assert isinstance(problem, Problem)
    with pytest.raises(InputError) as caught:
        conclude(tourproof.solve(problem, "cpsat", time_limit=60, threads=1))
    assert [fault.code for fault in caught.value.faults] == [2010]


@pytest.mark.parametrize("mode", [VALIDATE, DETECT])
def test_solve_obeys_the_mode(mode):
    document = request(solvingMode=mode, model__shipments__1__ignore=True)
    result = tourproof.solve(document)
    assert (result.status, result.plan, result.response) == ("unknown", None, prepare(document))
    assert mode in result.warnings[-1]


def test_a_refresh_draws_the_given_routes_and_changes_nothing_else():
    route = {
        "vehicleIndex": 1,
        "vehicleStartTime": "1970-01-01T08:00:00Z",
        "visits": [{"startTime": "1970-01-01T08:00:07Z", "loadDemands": {"kg": {"amount": "-3"}}}],
        "transitions": [{"travelDuration": "7s"}, {}],
        "routeCosts": {"model.vehicles.fixed_cost": 2.0},
    }
    document = map_request(
        refreshDetailsRoutes=[route | {"routePolyline": {"points": "stale"}, "vehicleDetour": "1s"}],
        populatePolylines=True,
        populateTransitionPolylines=True,
        model__shipments__0__ignore=True,
    )
    document["model"]["vehicles"].append(document["model"]["vehicles"][0] | {"ignore": True})
    unused, drawn = answer(document)["routes"]
    lines = [owner.pop("routePolyline").get("points", "") for owner in (drawn, *drawn["transitions"])]
    assert list(map(polyline.decode, lines)) == [[(0, 2), (0, 1)], [(0, 2), (0, 1)], []]
    assert (unused, drawn) == ({}, route)
