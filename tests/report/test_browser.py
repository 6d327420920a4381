"""The pages in Chromium, opened from a file with the network off."""

import os
import shutil

import pytest

from tests.analysis.studies import row, study
from tests.report.results import MARKUP, SPELLED, day, result_of
from tests.support.tiny_plans import delivery, dropped_at, problem_of, route, van
from tourproof import analysis

playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")

CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="no chromium is on PATH, and CHROMIUM names none")


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=FLAGS.split(), timeout=120_000)


@pytest.fixture(scope="module")
def awkward_day(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "day.html"
    analysis.write_report(day(MARKUP), path)
    return path


@pytest.fixture
def opened(browser):
    """Opens a page. Afterwards, it must have loaded nothing else and logged no error."""
    events = []

    def open_page(path, width=1240, **options):
        page = browser.new_page(offline=True, viewport={"width": width, "height": 800}, **options)
        page.set_default_timeout(60_000)
        page.on("request", lambda request: request.url == path.as_uri() or events.append(request.url))
        page.on("console", lambda message: events.append(message.text))
        page.on("pageerror", lambda error: events.append(error))
        page.goto(path.as_uri())
        return page

    yield open_page
    for context in browser.contexts:
        context.close()
    assert not events


def test_labels_stay_text(opened, awkward_day):
    page = opened(awkward_day)
    assert page.inner_text("h1") == f"Monday{SPELLED}"
    assert page.title() == f"Monday{SPELLED} · tourproof"
    assert f"Pick up flour{SPELLED} at mill{SPELLED}" in page.inner_text(".routes")
    assert "demand exceeds vehicle capacity" in page.inner_text("section:has(h2:text('Skipped'))")
    assert (page.locator("img, a").count(), page.locator("script").count()) == (0, 1)
    assert page.evaluate("window.hacked") is None


def test_pointing_explains_a_visit_and_clicking_follows_its_vehicle(opened, awkward_day):
    page = opened(awkward_day)
    visit = page.locator(
        "[aria-label=Timeline] [data-vehicle='2'][data-stop='0'] > path:not([style*='fill: none'])"
    )
    visit.click()
    visit.hover()
    tip = page.text_content("#tip")
    assert f"Deliver eggs{SPELLED}" in tip
    assert "00:08:20 to 00:13:20" in tip
    assert "1 min 40 s late" in tip
    assert page.locator("[aria-label=Map] .lit[data-tip^=Deliver]").count() == 1
    assert page.locator("svg [data-vehicle='0']:not(.dim), svg [data-vehicle='2'].dim").count() == 0
    assert page.locator("[aria-label=Map] .dim").count() > 0
    page.keyboard.press("Escape")
    assert page.locator(".dim").count() == 0


def test_it_fits_a_phone_and_needs_no_script(opened, awkward_day):
    page = opened(awkward_day, width=380, java_script_enabled=False)
    assert page.evaluate("document.documentElement.scrollWidth") == 380
    for name in ("Map", "Costs", "Cost and bound over time", "Timeline"):
        assert page.locator(f"svg[aria-label='{name}']").bounding_box()["height"] > 80
    assert page.locator("svg title", has_text="Break, 2 min 30 s").count() == 1


def test_with_200_shipments_no_text_collides_and_the_clock_stays_in_view(opened, tmp_path):
    shipments = [dropped_at(1, demands={"kg": 1}, label=f"order number {k}") for k in range(200)]
    routes = [
        route(*(delivery(10 * v + k, 500 + 90 * k * k) for k in range(10)), vehicle=v) for v in range(20)
    ]
    analysis.write_report(
        result_of(problem_of(shipments, [van()] * 20), *routes, bound=0), tmp_path / "p.html"
    )
    page = opened(tmp_path / "p.html")
    assert page.locator("[aria-label=Timeline] [data-tip^=Deliver]").count() == 200
    collisions = """texts => texts.flatMap((a, at) => texts.slice(0, at).filter(b => {
        const [p, q] = [a.getBoundingClientRect(), b.getBoundingClientRect()];
        return p.left < q.right - 2 && q.left < p.right - 2 && p.top < q.bottom - 2 && q.top < p.bottom - 2;
    }).map(b => [a.textContent, b.textContent]))"""
    assert page.locator("svg:not(.head) text").evaluate_all(collisions) == []
    page.evaluate("scrollBy(0, document.querySelector('.head').getBoundingClientRect().top + 300)")
    head = page.locator(".head").first
    assert head.bounding_box()["y"] == 0
    assert "01:00" in head.text_content()


def test_a_study_warns_of_contradictions_and_sorts_by_number(opened, tmp_path):
    rows = [
        row(MARKUP, MARKUP, cost=1200, message=MARKUP),
        row(MARKUP, "g", "error", None),
        row(MARKUP, cost=95),
    ]
    analysis.write_report(study(*rows), tmp_path / "study.html")
    page = opened(tmp_path / "study.html")
    assert "proves a lower bound of 1200" in page.inner_text(".alarm")
    assert page.locator("img").count() == 0
    runs = page.locator("section:has(h2:text('Runs'))")
    for expected in (["95.00", "1,200.00", ""], ["1,200.00", "95.00", ""]):
        runs.get_by_role("button", name="Cost").click()
        assert runs.locator("td:nth-child(4)").all_inner_texts() == expected
