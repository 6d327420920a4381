"""PyVRP on rich routes, which have a cost and a limit for their duration."""

import random

import pytest

import tourproof
from tests.decompose.test_rich_plans import context_of
from tests.support.days import scattered
from tourproof.decompose.primal.pyvrp_turns import PyvrpTurns, sees_all_rules
from tourproof.validate import check_plan


def deliveries(seed, **vehicle):
    request, rng = scattered(9, vehicles=9, seed=seed, fixedCost=10, **vehicle), random.Random(seed)
    for shipment in request["model"]["shipments"]:
        del shipment["pickups"]
        opens = rng.randrange(0, 20_000, 600)
        window = {"startTime": {"seconds": opens + 3600}, "endTime": {"seconds": opens + 7200}}
        shipment["deliveries"][0]["timeWindows"] = [window]
    return tourproof.read(request)


@pytest.mark.parametrize("seed", range(3))
def test_its_plans_heed_the_cost_and_the_limit_of_a_duration(seed):
    problem = deliveries(seed, routeDurationLimit={"maxDuration": "7200s"})
    context, found = context_of(problem), []
    assert sees_all_rules(context.skeleton)
    PyvrpTurns().job(context, 500, lambda _, tours: found.append(tours))()
    verdict = check_plan(problem, context.scheduler.plan(found[-1]))
    assert verdict.feasible
    assert verdict.cost == pytest.approx(tourproof.solve(problem, "decompose").cost, rel=1e-3)


@pytest.mark.parametrize(
    "rule",
    [
        {"routeDistanceLimit": {"maxMeters": 60_000}},
        {"routeDurationLimit": {"softMaxDuration": "600s", "costPerHourAfterSoftMax": 5}},
    ],
)
def test_it_is_not_given_rules_that_it_cannot_see(rule):
    assert not sees_all_rules(context_of(deliveries(0, **rule)).skeleton)
    assert not sees_all_rules(context_of(tourproof.read(scattered(3))).skeleton)
