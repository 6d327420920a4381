"""Objectives, and the request that they are transformed into."""

import json

import pytest

import tourproof
from tests.formats.samples import changed, contents, map_request, request
from tests.support.data import FAULTS
from tourproof.api.modes import prepare
from tourproof.formats import read, response_json
from tourproof.model import InputError

TRANSFORM = "TRANSFORM_AND_RETURN_REQUEST"
FREE = {"model__vehicles__0__costPerKilometer": None}


def costless(*objectives, **changes):
    costs = {"model__shipments__0__pickups__0__cost": None, "model__shipments__1__penaltyCost": None}
    return changed(request(model__objectives=list(objectives), **FREE, **costs), **changes)


def test_objectives_are_solved_and_the_response_holds_their_costs():
    result = tourproof.solve(FAULTS / "objectives.json", threads=1)
    assert (result.status, result.cost) == ("optimal", pytest.approx(10 * 2.2239 + 222 / 3600, abs=1e-4))
    assert "cost_per_kilometer 10 and cost_per_traveled_hour 1" in result.warnings[0]
    assert tourproof.solve(result.response.processed_request, threads=1).cost == result.cost
    assert tourproof.check(FAULTS / "objectives.json", json.loads(response_json(result.response))).feasible


@pytest.mark.parametrize(
    ("objectives", "rates"),
    [
        ([{}], (0, 0, 1, 0)),
        ([{"type": "MIN_DISTANCE", "weight": 2}, {"type": "DEFAULT", "weight": 0}], (20, 0, 0, 0)),
        ([{"type": "MIN_WORKING_TIME"}, {"type": "MIN_NUM_VEHICLES", "weight": 0.5}], (0, 360, 1, 5000)),
        ([{"type": "MIN_TRAVEL_TIME"}] * 2, (0, 0, 721, 0)),
    ],
)
def test_the_processed_request_differs_only_by_its_costs(objectives, rates):
    response = prepare(costless(*objectives, solvingMode=TRANSFORM))
    assert not response.routes and not response.processed_request.model.objectives
    processed = read(json.loads(response_json(response))["processedRequest"])
    names = ("costPerKilometer", "costPerHour", "costPerTraveledHour", "fixedCost")
    costs = {f"model__vehicles__{k}__{x}": rate for k in (0, 1) for x, rate in zip(names, rates, strict=True)}
    assert contents(processed) == contents(read(costless(**costs)))


@pytest.mark.parametrize("mode", ["TRUCK", "TWO_WHEELER"])
def test_a_newer_travel_mode_can_be_transformed(mode):
    document = map_request(model__objectives=[{}], model__vehicles__0__travelMode=mode, **FREE)
    [vehicle] = tourproof.solve(
        document | {"solvingMode": TRANSFORM}
    ).response.processed_request.model.vehicles
    assert vehicle.cost_per_traveled_hour == 1


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"model__shipments__1__penaltyCost": 3}, r"shipments\[1\]\.penalty_cost: is a cost"),
        ({"model__transitionAttributes__0__cost": 3}, r"transition_attributes\[0\]\.cost: is a cost"),
        ({"model__objectives__0__weight": -1}, r"objectives\[0\]\.weight: is -1"),
        ({"model__objectives__0__weight": "NaN"}, r"objectives\[0\]\.weight: is nan"),
        ({"model__durationDistanceMatrices__0__rows__0__meters": []}, r"model\.objectives\[0\] needs it"),
    ],
)
def test_objectives_that_cannot_hold_are_refused(change, words):
    with pytest.raises(InputError, match=words):
        read(costless({"type": "MIN_DISTANCE"}, **change))
