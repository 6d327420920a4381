"""Reading injected solutions. In the sample, shipment 0 is the piano and 1 the stool, and 0 is the van."""

from dataclasses import replace

import pytest

from tests.formats.injected_writer import injected_document
from tests.formats.samples import EIGHT, at, contents, request
from tourproof.formats.request import parse_request
from tourproof.formats.response.skipped import infeasible_fields
from tourproof.model import InjectedStop, InputError

TIMES, SEQUENCE, ALL = 1, 2, 3
STOOL = {"shipmentIndex": 1, "shipmentLabel": "stool", "startTime": at("08:10")}
PICKUP = {"isPickup": True, "shipmentLabel": "piano", "startTime": at("08:30")}
DELIVERY = {"shipmentLabel": "piano", "startTime": at("09:00")}
MORNING = {
    "vehicleLabel": "van",
    "vehicleStartTime": at("08:00"),
    "vehicleEndTime": at("09:30"),
    "visits": [STOOL, PICKUP, DELIVERY],
    "transitions": [{"travelDuration": "100s"}],
    "routeTotalCost": 7,
}


def relax(level, clock=None, count=None):
    return {"level": level, "thresholdTime": clock and at(clock), "thresholdVisitCount": count}


def held(*relaxations, routes=(MORNING,), groups=None, skipped=(), **changes):
    constraint = {
        "routes": list(routes),
        "skippedShipments": list(skipped),
        "constraintRelaxations": [{"relaxations": list(relaxations)}] if groups is None else groups,
    }
    return request(injectedSolutionConstraint=constraint, **changes)


def counts(document):
    return [(r.keeps_time, r.keeps_order, r.keeps_vehicle) for r in parse_request(document).injected.routes]


@pytest.mark.parametrize(
    ("relaxations", "kept"),
    [
        ([], (5, 5, 5)),
        ([relax(TIMES)], (0, 4, 5)),
        ([relax(SEQUENCE)], (0, 0, 5)),
        ([relax(ALL)], (0, 0, 0)),
        ([relax(ALL, "08:30")], (2, 2, 2)),
        ([relax(ALL, "08:31")], (3, 3, 3)),
        ([relax(ALL, count=4)], (4, 4, 4)),
        ([relax(ALL, count=5)], (5, 5, 5)),
        ([relax(ALL, "09:31")], (5, 5, 5)),
        ([relax(ALL, "08:05", 3)], (3, 3, 3)),
        ([relax(ALL, "08:05"), relax(ALL, count=3)], (1, 1, 1)),
        ([relax(ALL, count=3), relax(TIMES, "08:00"), relax(SEQUENCE, "08:20")], (0, 2, 3)),
        ([relax(TIMES, count=3), relax(ALL, count=1)], (1, 1, 1)),
    ],
)
def test_a_level_holds_from_the_first_event_that_meets_both_thresholds(relaxations, kept):
    assert counts(held(*relaxations)) == [kept]


def test_the_details_of_a_route_give_no_warning():
    problem = parse_request(held(injectedFirstSolutionRoutes=[MORNING]))
    assert problem.warnings == ()
    assert problem.first_routes[0].stops[0] == InjectedStop(1, False, 0, EIGHT + 600)


def test_a_group_goes_before_the_default():
    routes = [MORNING | {"visits": [PICKUP, DELIVERY]}, {"vehicleIndex": 1, "visits": [STOOL]}]
    groups = [{"relaxations": [relax(ALL)]}, {"vehicleIndices": [1], "relaxations": [relax(TIMES)]}]
    assert counts(held(routes=routes, groups=groups)) == [(0, 0, 0), (0, 2, 3)]


def test_an_empty_route_binds_only_a_vehicle_that_runs_empty():
    empty = {"vehicleIndex": 1, "vehicleStartTime": at("08:00"), "vehicleEndTime": at("08:00")}
    assert counts(held(routes=[empty])) == []
    assert counts(held(routes=[empty], model__vehicles__1__usedIfRouteIsEmpty=True)) == [(2, 2, 2)]


def test_a_time_that_is_missing_stays_free_with_a_warning():
    problem = parse_request(held(routes=[MORNING | {"vehicleEndTime": None}]))
    assert list(problem.injected.routes[0].fixed_times) == [0, 1, 2, 3]
    [warning] = problem.warnings
    assert warning.startswith("injected_solution_constraint.routes[0].vehicle_end_time is not relaxed")


def test_an_ignored_shipment_leaves_its_route():
    problem = parse_request(held(injectedFirstSolutionRoutes=[MORNING], model__shipments__1__ignore=True))
    for [route] in (problem.injected.routes, problem.first_routes):
        assert [stop.shipment for stop in route.stops] == [0, 0]


