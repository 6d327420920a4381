import json
import shutil
import signal
import subprocess
import sys

import pytest
from click.testing import CliRunner

from tests.formats.samples import DATA, TABLES, request
from tests.support.data import CASES, FAULTS, load_case
from tests.support.days import scattered
from tourproof.cli import app

KNOWN = load_case(CASES[0].with_name("time_windows-1.json"))


def run(*arguments, piped=None):
    return CliRunner().invoke(app, list(map(str, arguments)), piped, catch_exceptions=False)


@pytest.fixture
def saved(tmp_path):
    def save(document, name="request.json"):
        (tmp_path / name).write_text(document if isinstance(document, str) else json.dumps(document))
        return tmp_path / name

    return save


def test_convert_and_export_print_json(tmp_path):
    source, out = FAULTS / "two-wheeler.json", tmp_path / "model.pbtxt"
    printed = json.loads(run("convert", source, "--json").stdout)
    assert printed == {"out": None, "request": json.loads(run("convert", source).stdout), "warnings": []}
    assert json.loads(run("convert", source, "--json", "--out", out).stdout)["out"] == str(out)
    export = ("--formulation", "cpsat", "--out", out, "--json")
    written = json.loads(run("export", source, *export).stdout)
    assert (written["out"], len(written["warnings"])) == (str(out), 1)
    for failed in (run("export", tmp_path, *export), run("convert", tmp_path, "--json")):
        assert (failed.exit_code, list(json.loads(failed.stdout))) == (2, ["errors"])


def test_help_imports_no_solver():
    lines = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "tourproof", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in lines.stderr.splitlines()}
    assert "click" in imported
    assert not imported & {"ortools", "highspy", "pyomo", "pyvrp", "pandas", "numpy", "google"}
    assert "solve" in lines.stdout


def test_solve_then_check(saved, tmp_path):
    request, response = saved(KNOWN["request"]), tmp_path / "response.json"
    solved = run("solve", request, "--json", "--out", response, "--component", "time_windows=selectors",
                 "--formulation", "cpsat", "--option", "first_plan=off")  # fmt: skip
    summary = json.loads(solved.stdout)
    assert solved.exit_code == 0
    assert {"status", "cost", "lower_bound", "gap", "skipped_mandatory", "formulation", "seconds"} <= set(
        summary
    )
    assert (summary["status"], summary["cost"]) == ("optimal", pytest.approx(KNOWN["cost"]))

    checked = run("check", request, response, "--json")
    found = json.loads(checked.stdout)
    assert (checked.exit_code, found["valid"], found["feasible"], found["violations"]) == (0, True, True, [])
    assert (found["errors"], found["costs"]) == ([], summary["costs"])


def test_a_violated_plan_exits_with_1(saved):
    late = [route | {"vehicleStartTime": route["vehicleEndTime"]} for route in KNOWN["routes"]]
    arguments = ("check", saved(KNOWN["request"]), saved({"routes": late}, "response.json"))
    checked = run(*arguments, "--json")
    assert checked.exit_code == 1
    assert {"vehicle", "shipment", "limit", "value", "message"} <= set(
        json.loads(checked.stdout)["violations"][0]
    )
    assert "transition_time" in run(*arguments).stdout


def test_the_summary_keeps_labels_as_text(saved):
    request = scattered(2)
    request["model"]["shipments"][0]["label"] = "[red]\x1b[2J\nStatus  forged"
    shown = run("solve", saved(request)).stdout
    assert "Status       optimal" in shown
    assert r"pick up [red]\x1b[2J\nStatus  forged" in shown


