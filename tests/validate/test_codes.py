"""A request for each validation code that can arise."""

import csv
import math
import re

import pytest

import tourproof
from tests.formats.samples import at, request
from tests.support.data import ROOT, SHARED, needs_shared
from tourproof.api.modes import prepare
from tourproof.validate.request.codes import NAMES


def under(path, cases):
    return [({f"{path}__{key}": value for key, value in change.items()}, code) for change, code in cases]


def instead(path, cases):
    return [({path: value}, code) for value, code in cases]


def listed(path, cases):
    return [({path: [value]}, code) for value, code in cases]


def pause(earliest="09:00", latest="10:00", length="600s"):
    return {
        "earliestStartTime": earliest and at(earliest),
        "latestStartTime": latest and at(latest),
        "minDuration": length,
    }


def needs(dependent, required, mode=1):
    return {
        "dependentShipmentTypes": dependent,
        "requiredShipmentTypeAlternatives": required,
        "requirementMode": mode,
    }


EARLY, LATE = "costPerHourBeforeSoftStartTime", "costPerHourAfterSoftEndTime"
SQUARE, SQUARE_RATE = "quadraticSoftMaxDuration", "costPerSquareHourAfterQuadraticSoftMax"
NINE, TEN, LONG = at("09:00"), at("10:00"), "30000s"
TAGS = {"srcTag": "a", "dstTag": "b"}
ROWS = "model__durationDistanceMatrices__0__rows"
MATRIX = request()["model"]["durationDistanceMatrices"][0]
DETOUR = {"model__shipments__0__pickupToDeliveryAbsoluteDetourLimit": "60s"}
BY_LABEL = {"interpretInjectedSolutionsUsingLabels": True}
FIRST, KEPT = "injectedFirstSolutionRoutes", "injectedSolutionConstraint__routes"
PIANO = [{"isPickup": True}, {}]