@pytest.mark.parametrize(
    ("relaxation", "skipped"),
    [
        (relax(SEQUENCE), {0, 1}),
        (relax(ALL, count=2), {1}),
        (relax(ALL, count=3), {0, 1}),
        (relax(ALL), set()),
    ],
)
def test_what_is_bound_to_an_ignored_vehicle_is_skipped(relaxation, skipped):
    document = held(relaxation, injectedFirstSolutionRoutes=[MORNING], model__vehicles__0__ignore=True)
    problem = parse_request(document)
    assert (problem.injected.routes, problem.first_routes, problem.injected.skipped) == ((), (), skipped)
    reasons = {each["index"]: each["reasons"] for each in infeasible_fields(problem)}
    assert all(reasons[k] == [{"code": "VEHICLE_IGNORED", "example_vehicle_index": 0}] for k in skipped)


def test_labels_find_their_owners_after_the_indices_have_changed():
    gone = {"shipmentIndex": 9, "shipmentLabel": "sofa"}
    routes = [
        MORNING | {"vehicleIndex": 7, "visits": [gone, PICKUP | {"shipmentIndex": 4}, DELIVERY]},
        {"vehicleIndex": 0, "vehicleLabel": "sold", "visits": [gone]},
        {"vehicleIndex": 2},
    ]
    document = held(
        routes=routes,
        groups=[{"vehicleIndices": [7], "relaxations": [relax(ALL, count=2)]}, {"vehicleIndices": [0]}],
        skipped=[{"index": 5, "label": "stool"}, {"label": "lamp"}],
        interpretInjectedSolutionsUsingLabels=True,
    )
    problem = parse_request(document)
    [route] = problem.injected.routes
    assert (route.vehicle, route.prefix) == (0, (InjectedStop(0, True, 0, EIGHT + 1800),))
    assert problem.injected.skipped == {1}
    [warning] = problem.warnings
    assert "(and 2 more) matches no label" in warning


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (held(routes=[MORNING, {}]), r"routes\[1\]: has vehicle 0, as .*routes\[0\] does"),
        (held(routes=[MORNING, {"vehicleIndex": 1, "visits": [STOOL]}]), "has shipment 1, as"),
        (held(skipped=[{"index": 1}]), r"skipped_shipments\[0\]: has shipment 1"),
        (held(skipped=[{"index": -1}]), "index: is -1"),
        (held(routes=[{"visits": [STOOL, STOOL]}]), "has a delivery of shipment 1"),
        (held(routes=[{"visits": [DELIVERY]}]), "before its pickup"),
        (held(routes=[{"visits": [STOOL | {"isPickup": True}]}]), "shipment 1's pickups is 0"),
        (held(routes=[{"visits": [STOOL | {"visitRequestIndex": 1}]}]), "shipment 1's deliveries is 1"),
        (held(routes=[MORNING | {"vehicleEndTime": at("08:59")}]), r"60 s before .*visits\[2\].start_time"),
        (held(model__shipments__1__allowedVehicleIndices=[1]), "which it does not allow"),
        (held(relax(0)), "level: is not set"),
        (held(relax(ALL, count=-1)), "threshold_visit_count: is -1"),
        (held(groups=[{}, {}]), "is for all other vehicles"),
        (held(groups=[{"vehicleIndices": [1]}, {"vehicleIndices": [0, 1]}]), "is for vehicle 1"),
        (held(groups=[{"vehicleIndices": [2]}]), "the number of vehicles is 2"),
        (
            held(interpretInjectedSolutionsUsingLabels=True, model__vehicles__1__label="van"),
            "make them unique",
        ),
    ],
)
def test_a_solution_that_breaks_the_apis_assumptions_is_refused(document, words):
    with pytest.raises(InputError, match=words):
        parse_request(document)


@pytest.mark.parametrize(
    "document",
    [
        held(relax(TIMES, "08:05"), relax(ALL, "09:00"), injectedFirstSolutionRoutes=[MORNING]),
        held(routes=[], skipped=[{"index": 1}], solvingMode=2),
        request(refreshDetailsRoutes=[MORNING], populatePolylines=True),
    ],
)
def test_what_is_written_reads_back_the_same(document):
    problem = parse_request(document)
    again = request(populatePolylines=document.get("populatePolylines")) | injected_document(problem)
    # Thresholds are written as counts, which draw no warning about the past.
    assert contents(replace(parse_request(again), warnings=problem.warnings)) == contents(problem)
