"""Re-planning at midday against exhaustive search, and starting from given routes."""

import json
from dataclasses import replace

import pytest

import tourproof
from tests.formats.samples import at, request
from tests.support.data import SHARED, needs_shared
from tests.support.exhaustive import optimal_plan, optimum
from tests.support.injections import random_injection
from tests.support.optima import assert_proves
from tests.support.random_problems import random_problem
from tests.support.tiny_plans import dropped_at, problem_of, van
from tourproof.api.run import Run
from tourproof.api.warm_start import starting_routes
from tourproof.formats import response_json
from tourproof.formulations.preprocess import build_network
from tourproof.formulations.recipes import Choice
from tourproof.formulations.search import Search, Settings
from tourproof.mip.horizon import needed_span
from tourproof.model import InjectedRoute, InjectedSolution, InjectedStop, InputError, LoadLimit, TimeWindow
from tourproof.validate.injection import injection_faults

ARC_MODELS = ("cpsat-fleet", "mip-two-index", "mip-flow")
UNAIDED = ":preprocess=off:first_plan=off"


@pytest.mark.parametrize("seed", range(48))
def test_replanning_finds_the_optimum(seed):
    problem = random_injection(random_problem(seed, vehicles=2 + seed % 2), seed)
    best = optimum(problem)
    has_breaks = any(vehicle.breaks or vehicle.break_frequencies for vehicle in problem.vehicles)
    names = [("cpsat-vehicle", "mip-three-index")[seed % 2], "auto" if has_breaks else ARC_MODELS[seed % 3]]
    for name in names:
        assert_proves(tourproof.solve(problem, name + UNAIDED * (seed % 4 < 2), threads=1), best)


@pytest.mark.parametrize("seed", range(8))
def test_replanning_with_events(seed):
    problem = random_problem(seed, {"ride_time_limit", "load_limits", "soft_windows", "hourly_costs"})
    pairs = tuple(replace(shipment, ignore=not shipment.is_pair) for shipment in problem.shipments)
    problem = random_injection(replace(problem, shipments=pairs), seed)
    assert_proves(tourproof.solve(problem, "mip-event", threads=1), optimum(problem))


def test_a_diagnosis_of_infeasibility_is_never_false():
    problems = [random_injection(random_problem(seed), seed, lax=True) for seed in range(120)]
    diagnosed = [problem for problem in problems if injection_faults(problem)]
    assert len(diagnosed) >= 10
    assert [problem.label for problem in diagnosed if optimal_plan(problem)] == []


@pytest.mark.parametrize("formulation", ["cpsat", "mip"])
def test_a_response_can_be_injected_and_a_new_order_joins_after_the_threshold(formulation):
    morning = json.loads(
        response_json(tourproof.solve(request(), "cpsat", time_limit=60, threads=1).response)
    )
    relaxation = {"level": "RELAX_ALL_AFTER_THRESHOLD", "thresholdTime": at("09:00")}
    midday = request(
        injectedSolutionConstraint={
            "routes": morning["routes"],
            "constraintRelaxations": [{"relaxations": [relaxation]}],
        },
        interpretInjectedSolutionsUsingLabels=True,
    )
    harp = {
        "label": "harp",
        "deliveries": [{"tags": ["depot"], "timeWindows": [{"endTime": at("09:30")}]}],
        "allowedVehicleIndices": [0],
    }
    midday["model"]["shipments"].insert(0, harp)
    result = tourproof.solve(midday, formulation, time_limit=60, threads=1)
    assert_proves(result, optimum(result.problem))
    visits = json.loads(response_json(result.response))["routes"][0]["visits"]
    past = [visit for visit in morning["routes"][0]["visits"] if visit["startTime"] < at("09:00")]
    assert past
    for before, after in zip(past, visits, strict=False):
        assert (before["shipmentLabel"], before["startTime"]) == (after["shipmentLabel"], after["startTime"])
    assert "harp" in [visit["shipmentLabel"] for visit in visits]


def holding(shipments, vehicles, **fields):
    """With an injected route for the first vehicle."""
    return problem_of(shipments, vehicles, injected=InjectedSolution((InjectedRoute(vehicle=0, **fields),)))


@pytest.mark.parametrize("formulation", ["cpsat", "mip", "decompose"])
@pytest.mark.parametrize("count", ["keeps_time", "keeps_order"])
def test_a_kept_route_binds_its_own_vehicle_and_not_its_twin(formulation, count):
    stops = (InjectedStop(0, False),)
    problem = holding(
        [dropped_at(1), dropped_at(2)], [van(cost_per_kilometer=1)] * 2, stops=stops, **{count: 3}
    )
    assert_proves(tourproof.solve(problem, formulation, threads=1), (0, 6.0))


@pytest.mark.parametrize("formulation", ["cpsat", "mip", "decompose"])
@pytest.mark.parametrize("times", [{"start_time": 50}, {"end_time": 5000}], ids=["start", "end"])
@pytest.mark.parametrize("rate", [0, 1])
def test_an_empty_trip_that_is_fixed_outside_its_windows_is_infeasible(formulation, times, rate):
    windows = {"start_windows": (TimeWindow(0, 10),), "end_windows": (TimeWindow(0, 1000),)}
    vehicles = [van(used_if_empty=True, cost_per_hour=rate, **windows), van()]
    problem = holding([dropped_at(1)], vehicles, keeps_time=2, **times)
    assert_proves(tourproof.solve(problem, formulation + UNAIDED, threads=1), None)


