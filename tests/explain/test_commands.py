"""`tourproof explain`, and `tourproof solve --serve-all`."""

import json

import pytest
from click.testing import CliRunner

import tourproof
from tests.support.data import CASES, load_case
from tourproof.cli import app

SKIPPING = load_case(CASES[0].with_name("max_active_vehicles-4.json"))
SERVING = load_case(CASES[0].with_name("penalties-1.json"))


@pytest.fixture
def run(tmp_path):
    def invoke(command, request, *options):
        (path := tmp_path / "request.json").write_text(json.dumps(request))
        arguments = [command, path, "--threads", 1, "--time-limit", 3000, *options]
        return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)

    return invoke


def heavy(label="piano", vans=5):
    place = {"latitude": 50, "longitude": 8}
    shipment = {
        "label": label,
        "deliveries": [{"arrivalLocation": place}],
        "loadDemands": {"kg": {"amount": 11}},
    }
    model = {"shipments": [shipment], "vehicles": [{"loadLimits": {"kg": {"maxLoad": 10}}}] * vans}
    return {"model": model, "useGeodesicDistances": True, "geodesicMetersPerSecond": 10}


def test_json_is_one_object_with_all_three_parts(run):
    done = run("explain", SKIPPING["request"], "--json")
    found = json.loads(done.stdout)
    assert done.exit_code == 0
    assert (found["status"], found["cost"]) == ("optimal", pytest.approx(SKIPPING["cost"]))
    assert "model.max_active_vehicles" in [rule["field"] for rule in found["conflicts"][0]["rules"]]
    assert {row["family"]: row["skipped_mandatory"] for row in found["families"]}["fleet_rules"] == 0
    assert len(found["prices"]) == len(SKIPPING["request"]["model"]["shipments"])


def test_like_vehicles_share_a_line_and_labels_stay_text(run):
    text = run("explain", heavy("[red]\x1b[2J")).stdout
    assert 'Why shipment 0 ("[red]\\x1b[2J") is skipped' in text
    assert '* each of vehicles 0 to 4: carries at most 10 of "kg"' in text
    assert "1 skip and 0.00" in text
    assert "\x1b" not in text


def test_an_unknown_part_is_bad_input(run):
    done = run("explain", heavy(), "--only", "duals")
    assert done.exit_code == 2
    assert "Choose from conflicts, prices, families" in done.stderr


def test_serve_all_makes_a_skip_infeasible_and_writes_no_plan(run, tmp_path):
    done = run("solve", heavy(), "--serve-all", "--out", tmp_path / "plan.json")
    assert done.exit_code == 1
    assert "No plan serves every mandatory shipment" in done.stdout
    assert not (tmp_path / "plan.json").exists()
    assert json.loads(run("solve", heavy(), "--serve-all", "--json").stdout)["status"] == "infeasible"


@pytest.mark.parametrize("formulation", ["cpsat", "mip", "decompose"])
def test_serve_all_changes_only_what_skips_a_mandatory_shipment(formulation):
    def solve(case):
        return tourproof.solve(case["request"], formulation, serve_all=True, threads=1, time_limit=3000)

    refused, served = solve(SKIPPING), solve(SERVING)
    assert (refused.status, refused.plan, refused.lower_bound) == ("infeasible", None, None)
    assert (served.status, served.cost) == ("optimal", pytest.approx(SERVING["cost"]))
    assert served.skipped
