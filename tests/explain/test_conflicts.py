from dataclasses import replace
from itertools import count

import pytest

import tourproof
from examples import max_stops
from tests.explain.days import START, day, explain, kinds, order, van
from tourproof.analysis.explain.budget import Budget
from tourproof.analysis.explain.oracle import Oracle
from tourproof.model import (
    BreakRequest,
    InjectedRoute,
    InjectedSolution,
    InjectedStop,
    LoadInterval,
    LoadLimit,
    Plan,
    Route,
    Stop,
    TimeWindow,
    TypeRequirement,
)

OVERLOADED = day(
    [order(1, "piano", kg=7), order(2, "organ", kg=6), order(3, "flute", kg=1)], [van("Van", kg=10)]
)


def conflict_of(problem, *arguments):
    (conflict,) = explain(problem, *arguments, only="conflicts").conflicts
    return conflict


def test_a_conflict_speaks_in_the_users_labels():
    assert sorted(str(conflict_of(OVERLOADED)).splitlines()) == [
        "fleet: has only 1 vehicle",
        'shipment 0 ("piano"): must be served, with 7 of "kg"',
        'shipment 1 ("organ"): must be served, with 6 of "kg"',
        'vehicle 0 ("Van"): carries at most 10 of "kg"',
    ]


def test_a_rule_is_enough_only_if_the_whole_request_has_no_other_conflict():
    problem = day([order(30, minutes=(0, 10), kg=11)], [van(kg=10)])
    assert [rule.enough for rule in conflict_of(problem).rules][:2] == [True, False]
    assert all(rule.enough for rule in conflict_of(OVERLOADED).rules)


def test_a_short_cut_by_another_shipment_is_no_conflict():
    """Alone, `far` is out of reach. By way of `near` it is in time, but then the van is overloaded."""
    minutes = [[0, 1, 100], [1, 0, 1], [1, 1, 0]]
    vehicle = van(kg=10, start_windows=(TimeWindow(START, START),))
    shipments = [order(1, "near", kg=6), order(2, "far", minutes=(0, 10), kg=6)]
    conflict = conflict_of(day(shipments, [vehicle], minutes))
    assert kinds(conflict) == ["mandatory", "time_window", "max_load", "start_time_window"]


@pytest.mark.parametrize(
    ("vehicle", "rules", "cause"),
    [
        (
            van(kg=10),
            {"requirements": (TypeRequirement(dependent=frozenset("a"), required=frozenset("b")),)},
            "type_requirement",
        ),
        (van(load_limits={"kg": LoadLimit(maximum=10, at_start=LoadInterval(7))}), {}, "min_start_load"),
    ],
)
def test_a_shipment_that_would_help_stays_on_offer(vehicle, rules, cause):
    shipments = [order(1, kg=6, type="a"), order(2, kg=6, type="b", penalty=1.0), order(3, penalty=1.0)]
    assert set(kinds(conflict_of(day(shipments, [vehicle], **rules)))) == {"mandatory", "max_load", cause}


def test_among_many_shipments_the_search_solves_only_small_problems(monkeypatch):
    clashing = [order(k, minutes=(200, 201), allowed_vehicles=frozenset({0})) for k in (5, 40)]
    problem = day([*(order(1 + k % 50, minutes=(0, 590)) for k in range(30)), *clashing], [van(), van()])
    sizes, solve = [], Budget.solve

    def counting(budget, run, **options):
        sizes.append(sum(not each.ignore for each in run.problem.shipments))
        return solve(budget, run, **options)

    plan = tourproof.solve(problem, gap=1, threads=1, time_limit=3000)
    monkeypatch.setattr(Budget, "solve", counting)
    monkeypatch.setattr("tourproof.analysis.explain.skips._SHARE_FOR_REMEDIES", 0.0)
    conflict = conflict_of(problem, plan)
    assert {rule.shipment for rule in conflict.rules} == {30, 31}
    assert (conflict.minimal, conflict.confirmed) == (True, True)
    assert max(sizes[1:]) == 2
    assert len(sizes) < 30


