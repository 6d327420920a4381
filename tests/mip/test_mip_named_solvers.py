"""Each solver that the manual names, for real."""

import math
import shutil
import signal
from dataclasses import replace
from functools import cache
from importlib.util import find_spec

import pytest

import tourproof
from tests.support.data import ROOT
from tests.support.exhaustive import optimum
from tests.support.random_problems import random_problem
from tourproof.mip import external, highs, model
from tourproof.mip.job import Outcome
from tourproof.mip.solvers import solver_named

EASY, HARD = (ROOT / "tests" / "data" / "faults" / f"solvers-{name}.vrp" for name in ("easy", "hard"))
PLAIN = "mip-two-index:cuts=off"
PROGRAMS = {"cbc": "cbc", "glpk": "glpsol", "scip": "scip"}
PACKAGES = {"gurobi": "gurobipy", "cplex": "cplex"}

every_solver = pytest.mark.parametrize("solver", [*PROGRAMS, *PACKAGES], indirect=True)
every_package = pytest.mark.parametrize("solver", PACKAGES, indirect=True)


@cache
def obstacle(name):
    if name in PROGRAMS:
        return None if shutil.which(PROGRAMS[name]) else f"the program {PROGRAMS[name]} is not installed"
    if not find_spec(PACKAGES[name]):
        return f"the package {PACKAGES[name]} is not installed"
    if name == "gurobi":
        import gurobipy

        try:
            gurobipy.Env(params={"OutputFlag": 0}).dispose()
        except gurobipy.GurobiError as error:
            return f"Gurobi refuses to run: {error}"
    return None


@pytest.fixture
def solver(request):
    if reason := obstacle(request.param):
        pytest.skip(reason)
    return request.param


@cache
def job_for(path):
    """What a solver is asked once the root is done, with nobody to listen or to stop it.

    The large negative constant would show in a bound that left it out.
    """
    jobs = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(model, "solver_named", lambda _: lambda job: jobs.append(job) or Outcome("stopped"))
        tourproof.solve(path, PLAIN, threads=1)
    return replace(
        jobs[0],
        program=replace(jobs[0].program, offset=-1e4),
        on_solution=None,
        on_bound=None,
        should_stop=None,
    )


@every_solver
def test_it_proves_the_optimum_and_prints_nothing(solver, capfd):
    result = tourproof.solve(EASY, PLAIN, threads=1, solver=solver)
    assert (result.status, result.cost) == ("optimal", pytest.approx(425))
    assert result.statistics["root_bound"] < 400
    assert result.statistics["nodes"] > 0
    print("still here")
    assert capfd.readouterr() == ("still here\n", "")


@every_solver
@pytest.mark.parametrize("seed", [1, 2, 6])
def test_it_agrees_with_exhaustive_search(solver, seed):
    problem = random_problem(seed)
    result = tourproof.solve(problem, "mip:first_plan=off", threads=1, solver=solver)
    if (expected := optimum(problem)) is None:
        assert result.status == "infeasible"
    else:
        assert result.status == "optimal"
        assert (result.skipped_mandatory, result.cost) == pytest.approx(expected, rel=2e-6, abs=2e-6)


@every_solver
def test_a_gap_that_is_reached_is_no_failure(solver):
    result = tourproof.solve(EASY, PLAIN, threads=1, solver=solver, gap=0.2)
    assert 0.8 * result.cost <= result.lower_bound <= 425
    assert not result.warnings


@every_solver
def test_it_stops_at_the_limit_with_its_own_bound(solver):
    job = replace(job_for(HARD), seconds=2.0)
    outcome = solver_named(solver)(job)
    relaxed = highs.solve(replace(job, program=job.program.relaxed(), seconds=60.0))
    assert outcome.status == "stopped"
    assert relaxed.bound - 1 < outcome.bound < job.program.value(job.start)


@every_solver
@pytest.mark.parametrize("presolve", [True, False])
def test_it_says_when_there_is_no_solution(solver, presolve):
    job = job_for(EASY)
    without_arcs = replace(job.program, upper=job.program.upper * ~job.program.binary)
    job = replace(job, program=replace(without_arcs, lower=job.program.lower.clip(max=0)), start=None)
    assert solver_named(solver)(replace(job, presolve=presolve)).status == "infeasible"


@every_package
def test_a_package_reports_while_it_runs_and_the_callers_output_survives(solver, capfd):
    bounds, solutions = [], []

    def should_stop(_):
        if is_enough := bool(bounds and solutions):
            print("heard")
        return is_enough

    job = replace(
        job_for(HARD), on_bound=bounds.append, on_solution=solutions.append, should_stop=should_stop
    )
    outcome = solver_named(solver)(job)
    assert outcome.status == "stopped"
    assert max(bounds) < job.program.value(solutions[-1]) < 0
    assert set(capfd.readouterr().out.split()) == {"heard"}


@every_package
def test_ctrl_c_ends_a_package_and_is_noticed(solver):
    pressed = []

    def press_once(progress):
        if progress.lower_bound > 650 and not pressed:  # The root's bound is 641.
            pressed.append(True)
            signal.raise_signal(signal.SIGINT)

    result = tourproof.solve(HARD, PLAIN, threads=1, solver=solver, progress=press_once)
    assert (result.status, result.interrupted) == ("feasible", True), (pressed, result.warnings)
    assert result.lower_bound > 650


@every_package
def test_an_error_in_a_callback_passes_through_a_package(solver):
    with pytest.raises(ZeroDivisionError):
        solver_named(solver)(replace(job_for(HARD), on_bound=lambda _: 1 / 0))


@every_package
@pytest.mark.parametrize("name", ["{}_persistent", "{}_direct", "appsi_{}"])
def test_pyomos_other_names_for_a_package_work(solver, name):
    assert solver_named(name.format(solver)).__module__ == f"tourproof.mip.{solver}"


@pytest.mark.parametrize(
    ("name", "log", "bound"),
    [
        ("scip", "Primal Bound       : +4.3e+02 (3 solutions)\nDual Bound         : +3.85e+02\n", 385),
        ("glpk", "+   90: mip =     not found yet >=              -inf        (1; 0)\n", -math.inf),
        ("glpk", "+ 5: mip = 4.3e+02 >= 3.1e+02 28% (9; 0)\n+ 9: mip = 4.3e+02 >= 3.2e+02 26% (7; 2)\n", 320),
        ("glpk", "+ 5: mip = 4.3e+02 >= 3.1e+02 28% (9; 0)\n+ 9: mip = 4.3e+02 >= 3.2", 310),
    ],
)
def test_the_bound_is_read_from_the_last_whole_line_of_a_log(name, log, bound):
    assert external._logged(external.DIALECTS[name].bound, log, -math.inf) == bound
