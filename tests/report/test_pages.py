"""What the pages say, and how they are asked for."""

import base64
import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import pytest
from click.testing import CliRunner

from tests.report.results import MARKUP, day, result_of, without_plan
from tests.support.data import ROOT
from tests.support.tiny_plans import problem_of
from tourproof import InputError, analysis, solve
from tourproof.cli import app
from tourproof.model import Mode
from tourproof.report import headline
from tourproof.report.outcome import outcome_of

TINY = ROOT / "tests" / "analysis" / "data" / "tiny.txt"


def headings(path):
    return re.findall("<h2>(.*?)</h2>", path.read_text())


def test_solve_writes_a_report_beside_its_json(tmp_path):
    page = tmp_path / "page.html"
    arguments = ["solve", str(TINY), "--threads", "1", "--json", "--report", str(page)]
    assert json.loads(CliRunner().invoke(app, arguments, catch_exceptions=False).stdout)["cost"] == 12
    assert "Proved: no plan costs less." in page.read_text()
    assert headings(page)[:6] == ["Map", "Costs", "Cost and bound over time", "Timeline", "Loads", "Routes"]


def test_a_report_that_cannot_be_written_is_refused(tmp_path):
    result = CliRunner().invoke(app, ["solve", str(TINY), "--report", str(tmp_path / "no" / "page.html")])
    assert (result.exit_code, result.stdout) == (2, "")
    with pytest.raises(InputError, match="not of a Problem"):
        analysis.write_report(day().problem, tmp_path / "page.html")


@pytest.mark.parametrize(
    ("result", "sections"),
    [
        (without_plan(day().problem, "infeasible"), ["Map"]),
        (without_plan(problem_of([]), "unknown"), ["Cost and bound over time"]),
        (result_of(problem_of([]), status="optimal", bound=0), ["Costs", "Cost and bound over time"]),
    ],
    ids=["infeasible", "unknown", "empty"],
)
def test_a_page_has_only_what_there_is_to_show(result, sections, tmp_path):
    # The user's own style must not reach the page.
    with matplotlib.rc_context({"text.usetex": True}):
        analysis.write_report(result, tmp_path / "page.html")
    assert headings(tmp_path / "page.html") == [*sections, "Model and search"]


def test_the_headline_claims_no_more_than_is_proved():
    nearly = outcome_of(replace(day(), gap=2e-6))
    assert "No plan that skips at most 1 mandatory shipment costs less" in headline.meaning(nearly)
    assert ("Gap", "< 0.01%") in [figure[:2] for figure in headline.figures(nearly)]
    assert "none that skips as few costs less" in headline.meaning(replace(nearly, status="optimal"))
    assert headline.alarms(nearly) == ["The plan skips 1 mandatory shipment: piano."]


def test_a_request_that_asks_for_no_solving_has_not_run_out_of_time():
    result = solve(replace(day().problem, mode=Mode.VALIDATE))
    assert headline.meaning(outcome_of(result)) == "No plan was looked for."


def test_a_notebook_gets_figures_and_images_and_no_markup_from_labels():
    html = day(MARKUP)._repr_html_()
    assert set(re.findall(r"<(\w+)", html)) <= {
        *["div", "p", "b", "table", "thead", "tbody", "tr", "th", "td", "img", "small"]
    }
    assert "39.39%" in html
    images = re.findall(r'<img src="data:image/svg\+xml;base64,(.*?)"', html)
    assert len(images) == html.count("<img") == 3
    for image in images:
        assert ElementTree.fromstring(base64.b64decode(image)).tag == "{http://www.w3.org/2000/svg}svg"
    assert "No plan was found" in without_plan(day().problem, "unknown")._repr_html_()
