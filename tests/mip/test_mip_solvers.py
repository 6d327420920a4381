"""HiGHS and other solvers: what they are given, and how far they are believed."""

import os
import shutil
import subprocess
import sys
import time
from dataclasses import replace

import highspy
import numpy as np
import pytest
from immutabledict import immutabledict
from pyomo.common.collections import Bunch

import tourproof
from tests.support.tiny_plans import dropped_at, problem_of, van
from tourproof.mip import highs, model
from tourproof.mip.process import Process
from tourproof.model import LoadLimit, Matrix, Travel

needs_cbc = pytest.mark.skipif(not shutil.which("cbc"), reason="CBC is not installed (Debian: coinor-cbc)")


def deliveries(count=8):
    """Scattered deliveries for three small vans, whose LP bound is well below the optimum."""
    rng = np.random.default_rng(3)
    points = rng.uniform(0, 1000, (count + 1, 2))
    meters = np.linalg.norm(points[:, None] - points, axis=2).round()
    shipments = [dropped_at(k + 1, demands=immutabledict(kg=int(rng.integers(2, 6)))) for k in range(count)]
    vehicle = van(cost_per_kilometer=1000, load_limits=immutabledict(kg=LoadLimit(maximum=count * 3 // 2)))
    return problem_of(
        shipments, [vehicle] * 3, travel=Travel((Matrix(meters.astype(np.int64), meters),), "plane")
    )


@pytest.mark.parametrize("name", ["mip-three-index", "mip-two-index", "mip-flow"])
def test_highs_takes_the_first_plan(name, monkeypatch):
    """Stopped before it has searched at all, HiGHS holds the plan that it was given, and else none."""
    seen = []

    def at_once(job):
        stopped = replace(job, should_stop=lambda _: True, on_solution=None, on_bound=None, seconds=0.0)
        seen.append((job, highs.solve(stopped), highs.solve(replace(stopped, start=None))))
        return seen[-1][1]

    monkeypatch.setattr(model, "solver_named", lambda _: at_once)
    result = tourproof.solve(deliveries(), f"{name}:cuts=off", threads=1)
    ((job, warm, cold),) = seen
    assert result.status == "feasible"
    assert cold.solution is None
    assert job.program.value(warm.solution) == pytest.approx(job.program.value(job.start))


def test_cuts_raise_the_root_bound_and_keep_the_optimum():
    plain, cut = (tourproof.solve(deliveries(), f"mip:cuts={cuts}", threads=1) for cuts in ("off", "on"))
    assert (plain.status, cut.status) == ("optimal", "optimal")
    assert cut.cost == pytest.approx(plain.cost)
    assert plain.statistics["root_bound"] == plain.statistics["lp_bound"] == cut.statistics["lp_bound"]
    assert 1.02 * cut.statistics["lp_bound"] < cut.statistics["root_bound"] <= cut.cost + 1e-6


def test_the_lp_bound_is_reported_when_the_first_plan_settles_all():
    result = tourproof.solve(problem_of([dropped_at(2)], [van(cost_per_kilometer=1)]), "mip", threads=1)
    assert result.statistics["lp_bound"] == pytest.approx(4)
    assert result.statistics["nodes"] == 0
    assert all(result.statistics[figure] > 0 for figure in ("variables", "constraints", "nonzeros"))


def test_a_run_repeats_and_prints_nothing(capfd):
    first, second = (tourproof.solve(deliveries(), "mip:cuts=off", threads=1, seed=5) for _ in range(2))
    assert (first.plan, first.lower_bound) == (second.plan, second.lower_bound)
    assert capfd.readouterr() == ("", "")


def test_the_number_of_threads_may_change_between_solves():
    results = [tourproof.solve(deliveries(5), "mip:cuts=off", threads=threads) for threads in (2, 1, 3)]
    assert [result.status for result in results] == ["optimal"] * 3


def test_ctrl_c_keeps_the_plan_and_the_bound():
    def interrupt(progress):
        if progress.cost is not None:
            raise KeyboardInterrupt

    result = tourproof.solve(deliveries(30), "mip:cuts=off", threads=1, progress=interrupt)
    assert (result.status, result.interrupted) == ("feasible", True)
    assert result.lower_bound < result.cost


def test_a_failure_of_highs_is_reported_and_proves_nothing(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kSolveError)
    result = tourproof.solve(deliveries(5), "mip", threads=1)
    assert result.status == "feasible"
    assert "HiGHS failed" in result.warnings[0]


def test_a_solver_without_a_bound_proves_nothing(monkeypatch):
    def mute(job):
        return replace(highs.solve(replace(job, on_bound=None)), bound=-np.inf)

    monkeypatch.setattr(model, "solver_named", lambda _: mute)
    result = tourproof.solve(deliveries(), "mip:cuts=off", threads=1)
    assert result.status == "feasible"
    assert "reports no bound" in result.warnings[0]


@pytest.mark.parametrize("name", ["no_such_solver", "_mock_cbc", "ls"])
def test_an_unknown_solver_is_bad_input(name):
    with pytest.raises(tourproof.InputError, match=r"knows no solver.*HiGHS"):
        tourproof.solve(deliveries(3), "mip", solver=name)


def test_a_missing_solver_is_bad_input(capfd):
    if shutil.which("baron"):
        pytest.skip("BARON is installed")
    with pytest.raises(tourproof.InputError, match="not installed"):
        tourproof.solve(deliveries(3), "mip", solver="baron")
    assert capfd.readouterr() == ("", "")


@needs_cbc
def test_ctrl_c_ends_cbc_and_leaves_no_files(monkeypatch, tmp_path):
    began, ended, execute = [], [], Process.execute

    def timed(self, command):
        began.append(time.monotonic())
        answer = execute(self, command)
        ended.append(self.was_interrupted)
        return answer

    def interrupt(progress):
        if progress.cost and len(began) > len(ended) and time.monotonic() > began[-1] + 1:
            raise KeyboardInterrupt

    monkeypatch.setattr(Process, "execute", timed)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    result = tourproof.solve(deliveries(16), "mip:cuts=off", threads=1, solver="cbc", progress=interrupt)
    assert (result.status, result.interrupted) == ("feasible", True)
    assert ended == [True]
    assert result.lower_bound < result.cost
    assert not list(tmp_path.iterdir())


@needs_cbc
def test_infeasible_from_an_interrupted_solver_is_no_proof(monkeypatch):
    def no_solution_yet(self, command):
        self.was_interrupted = True
        return 0, "Result - User ctrl-c\nNo feasible solution found\n"

    monkeypatch.setattr(Process, "execute", no_solution_yet)
    result = tourproof.solve(deliveries(), "mip:first_plan=off", threads=1, solver="cbc")
    assert result.status == "unknown"


def test_a_solver_is_interrupted_at_its_deadline_and_heard_out():
    script = "trap 'echo my best; exit' INT; while :; do sleep 0.05; done"
    process = Process(time.monotonic() + 0.5, lambda: False)
    assert "my best" in process.execute(Bunch(cmd=["sh", "-c", script], env=None))[1]
    assert process.was_interrupted


def test_a_solver_that_does_not_listen_is_killed():
    began = time.monotonic()
    process = Process(began + 60, lambda: time.monotonic() > began + 0.3)
    status, _ = process.execute(Bunch(cmd=["sh", "-c", "trap '' INT; sleep 60"], env=None))
    assert status < 0
    assert time.monotonic() < began + 5


def test_a_solver_dies_with_a_process_that_is_killed(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    code = (
        "import sys, math; from pyomo.common.collections import Bunch;"
        "from tourproof.mip.process import Process;"
        "Process(math.inf, bool).execute(Bunch(cmd=['sh', '-c', sys.argv[1]], env=None))"
    )
    solver = f"sleep 0.5; sleep 30 > '{pipe}'"
    with subprocess.Popen([sys.executable, "-c", code, solver]) as parent, pipe.open() as held_open:
        parent.kill()
        began = time.monotonic()
        held_open.read()
    assert time.monotonic() < began + 5
