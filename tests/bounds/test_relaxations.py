import subprocess
import sys

import highspy
import pytest

import tourproof
from tests.support.days import scattered
from tests.support.tiny_plans import dropped_at, problem_of, van
from tourproof.bounds import RELAXATIONS, arcs, solve_relaxations
from tourproof.bounds.program import Program
from tourproof.formulations.preprocess import build_network
from tourproof.formulations.search import Search, Settings
from tourproof.model import LoadLimit


def day(shipments=12):
    problem = tourproof.read(scattered(shipments))
    return build_network(problem), Search.of(problem, Settings())


def names(search):
    return [record["name"] for record in search.ledger.statistics["ladder"]]


def test_the_relaxations_that_apply_are_recorded_and_the_best_is_proved():
    network, search = day()
    solve_relaxations(network, search)
    assert names(search) == ["entries", "shifts", "arcs"]
    bounds = [record["bound"] for record in search.ledger.statistics["ladder"]]
    assert 0 < bounds[0] < bounds[-1] == search.ledger.bound_for(0)


@pytest.mark.parametrize(("elsewhere", "tried"), [(0, ["arcs", "loads"]), (100, ["arcs"])])
def test_on_a_large_request_flows_are_left_out_once_the_arcs_trail(elsewhere, tried, monkeypatch):
    monkeypatch.setattr(arcs, "_LARGE", 0)
    vehicle = van(cost_per_kilometer=1, load_limits={"kg": LoadLimit(maximum=2)})
    problem = problem_of([dropped_at(place, demands={"kg": 1}) for place in (1, 2, 3)], [vehicle] * 2)
    search = Search.of(problem, Settings())
    search.prove_bound(elsewhere)
    solve_relaxations(build_network(problem), search, relaxations=RELAXATIONS[2:])
    assert names(search) == tried


def test_without_time_only_the_quick_relaxation_runs():
    network, search = day()
    solve_relaxations(network, search, seconds=0)
    assert names(search) == ["entries"]
    assert search.ledger.bound_for(0) > 0


@pytest.mark.parametrize("relaxation", RELAXATIONS[1:3], ids=lambda relaxation: relaxation.name)
def test_a_stop_reaches_the_solver(relaxation, monkeypatch):
    network, search = day(30)
    run, statuses = highspy.Highs.run, []

    def run_and_be_stopped(highs):
        search.budget.stop()
        run(highs)
        statuses.append(highs.getModelStatus())

    monkeypatch.setattr(highspy.Highs, "run", run_and_be_stopped)
    solve_relaxations(network, search, relaxations=[relaxation])
    assert statuses == [highspy.HighsModelStatus.kInterrupt]


def test_a_solver_that_fails_leaves_the_quick_bound(monkeypatch):
    monkeypatch.setattr(Program, "solve", lambda *_, **__: False)
    network, search = day()
    solve_relaxations(network, search)
    assert search.ledger.bound_for(0) == search.ledger.statistics["ladder"][0]["bound"]


@pytest.mark.parametrize("cost", [1e-9, 1e12, 1e25])
def test_extreme_costs_leave_the_bounds_true(cost):
    vehicle = van(fixed_cost=cost, cost_per_kilometer=cost, load_limits={"kg": LoadLimit(maximum=2**40)})
    problem = problem_of([dropped_at(place, demands={"kg": 2**39}) for place in (1, 2, 3)], [vehicle] * 2)
    search = Search.of(problem, Settings())
    solve_relaxations(build_network(problem), search)
    assert search.ledger.fewest_skips == 0
    assert 0 < search.ledger.bound_for(0) <= 10 * cost * (1 + 1e-12)


@pytest.mark.parametrize(
    "problem",
    [
        problem_of([]),
        problem_of([dropped_at(1)], [van(ignore=True)]),
        problem_of([dropped_at(1, ignore=True)]),
    ],
)
def test_nothing_to_serve_costs_nothing(problem):
    search = Search.of(problem, Settings())
    solve_relaxations(build_network(problem), search)
    assert search.ledger.bound_for(search.ledger.fewest_skips) == 0


def test_the_quick_relaxations_load_no_solver():
    code = "import sys, tourproof.bounds.entries; sys.exit('highspy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
