"""Damaged injected solutions and retired fields give an answer or an InputError, and no other exception."""

import copy
import random

import pytest

import tourproof
from tests.formats.samples import at, changed, map_request, request
from tests.formats.test_injected import ALL, MORNING, TIMES, held, relax
from tests.formats.test_mutations import VALUES, slots
from tourproof.api.modes import prepare
from tourproof.model import InputError, Problem

PLAUSIBLE = [
    None,
    True,
    False,
    0,
    1,
    2,
    3,
    "van",
    "bike",
    "piano",
    "stool",
    at("07:00"),
    at("08:30"),
    at("17:00"),
]
QUANTITIES = [{"type": "l", "value": 1}]
DRAWN = [{"visits": [{}], "transitions": [{}, {"vehicleLoads": {"kg": {}}}], "breaks": [{"duration": "1s"}]}]
DOCUMENTS = {
    "constraint": held(relax(TIMES, "08:20"), relax(ALL, count=3), injectedFirstSolutionRoutes=[MORNING]),
    "labels": held(
        groups=[{"vehicleIndices": [0], "relaxations": [relax(ALL, "08:20")]}],
        skipped=[{"label": "lamp"}],
        interpretInjectedSolutionsUsingLabels=True,
        solvingMode=2,
    ),
    "refresh": map_request(refreshDetailsRoutes=DRAWN, populateTransitionPolylines=True),
    "retired": changed(
        request(model__breakRules=[request()["model"]["vehicles"][0]["breakRule"]], solvingMode=1),
        model__shipments__0__demands=QUANTITIES,
        model__vehicles__1__capacities=QUANTITIES,
        model__vehicles__1__endLoadIntervals=[{"type": "kg", "maxValue": 3}],
        model__vehicles__1__breakRuleIndices=[0],
    ),
}


@pytest.mark.parametrize("name", DOCUMENTS)
def test_a_damaged_request_is_answered_or_refused(name, rounds=200):
    rng, answered = random.Random(0), 0
    for _ in range(rounds):
        document = copy.deepcopy(DOCUMENTS[name])
        # The matrix would draw most of the damage.
        spared = {key: document["model"].pop(key) for key in list(document["model"]) if "Matri" in key}
        model = document["model"]
        for _ in range(rng.randint(1, 2)):
            owner, key = rng.choice(list(slots(document)))
            owner[key] = copy.deepcopy(rng.choice(rng.choice((VALUES, PLAUSIBLE, PLAUSIBLE))))
        model |= spared
        try:
            if isinstance(prepared := prepare(document), Problem):
                assert tourproof.solve(prepared, "cpsat", time_limit=60, threads=1).status != "unknown"
            answered += 1
        except InputError as error:
            assert error.faults
    assert answered >= 5