# fmt: off
CASES = [
    ({"solvingMode": 9}, 1201), ({"maxValidationErrors": 0}, 1203), ({"timeout": "-1s"}, 12),
    ({"useGeodesicDistances": True, "geodesicMetersPerSecond": math.nan}, 1204),
    ({"useGeodesicDistances": True, "geodesicMetersPerSecond": 0.5}, 1205),
    ({"useGeodesicDistances": True}, 1206),
    ({f"{ROWS}__0__durations__1": "-1s"}, 5600), ({f"{ROWS}__0__durations__1": LONG}, 5601),
    *under("model", [
        ({"globalStartTime": "1969-01-01T00:00:00Z"}, 2202), ({"globalEndTime": None}, 2204),
        ({"globalStartTime": None}, 2205), ({"maxActiveVehicles": 0}, 2206),
        ({"transitionAttributes": [TAGS, TAGS]}, 3002),
        ({"shipmentTypeRequirements": [needs(["a"], ["b"]), needs(["b"], ["a"])]}, 52011),
    ]),
    *listed("model__vehicles__0__startTimeWindows", [
        ({"startTime": "9:00"}, 2800), ({"endTime": 5}, 2801), ({"softStartTime": ""}, 2802),
        ({"softEndTime": []}, 2803), ({"endTime": at("17:00")}, 2804),
        ({"startTime": TEN, "endTime": NINE}, 2805), ({EARLY: -1}, 2806), ({LATE: math.nan}, 2807),
        ({EARLY: 1}, 2808), ({LATE: 1}, 2809), ({"softStartTime": TEN}, 2810), ({"softEndTime": TEN}, 2811),
        ({"startTime": TEN, "softStartTime": NINE}, 2813), ({"endTime": NINE, "softEndTime": TEN}, 2816),
        ({"softStartTime": at("07:00")}, 2819), ({"softEndTime": at("17:00")}, 2820),
    ]),
    *instead("model__shipments__0__pickups__0__timeWindows", [
        ([{"endTime": TEN}, {"startTime": TEN}], 2812), ([{EARLY: 1}, {}], 2817), ([{LATE: 1}, {}], 2818),
    ]),
    *listed("model__transitionAttributes", [
        ({"cost": -1}, 3000), ({"costPerKilometer": -1}, 3001), ({"distanceLimit": {"maxMeters": 1}}, 3003),
        ({}, 3004), (TAGS | {"excludedSrcTag": "c"}, 3005), ({}, 3006),
        (TAGS | {"excludedDstTag": "c"}, 3007), ({"delay": "-1s"}, 3008), ({"delay": LONG}, 3009),
    ]),
    *instead("model__vehicles__0__loadLimits__kg", [
        ({"costPerUnitAboveSoftMax": -1}, 3303), ({"softMaxLoad": 1}, 3304),
        ({"costPerUnitAboveSoftMax": 1}, 3305), ({"softMaxLoad": -1}, 3306), ({"maxLoad": -1}, 3308),
        ({"maxLoad": 1, "softMaxLoad": 2}, 3309), ({"costPerKilometer": {"loadThreshold": -1}}, 33),
        ({"endLoadInterval": {"min": 2, "max": 1}}, 3401), ({"endLoadInterval": {"min": -1}}, 3402),
        ({"endLoadInterval": {"max": -1}}, 3403), ({"maxLoad": 1, "startLoadInterval": {"min": 2}}, 3404),
        ({"maxLoad": 1, "startLoadInterval": {"max": 2}}, 3405),
    ]),
    *instead("model__vehicles__0__routeDistanceLimit", [
        ({"costPerKilometerAboveSoftMax": -1}, 3601), ({"softMaxMeters": 1}, 3602),
        ({"costPerKilometerAboveSoftMax": 1}, 3603), ({"maxMeters": -1}, 3604), ({"softMaxMeters": -1}, 3605),
        ({"maxMeters": 1, "softMaxMeters": 2}, 3606),
        ({"softMaxMeters": 2, "costPerKilometerBelowSoftMax": 1}, 36),
    ]),
    *instead("model__vehicles__0__travelDurationLimit", [
        ({"maxDuration": "-1s"}, 3800), ({"softMaxDuration": "-1s"}, 3801),
        ({"costPerHourAfterSoftMax": -1}, 3802), ({"softMaxDuration": "1s"}, 3803),
        ({"costPerHourAfterSoftMax": 1}, 3804), ({SQUARE: "-1s"}, 3805), ({SQUARE_RATE: -1}, 3806),
        ({SQUARE: "1s"}, 3807), ({SQUARE_RATE: 1}, 3808), ({SQUARE: "1s", SQUARE_RATE: 1}, 3809),
        ({"maxDuration": "1s", "softMaxDuration": "2s"}, 3810), ({"maxDuration": "1s", SQUARE: "2s"}, 3811),
        ({"maxDuration": "90000s", SQUARE: "2s"}, 3812), ({"maxDuration": LONG}, 3813),
        ({"softMaxDuration": LONG}, 3814), ({SQUARE: LONG}, 3815),
    ]),
    *under("model__shipments__1", [
        ({"loadDemands__kg__amount": -1}, 3100),
        ({"pickupToDeliveryAbsoluteDetourLimit": "-1s"}, 4000), ({"pickupToDeliveryTimeLimit": "-1s"}, 4002),
        ({"pickupToDeliveryAbsoluteDetourLimit": LONG}, 4001), ({"pickupToDeliveryTimeLimit": LONG}, 4003),
        ({"deliveries": []}, 4005), ({"penaltyCost": "NaN"}, 4006), ({"allowedVehicleIndices": [2]}, 4007),
        ({"allowedVehicleIndices": [1, 1]}, 4008), ({"costsPerVehicle": [1]}, 4009),
        ({"costsPerVehicleIndices": [1]}, 4010), ({"costsPerVehicle": [1, -1]}, 4011),
        ({"costsPerVehicleIndices": [-1]}, 4012), ({"costsPerVehicleIndices": [0, 0]}, 4013),
        ({"pickupToDeliveryTimeLimit": "1s"}, 4014), ({"pickupToDeliveryRelativeDetourLimit": -1}, 4015),
        ({"deliveries__0__tags": [""]}, 4400), ({"deliveries__0__tags": ["shop", "shop"]}, 4401),
        ({"deliveries__0__duration": "-1s"}, 4404), ({"deliveries__0__duration": LONG}, 4405),
    ]),
    *listed("model__vehicles", [
        ({"startTags": [""]}, 4203), ({"startTags": ["a", "a"]}, 4204), ({"endTags": [""]}, 4205),
        ({"endTags": ["a", "a"]}, 4206), ({"extraVisitDurationForVisitType": {"a": "-1s"}}, 4207),
        ({"extraVisitDurationForVisitType": {"a": LONG}}, 4208),
        ({"extraVisitDurationForVisitType": {"": "1s"}}, 4209),
        ({"ignore": True, "usedIfRouteIsEmpty": True}, 4216), ({"costPerKilometer": -1}, 4217),
        ({"costPerHour": -1}, 4218), ({"costPerTraveledHour": -1}, 4219), ({"fixedCost": 1e300}, 4220),
        ({"travelDurationMultiple": 0}, 4221),
    ]),
    *listed("model__precedenceRules", [
        ({"secondIndex": 0}, 4600), ({"firstIndex": 0}, 4601), ({"firstIndex": 2}, 4602),
        ({"secondIndex": -1}, 4603), ({"firstIndex": 0, "secondIndex": 0}, 4604),
    ]),
    *instead("model__vehicles__0__breakRule__breakRequests", [
        ([pause(length=None)], 4801), ([pause(earliest=None)], 4802), ([pause(latest=None)], 4803),
        ([pause(length="0s")], 4804), ([pause("11:00")], 4805), ([pause("07:00")], 4806),
        ([pause(latest="15:55")], 4807), ([pause("11:00", "12:00"), pause()], 4808),
        ([pause(length=LONG)], 4813),
    ]),
    *listed("model__vehicles__0__breakRule__frequencyConstraints", [
        ({"maxInterBreakDuration": "0s"}, 4809), ({"minBreakDuration": "-1s"}, 4810),
        ({"minBreakDuration": LONG}, 4811), ({"maxInterBreakDuration": LONG}, 4812), ({}, 4814), ({}, 4815),
    ]),
    *listed("model__shipmentTypeIncompatibilities", [
        ({"types": ["a", ""]}, 5001), ({"types": ["a"]}, 5002), ({"types": ["a", "a"]}, 5003), ({}, 5004),
    ]),
    *listed("model__shipmentTypeRequirements", [
        (needs(["a"], []), 52001), (needs([], ["a"]), 52002), (needs(["a"], ["b"], 0), 52003),
        (needs(["a"], [""]), 52005), (needs(["a"], ["b", "b"]), 52006), (needs([""], ["b"]), 52008),
        (needs(["a", "a"], ["b"]), 52009), (needs(["a"], ["a"]), 52010),
    ]),
    ({"colour": 1}, 0), ({"solvingMode": "TRANSFORM_AND_RETURN_REQUEST"}, 1201),
    ({"considerRoadTraffic": True, "model__vehicles__0__travelMode": "WALKING"}, 1211),
    ({"considerRoadTraffic": True, "model": {}}, 1214),
    ({"considerRoadTraffic": True, "model__precedenceRules": [{"firstIndex": 0, "secondIndex": 1}]}, 1215),
    ({FIRST: [{"visits": [{}]}]}, 20), ({FIRST: [{"vehicleIndex": 2}]}, 24),
    (BY_LABEL | {FIRST: [{"visits": PIANO}]}, 2000),
    (BY_LABEL | {FIRST: [{"vehicleLabel": "van"}] * 2}, 2001),
    (BY_LABEL | {KEPT: [{"vehicleLabel": "van"}, {"vehicleLabel": "old"}],
                 "injectedSolutionConstraint__constraintRelaxations": [{"vehicleIndices": [0]}]}, 2002),
    ({KEPT: [{"vehicleStartTime": NINE, "visits": [{"isPickup": True, "startTime": NINE}, {}]}]}, 2003),
    ({FIRST: [{}], "refreshDetailsRoutes": [{}]}, 2005), ({"refreshDetailsRoutes": [{}]}, 2008),
    ({KEPT: [{"vehicleIndex": 1, "visits": PIANO}]}, 2010),
    ({"model": None}, 22), ({"model__shipments": [{}] * 100_001}, 2200),
    ({"model__vehicles": [{}] * 100_001}, 2200),
    ({"model__shipments__1__loadDemands": {str(kind): {} for kind in range(1001)}}, 2201),
    ({"model__globalEndTime": {"seconds": 10**12}}, 2203),
    ({f"model__durationDistanceMatrix{end}Tags": ["a"] * 10_002 for end in ("Src", "Dst")}, 2207),
    ({"model__shipments__1__deliveries__0__tags": ["moon"]}, 26),
    ({"model__shipments__1__loadDemands__kg__amount": 10**16}, 31),
    ({"model__vehicles__0__loadLimits__kg": {"softMaxLoad": 1, "costPerUnitAboveSoftMax": 1}}, 3307),
    (DETOUR | {"model__shipments__0__pickups__0__visitTypes": ["stairs"],
               "model__vehicles__0__extraVisitDurationForVisitType": {"stairs": "5s"}}, 4016),
    (DETOUR | {"model__vehicles__0__travelDurationMultiple": 2}, 4223),
    (DETOUR | {"model__durationDistanceMatrices": [MATRIX | {"vehicleStartTag": tag} for tag in "ab"],
               "model__vehicles": [{"startTags": [tag]} for tag in "ab"]}, 4224),
    ({"model__vehicles": [{"startTimeWindows": [{"endTime": NINE}], "endTimeWindows": [{"startTime": TEN}],
                           "routeDurationLimit": {"maxDuration": "3599s"}}]}, 4222),
    ({"model__shipments__1__deliveries__0__cost": -1}, 44),
    ({"model__precedenceRules": [{"firstIndex": 1, "secondIndex": 0}]}, 4605),
    ({"model__vehicles": [{"breakRuleIndices": [0, 1]}]}, 48),
    ({"model__vehicles__0__breakRule": {
        "frequencyConstraints": [{"minBreakDuration": "1s", "maxInterBreakDuration": "9s"}]}}, 4800),
    ({"model__shipmentTypeIncompatibilities": [{}] * 10_001}, 5005),
    ({"model__shipmentTypeRequirements": [{}] * 10_001}, 52004),
    ({"model__shipmentTypeRequirements": [needs(["a"], ["b"])]}, 52007),
    ({"model__shipmentTypeRequirements": [needs(["a"], ["b"])], "model__shipments__1__ignore": True}, 52),
    ({ROWS: []}, 56),
]
# fmt: on

