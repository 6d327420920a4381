"""PyVRP on rich routes, which have a cost and a limit for their duration."""

import random

import pytest

import tourproof
from tests.decompose.test_rich_plans import context_of
from tests.support.days import scattered
from tourproof.decompose.plans import plan_for
from tourproof.decompose.pyvrp_turns import PyvrpTurns, suits_rich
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
    assert suits_rich(context.skeleton)
    PyvrpTurns(context, found.append).attempt(500)()
    verdict = check_plan(problem, plan_for(context, found[-1]))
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
    assert not suits_rich(context_of(deliveries(0, **rule)).skeleton)
    assert not suits_rich(context_of(tourproof.read(scattered(3))).skeleton)
