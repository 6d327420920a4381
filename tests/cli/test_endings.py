"""However a run ends, its plan and its bound come out."""

import json
import os
import signal
import subprocess
import sys
import threading
from contextlib import closing
from pathlib import Path
from socket import create_server

import pytest

import tourproof
from tests.support.data import ROOT
from tests.support.days import scattered
from tourproof.api import engines, reading
from tourproof.cpsat.model import CpSatModel
from tourproof.formulations.memory import Memory

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs fork, ulimit -v and /dev/full")
DUBLIN = ROOT / "examples" / "dublin.json"
# The command, with other code in place of the decomposition's trees.
COMMAND = """
import os, shutil, signal, time
from tourproof.cli import main
from tourproof.decompose.engine import Decomposition

def wait(search):
    while not search.should_stop:
        time.sleep(0.01)

def run(self, search):
    {}

Decomposition.run = run
main()
"""


@pytest.fixture
def command(tmp_path):
    (tmp_path / "request.json").write_text(json.dumps(scattered(12)))

    def run(ending, *arguments, **streams):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
        words = [sys.executable, "-c", COMMAND.format(ending), *arguments, "request.json", "--threads", "1"]
        # Without branching, no step follows the decomposition.
        words += ["--option", "branching=off"] * (arguments[0] == "solve")
        return subprocess.run(words, cwd=tmp_path, text=True, check=False, start_new_session=True, **streams)

    return run


@on_linux
@pytest.mark.parametrize(
    ("ending", "words"),
    [
        ("os.kill(os.getppid(), signal.SIGTERM); wait(search)", None),
        ("os.killpg(0, signal.SIGTERM); wait(search)", None),
        ("[os.killpg(0, signal.SIGTERM) for _ in range(3000)]; wait(search)", None),
        ("os._exit(127)", "with the status 127"),
        ("os.killpg(0, signal.SIGINT); wait(search)", None),
        ("os.kill(os.getpid(), signal.SIGSEGV); wait(search)", "died of SIGSEGV"),
        ("os.kill(os.getpid(), signal.SIGKILL)", "lack of memory"),
        ("raise MemoryError", "ran out of memory"),
        ("raise ZeroDivisionError", "decompose failed"),
    ],
)
def test_the_plan_is_written_and_the_bound_printed(ending, words, command, tmp_path):
    done = command(ending, "solve", "--json", "--out", "plan.json")
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    answer = json.loads(done.stdout)
    assert answer["status"] == "feasible" and 0 < answer["lower_bound"] < answer["cost"]
    assert tourproof.check(tmp_path / "request.json", tmp_path / "plan.json").cost == pytest.approx(
        answer["cost"]
    )
    assert words in answer["warnings"][-1] if words else not answer["warnings"]


@on_linux
def test_a_caller_may_ignore_its_children(command):
    done = command("pass", "solve", preexec_fn=lambda: signal.signal(signal.SIGCHLD, signal.SIG_IGN))
    assert done.returncode == 0 and "Lower bound" in done.stdout


@on_linux
def test_a_solver_that_does_not_fit_into_the_address_space_gives_no_traceback():
    command = (
        f"ulimit -v 250000; exec {sys.executable} -m tourproof solve {DUBLIN} --formulation cpsat-vehicle"
    )
    done = subprocess.run(command, shell=True, capture_output=True, text=True, check=False)
    assert done.returncode == 1 and "memory" in done.stderr and "Traceback" not in done.stderr, done.stderr


@on_linux
def test_bound_survives_a_crash_too(command):
    done = command("os.abort()", "bound", "--json")
    assert json.loads(done.stdout)["lower_bound"] > 0 and "died of SIGABRT" in done.stderr


def test_a_file_that_cannot_be_written_loses_neither_the_others_nor_the_printed_result(command, tmp_path):
    (tmp_path / "gone").mkdir()
    ending = "shutil.rmtree('gone')"
    done = command(ending, "solve", "--json", "--out", "gone/plan.json", "--out", "plan.csv")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (2, "feasible")
    assert "plan.json" in done.stderr and "Traceback" not in done.stderr and (tmp_path / "plan.csv").exists()


@on_linux
@pytest.mark.parametrize("stream", ["stdout", "stderr"])
def test_a_full_stream_gives_no_traceback_and_loses_no_file(stream, command, tmp_path):
    with Path("/dev/full").open("w") as full:
        done = command("time.sleep(0.3)", "solve", "--out", "plan.json", **{stream: full})
    assert (tmp_path / "plan.json").exists() and done.returncode == (stream == "stdout")
    if stream == "stdout":
        assert done.stderr.endswith("error: The output could not be written: No space left on device.\n")
    else:
        assert "Lower bound" in done.stdout


def test_the_library_returns_on_sigterm_and_restores_the_handler():
    def send(now):
        if now.cost is not None:
            os.kill(os.getpid(), signal.SIGTERM)

    result = tourproof.solve(scattered(30), "cpsat", time_limit=600, progress=send)
    assert (result.status, result.interrupted) == ("feasible", True)
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    assert not tourproof.solve(DUBLIN).interrupted


def test_a_solver_that_fills_the_memory_is_stopped(monkeypatch):
    has_begun = threading.Event()

    def fill(model, search):
        has_begun.set()
        while not search.should_stop:
            has_begun.wait(0.01)

    monkeypatch.setattr(CpSatModel, "run", fill)
    monkeypatch.setattr(Memory, "is_full", property(lambda _: has_begun.is_set()))
    result = tourproof.solve(scattered(5), "cpsat", memory_limit="900GB", time_limit=600)
    assert result.status == "feasible" and result.lower_bound > 0
    assert "memory limit of 900 GB" in result.warnings[-1]


def test_a_solver_that_fails_before_there_is_a_plan_is_an_error(monkeypatch):
    monkeypatch.setattr(engines, "_CRASHES", Exception)
    monkeypatch.setattr(CpSatModel, "run", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        tourproof.solve(scattered(3), "cpsat:first_plan=off")


@pytest.mark.parametrize(("timeout", "limit"), [(None, 0.3), ("1s", None)])
def test_the_time_limit_cuts_a_silent_road_server_short(timeout, limit, monkeypatch, tmp_path):
    monkeypatch.setattr(reading, "_LEAST_SECONDS", 0.0)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    request = {"model": scattered(2)["model"], "timeout": timeout}
    with closing(create_server(("127.0.0.1", 0))) as silent:
        address = f"http://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(tourproof.TourproofError, match=f"time limit of {limit or 1} s ran out"):
            tourproof.bound(request, osrm=address, time_limit=limit)