WARNINGS = [
    ({"model__vehicles__0__routeModifiers": {"avoidTolls": True}}, 9),
    ({"model__precedenceRules": [{"firstIndex": 0, "secondIndex": 1}]}, 4606),
    ({FIRST: [{"vehicleIndex": 1, "visits": [*PIANO, {"shipmentIndex": 1}]}]}, 9000),
    ({FIRST: [{"vehicleIndex": 1, "visits": PIANO}]}, 9001),
]


@pytest.mark.parametrize(("change", "code"), CASES, ids=[str(code) for _, code in CASES])
def test_each_rule_gives_its_code(change, code):
    assert code in [fault.code for fault in tourproof.check(request(**change)).errors]
    entries = prepare(request(**change | {"solvingMode": "VALIDATE_ONLY"})).validation_errors
    if "solvingMode" not in change:
        entry = next(each for each in entries if each.code == code)
        assert entry.display_name == NAMES[code]
        assert entry.fields


@pytest.mark.parametrize(("change", "code"), WARNINGS, ids=[str(code) for _, code in WARNINGS])
def test_each_warning_has_its_code_in_the_response(change, code):
    [entry] = tourproof.solve(request(**change), "cpsat", time_limit=60, threads=1).response.validation_errors
    assert (entry.code, entry.display_name, len(entry.fields)) == (code, NAMES[code], 1)


def test_every_code_has_a_case():
    assert NAMES.keys() == {code for _, code in (*CASES, *WARNINGS)}


@needs_shared
def test_each_code_of_the_api_has_its_name_or_the_manual_says_why_not():
    rows = csv.DictReader((SHARED / "validation_codes.csv").read_text().splitlines())
    known = {int(row["code"]): row["display_name"] for row in rows}
    assert NAMES.items() <= known.items()
    manual = (ROOT / "docs" / "fields.md").read_text(encoding="utf-8")
    excused = set(map(int, re.findall(r"\d+", manual.partition("never given")[2].partition("\n## ")[0])))
    assert {code for code in known.keys() - NAMES.keys() if code > 99} <= excused
