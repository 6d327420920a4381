"""The annealing of rich routes, without the trees that would make up for its faults."""

import pytest

import tourproof
from tests.decompose import stepping
from tests.support.days import scattered
from tests.support.exhaustive import optimum
from tests.support.injections import random_injection
from tests.support.random_problems import FEATURES, random_problem
from tests.support.tiny_plans import at, dropped_at, problem_of, van
from tourproof.decompose.primal.precedence_times import PrecedenceTimes
from tourproof.decompose.problem.compiled import tours_of
from tourproof.kernel import Deadline, Routes
from tourproof.model import BreakFrequency, BreakRequest, LoadLimit, Precedence, Shipment, TimeWindow

# Labels see all of these, whichever come together.
SEEN = sorted(set(FEATURES) - {"break_frequency", "global_duration_cost", "load_costs", "soft_windows"})


def context_of(problem, threads=1):
    return stepping.context_of(problem, threads, plain_labels=False)


def annealed(context, iterations=300, seed=0, shedding=0.0):
    run = {"iterations": iterations, "most_work": 10**12, "heat": 1.0, "shedding": shedding, "seed": seed}
    annealing, times = stepping.annealer_of(context)._annealing, PrecedenceTimes(context.problem).of(None)
    return annealing.run(Routes(), times, Deadline(600), most_columns=100, **run)


def first_verdict(problem):
    context = context_of(problem)
    stepping.local_search_of(context).start()
    return context.ledger.verdict


def mixed_problem(seed, shipments, vehicles):
    features = ["pickup_delivery", "pickup_only", *(SEEN[(7 * seed + 11 * k) % len(SEEN)] for k in range(5))]
    return random_problem(seed, features, shipments, vehicles)


def test_the_checker_agrees_with_the_annealing_on_its_plans():
    checked = 0
    for seed in range(60):
        context = context_of(mixed_problem(seed, 9, 3))
        skeleton = context.skeleton
        if (
            not skeleton.requests
            or not (found := annealed(context, seed=seed, shedding=seed % 2 / 3)).is_plan
        ):
            continue
        graphs = [each.graph for each in context.problem.types]
        verdict = context.search.ledger.check(
            PrecedenceTimes(context.problem).plan(context, tours_of(found.best), found.splits, graphs)
        )
        assert verdict.feasible, (seed, verdict.violations)
        assert verdict.cost == pytest.approx(found.cost + skeleton.constant + context.ledger.constant), seed
        assert verdict.skipped_mandatory == found.skips + skeleton.network.forced_skips
        checked += 1
    assert checked >= 50


@pytest.mark.parametrize("is_injected", [False, True])
def test_the_first_plan_of_a_tiny_problem_is_mostly_the_best(is_injected):
    hits = []
    for seed in range(25):
        problem = mixed_problem(seed, 3, 2)
        problem = random_injection(problem, seed) if is_injected else problem
        if (best := optimum(problem)) is not None:
            verdict = first_verdict(problem)
            hits.append(bool(verdict) and (verdict.skipped_mandatory, verdict.cost) == pytest.approx(best))
    assert sum(hits) >= 0.85 * len(hits) > 10


def test_a_seed_repeats_a_run():
    context = context_of(tourproof.read(scattered(15)))
    one, again, other = (annealed(context, 30, seed) for seed in (1, 1, 2))
    assert (tours_of(one.best), one.work) == (tours_of(again.best), again.work)
    assert one.work != other.work


def test_a_vehicle_waits_for_another_no_longer_than_it_must():
    early = (TimeWindow(0, 0),)
    vans = [van(start_windows=early, cost_per_hour=3600) for _ in range(2)]
    shipments = [
        dropped_at(5, allowed_vehicles=frozenset({0})),
        dropped_at(1, allowed_vehicles=frozenset({1})),
    ]
    rule = Precedence(first=0, first_is_pickup=False, second=1, second_is_pickup=False, offset=77)
    assert first_verdict(problem_of(shipments, vans, precedences=(rule,))).cost == pytest.approx(1000 + 677)


def test_two_small_vehicles_give_way_to_a_large_one():
    small, large = (
        van(fixed_cost=cost, load_limits={"kg": LoadLimit(maximum=n)}) for cost, n in ((60, 3), (90, 6))
    )
    shipments = [dropped_at(1 + k % 5, demands={"kg": 1}) for k in range(12)]
    assert first_verdict(problem_of(shipments, [small] * 4 + [large] * 2)).cost == pytest.approx(180)


def test_break_frequency_does_not_leave_a_run_without_a_plan():
    vehicle = van(
        fixed_cost=100,
        breaks=(BreakRequest(0, 50_000, 100),),
        break_frequencies=(BreakFrequency(300, 2500),),
    )
    shipments = [Shipment(deliveries=(at(1 + k % 3, duration=600),)) for k in range(12)]
    assert first_verdict(problem_of(shipments, [vehicle] * 4)).skipped_mandatory == 0


def test_both_threads_anneal_until_the_search_is_stopped(monkeypatch):
    context = context_of(tourproof.read(scattered(30)), threads=2)
    suggest = context.search.ledger.suggest

    def suggest_and_stop(plan):
        context.deadline.expire()
        return suggest(plan)

    monkeypatch.setattr(context.search.ledger, "suggest", suggest_and_stop)
    stepping.local_search_of(context).go_on()
    context.second_thread.close()
    assert context.search.ledger.verdict.skipped == ()
    assert not context.second_thread.is_busy