def test_what_is_kept_cannot_be_ignored():
    kept = {"stops": (InjectedStop(0, False), InjectedStop(1, False)), "keeps_time": 2}
    with pytest.raises(InputError, match=r"routes\[0\] is for vehicle 0, which is ignored"):
        tourproof.solve(holding([dropped_at(1), dropped_at(2)], [van(ignore=True), van()], **kept))
    with pytest.raises(InputError, match=r"routes\[0\] keeps shipment 0, which is ignored"):
        tourproof.solve(holding([dropped_at(1, ignore=True), dropped_at(2)], [van()], **kept))
    problem = holding([dropped_at(1), dropped_at(2, ignore=True)], [van(cost_per_kilometer=1)], **kept)
    assert_proves(tourproof.solve(problem, threads=1), (0, 2.0))


def test_a_trimmed_horizon_holds_the_fixed_times_of_a_route_that_is_scheduled_apart():
    problem = holding([dropped_at(1)], [van()], stops=(InjectedStop(0, False, 0, 50_000),), keeps_time=2)
    network = replace(build_network(problem), problem=replace(problem, injected=InjectedSolution()))
    first, last = needed_span(network)
    assert first <= 49_900 and last >= 50_100


def started(problem):
    search = Search.of(problem, Settings())
    starting_routes(build_network(problem), search)
    return search


@pytest.mark.parametrize("seed", range(30))
def test_a_whole_plan_is_taken_over_at_no_higher_cost(seed):
    problem = random_problem(seed)
    plan = optimal_plan(problem)
    if plan is None:
        stops = (InjectedStop(0, bool(problem.shipments[0].pickups)),)
        ledger = started(replace(problem, first_routes=(InjectedRoute(vehicle=0, stops=stops),))).ledger
        assert (ledger.plan, ledger.infeasible) == (None, False)
        return
    routes = tuple(map(InjectedRoute.of, plan.routes)) or (InjectedRoute(vehicle=0),)
    ledger = started(replace(problem, first_routes=routes)).ledger
    skipped, cost = optimum(problem)
    assert (ledger.verdict.skipped_mandatory, ledger.warnings) == (skipped, [])
    assert ledger.verdict.cost == pytest.approx(cost)


def test_a_start_keeps_its_order_and_drops_only_what_does_not_fit():
    shipments = [
        dropped_at(place, demands={"kg": kilos}) for place, kilos in ((1, 2), (5, 4), (2, 9), (4, 1))
    ]
    first = InjectedRoute(vehicle=0, stops=tuple(InjectedStop(index, False) for index in (1, 2, 0, 3)))
    problem = problem_of(shipments, [van(load_limits={"kg": LoadLimit(maximum=8)})], first_routes=(first,))
    search = started(problem)
    assert [stop.shipment for stop in search.ledger.plan.routes[0].stops] == [1, 0, 3]
    [warning] = search.ledger.warnings
    assert (warning.fault.code, warning.endswith("shipments 2.")) == (9000, True)


def test_a_start_leaves_out_what_is_ignored():
    stops = [InjectedStop(index, False) for index in range(3)]
    first = (InjectedRoute(vehicle=0, stops=(stops[0],)), InjectedRoute(vehicle=1, stops=tuple(stops[1:])))
    shipments = [dropped_at(1), dropped_at(2, ignore=True), dropped_at(3)]
    [route] = started(problem_of(shipments, [van(ignore=True), van()], first_routes=first)).ledger.plan.routes
    assert (route.vehicle, [stop.shipment for stop in route.stops]) == (1, [2])


def test_a_start_that_breaks_the_constraint_gives_way_to_it():
    stops = (InjectedStop(0, False), InjectedStop(1, False))
    problem = problem_of(
        [dropped_at(1), dropped_at(2)],
        [van(), van()],
        injected=InjectedSolution(
            (InjectedRoute(vehicle=0, stops=stops[:1], keeps_order=2, keeps_vehicle=2),)
        ),
        first_routes=(InjectedRoute(vehicle=1, stops=stops),),
    )
    assert [[stop.shipment for stop in route.stops] for route in started(problem).ledger.plan.routes] == [
        [0],
        [1],
    ]


@needs_shared
def test_the_services_own_plan_keeps_to_its_constraint_as_we_read_it():
    name = SHARED / "recorded" / "evaluate_solution-reduced"
    assert tourproof.check(f"{name}.request.json", f"{name}.response.json", travel="recorded").feasible
    [route] = tourproof.solve(f"{name}.request.json", threads=1).plan.routes
    assert (route.vehicle, [stop.shipment for stop in route.stops]) == (1, [0, 1, 0])


@pytest.mark.parametrize("formulation", ["cpsat", "mip", "decompose"])
@pytest.mark.parametrize("seed", range(4))
def test_no_back_end_changes_the_arrays_that_classes_share(formulation, seed):
    features = {"hourly_costs", "distance_limit", "travel_duration_limit", "load_costs", "soft_windows"}
    problem = random_problem(seed, features if seed else {"hourly_costs"})
    problem = random_injection(replace(problem, vehicles=problem.vehicles[:1] * 2), seed)
    run = Run(problem, Choice(formulation, {}), Settings())
    assert_proves(run.solve(), optimum(problem))
    for used, fresh in zip(run.network.classes, build_network(problem).classes, strict=True):
        for name in ("travel", "meters", "delay", "attribute_cost", "gap", "travel_cost"):
            assert (getattr(used, name) == getattr(fresh, name)).all(), name