@pytest.mark.parametrize("command", ["solve", "check"])
@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('{"model": ', "line 1"),
        ({"model": {"shipmnets": []}}, "shipments"),
        ({"model": {"shipments": [{"pickups": [{"arrivalWaypoint": {"placeId": "ChIJ1"}}]}]}}, "ChIJ1"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_place(saved, command, content, words):
    outcome = run(command, saved(content), "--json")
    assert outcome.exit_code == 2
    assert words in outcome.stderr
    assert "code" in json.loads(outcome.stdout)["errors"][0]


def test_out_never_replaces_the_input_or_fails_late(saved, tmp_path):
    request = saved(KNOWN["request"])
    assert run("solve", request, "--out", request).exit_code == 2
    assert json.loads(request.read_text()) == KNOWN["request"]
    assert "folder does not exist" in run("solve", request, "--out", tmp_path / "no" / "such.json").stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "--out=-"], "Name a file"),
        (["convert", "--out=-"], "Name a file"),
        (["bound", "--certificate=-"], "Name a file"),
        (["solve", "--option=cuts"], "--option SWITCH=VALUE"),
        (["solve", "--component=breaks"], "--component FAMILY=NAME"),
    ],
)
def test_a_misspelt_option_is_refused_and_writes_nothing(arguments, words, saved, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    request = saved(KNOWN["request"])
    done = run(*arguments, request)
    assert (done.exit_code, words in done.stderr) == (2, True)
    assert list(tmp_path.iterdir()) == [request]


def test_a_response_named_like_a_page_points_to_the_report(saved, tmp_path):
    done = run("solve", saved(KNOWN["request"]), "--formulation=cpsat", "--out", tmp_path / "plan.html")
    assert "use --report" in done.stderr
    assert json.loads((tmp_path / "plan.html").read_text())["routes"]


def test_no_plan_exits_with_1_and_keeps_the_old_file(saved):
    out = saved("yesterday's", "response.json")
    outcome = run("solve", saved(scattered(3)), "--time-limit", 1e-9, "--out", out, "--json")
    assert (outcome.exit_code, json.loads(outcome.stdout)["status"]) == (1, "unknown")
    assert out.read_text() == "yesterday's"


def test_ctrl_c_writes_the_best_plan(saved, tmp_path):
    request, out = saved(scattered(30)), tmp_path / "response.json"
    command = [
        sys.executable,
        "-m",
        "tourproof",
        "solve",
        request,
        "--json",
        "--out",
        out,
        "--time-limit",
        "600",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert any("gap" in line and "gap -" not in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        summary = json.loads(process.communicate()[0])
    assert (process.returncode, summary["status"]) == (0, "feasible")
    assert json.loads(run("check", request, out, "--json").stdout)["cost"] == pytest.approx(summary["cost"])


def test_tables_in_and_each_format_out(tmp_path):
    tables = (TABLES / "shipments.csv", "--vehicles", shutil.copy(TABLES / "vehicles.csv", tmp_path))
    response, visits, lines = (tmp_path / name for name in ("plan.json", "plan.csv", "plan.geojson"))
    solved = run(
        "solve", *tables, "--threads", 1, "--json", "--out", response, "--out", visits, "--out", lines
    )
    checked = run("check", *tables, response, "--json")
    assert json.loads(checked.stdout)["cost"] == pytest.approx(json.loads(solved.stdout)["cost"])
    assert "Café chairs" in visits.read_text(encoding="utf-8")
    assert json.loads(lines.read_bytes())["type"] == "FeatureCollection"
    assert "would replace the input" in run("solve", *tables, "--out", tables[2]).stderr
    assert "Two outputs" in run("solve", *tables, "--out", visits, "--report", visits).stderr
    assert "needs latitudes" in run("solve", DATA / "solomon.txt", "--out", lines).stderr


def test_a_mode_that_does_not_solve_writes_its_answer(saved, tmp_path):
    def answer(mode, **changes):
        outcome = run("solve", saved(request(solvingMode=mode, **changes)), "--out", tmp_path / "answer.json")
        return outcome, json.loads((tmp_path / "answer.json").read_bytes())

    outcome, response = answer("VALIDATE_ONLY")
    assert (outcome.exit_code, outcome.stdout, "routes" in response) == (0, "The request is valid.\n", False)
    outcome, response = answer("VALIDATE_ONLY", model__vehicles__0__fixedCost=-1)
    assert (outcome.exit_code, response["validationErrors"][0]["code"]) == (2, 4220)
    outcome, response = answer("DETECT_SOME_INFEASIBLE_SHIPMENTS", model__vehicles=[])
    assert (outcome.exit_code, len(response["skippedShipments"])) == (0, 2)
    assert "NO_VEHICLE" in outcome.stdout


def test_convert_in_a_pipe(tmp_path):
    converted = run("convert", "-", "--customers", 2, piped=(DATA / "solomon.txt").read_bytes())
    direct = run("solve", DATA / "solomon.txt", "--customers", 2, "--json")
    piped = run("solve", "-", "--json", piped=converted.stdout)
    assert json.loads(piped.stdout)["cost"] == pytest.approx(json.loads(direct.stdout)["cost"])
    tables = (TABLES / "shipments.csv", "--vehicles", TABLES / "vehicles.csv")
    frozen = run("convert", *tables, "--freeze", "--speed", 5, "--out", tmp_path / "request.json")
    assert (frozen.exit_code, frozen.stdout) == (0, "")
    assert "warning: The request has no matrix, so travel is geodesic at 5 m/s" in frozen.stderr
    assert "durationDistanceMatrices" in json.loads((tmp_path / "request.json").read_bytes())["model"]


def test_export_and_formulations(saved, tmp_path):
    assert (
        run("export", saved(KNOWN["request"]), "--formulation", "mip", "--out", tmp_path / "m.lp").exit_code
        == 0
    )
    assert (tmp_path / "m.lp").stat().st_size > 0
    assert "intervals, transitions" in run("formulations").stdout
    assert json.loads(run("formulations", "--json").stdout)["cpsat-fleet"]["families"]["breaks"] == []