def test_an_infeasible_request_has_one_conflict_of_no_shipment():
    pause = BreakRequest(START + 600, START + 600, 3600)
    ends = {
        "start_windows": (TimeWindow(START, START),),
        "end_windows": (TimeWindow(START + 900, START + 999),),
    }
    conflict = conflict_of(day([order(1)], [van(used_if_empty=True, breaks=(pause,), **ends)]))
    assert conflict.shipment is None
    assert kinds(conflict) == ["break", "end_time_window", "used_if_empty"]
    assert conflict.rules[0].demand == "takes a break of 60 min that starts at 08:10 UTC"


def test_an_injected_route_is_named_visit_by_visit():
    stops = (InjectedStop(0, False, 0, START + 3600), InjectedStop(1, False, 0, START + 7200))
    kept = InjectedRoute(vehicle=0, stops=stops, keeps_time=3, keeps_order=3, keeps_vehicle=3)
    shipments = [order(1, "a"), order(2, "b"), order(3, "c", minutes=(0, 30))]
    conflict = conflict_of(day(shipments, [van()], injected=InjectedSolution((kept,))))
    assert [rule.demand for rule in conflict.rules if rule.subject == "injected solution"] == [
        'makes the delivery of shipment 0 ("a") visit 0 of vehicle 0',
        'fixes the delivery of shipment 0 ("a") at 09:00 UTC',
    ]


@pytest.mark.usefixtures("own_plugins")
def test_a_plug_in_family_is_one_rule():
    max_stops.register()
    found = explain(
        day([order(1), order(2)], [van()]).with_family("max_stops", 1), only=["conflicts", "families"]
    )
    assert kinds(found.conflicts[0]) == ["mandatory", "mandatory", "plugin"]
    assert found.families.set_index("family").skipped_mandatory["max_stops"] == 0


def test_without_a_vehicle_a_warning_says_so():
    found = explain(day([order(1)], [van(ignore=True)]))
    assert kinds(found.conflicts[0]) == ["mandatory"]
    assert "no vehicle" in found.warnings[0]


def test_the_skips_of_a_given_plan_are_held_against_what_it_serves():
    plan = Plan((Route(0, START, START + 999, (Stop(1, False, 0, START + 500),)),))
    found = explain(OVERLOADED, plan, only="conflicts")
    assert [conflict.shipment for conflict in found.conflicts] == [0]
    assert found.servable == (2,)
    with pytest.raises(tourproof.InputError, match="The plan breaks a rule"):
        explain(OVERLOADED, Plan((replace(plan.routes[0], end_time=START),)))


def test_a_step_without_an_answer_leaves_a_true_conflict_that_is_not_called_minimal(monkeypatch):
    monkeypatch.setattr(Oracle, "_decide", lambda oracle, clauses: None)
    conflict = conflict_of(OVERLOADED)
    assert kinds(conflict).count("mandatory") == 3
    assert not conflict.minimal
    assert not any(rule.needed for rule in conflict.rules)


def test_without_a_proof_there_is_no_conflict(monkeypatch):
    monkeypatch.setattr(Oracle, "_decide", lambda oracle, clauses: None)
    found = explain(OVERLOADED, Plan(), only="conflicts")
    assert (found.conflicts, found.servable, found.unexplained) == ((), (), (0, 1, 2))


def test_ctrl_c_returns_what_is_proved(monkeypatch):
    calls, decide = count(), Oracle._decide

    def interrupted(oracle, clauses):
        if next(calls) == 3:
            raise KeyboardInterrupt
        return decide(oracle, clauses)

    monkeypatch.setattr(Oracle, "_decide", interrupted)
    found = explain(OVERLOADED)
    assert found.interrupted
    assert [(each.minimal, each.confirmed) for each in found.conflicts] == [(False, False)]


def test_a_false_proof_is_caught_by_solving_again(monkeypatch):
    monkeypatch.setattr(Oracle, "_decide", lambda oracle, clauses: False)
    with pytest.raises(tourproof.SolverError, match="proved to conflict"):
        explain(OVERLOADED)
