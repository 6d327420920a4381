"""The plots show the plan's own numbers."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib import dates
from matplotlib.figure import Figure

from tests.report.results import PLACES, day, result_of, without_plan
from tests.support.tiny_plans import carried, delivery, dropped_at, line, problem_of, route, van
from tourproof import InputError, analysis
from tourproof.formats.roads import RoadError
from tourproof.model import BreakRequest, Convention, Matrix, Travel
from tourproof.report.schedule import spans

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
PLOTS = (analysis.plot_timeline, analysis.plot_loads, analysis.plot_costs, analysis.plot_progress)


@pytest.fixture
def ax():
    return Figure().subplots()


def marks(ax, label):
    [collection] = [each for each in ax.collections if each.get_label() == label]
    return collection


def periods(ax, label):
    times = [path.vertices[:, 0] for path in marks(ax, label).get_paths()]
    return [tuple(round(dates.num2date(x).timestamp()) for x in (min(each), max(each))) for each in times]


def with_travel(result, **changes):
    return replace(result, problem=replace(result.problem, travel=replace(result.problem.travel, **changes)))


def test_the_timeline_accounts_for_every_second(ax):
    analysis.plot_timeline(day(), ax)
    assert periods(ax, "travel") == [(0, 100), (500, 600), (750, 950), (1200, 1600), (300, 500), (800, 1000)]
    assert periods(ax, "waiting") == [(100, 300), (950, 1050)]
    assert periods(ax, "break") == [(600, 750)]
    assert periods(ax, "delay") == [(1050, 1100)]
    assert periods(ax, "pickup") == [(300, 500)]
    assert periods(ax, "delivery") == [(1100, 1200), (500, 800)]
    assert periods(ax, "window") == [(300, 600), (0, 400)]
    assert [each.get_text() for each in ax.get_yticklabels()] == ["red", "blue"]


def test_breaks_lie_before_a_route_within_one_leg_and_after_it():
    breaks = [(0, 50), (100, 10), (150, 20), (400, 30)]
    problem = problem_of([dropped_at(1)], [van(breaks=(BreakRequest(0, 999, 10),) * 4)])
    result = result_of(problem, route(delivery(0, 300), start=100, end=400, breaks=breaks), bound=0)
    found = [f"{each.kind} {each.start}-{each.end}" for each in spans(result._verdict.itineraries[0])]
    assert ", ".join(found) == (
        "break 0-50, break 100-110, travel 110-150, break 150-170, travel 170-230, waiting 230-300, "
        "delivery 300-300, travel 300-400, break 400-430"
    )


def test_loads_are_drawn_against_the_capacity(ax):
    analysis.plot_loads(day(), ax=ax)
    assert periods(ax, "load") == [(500, 1200), (300, 800)]
    loads, rooms = (
        [np.ptp(p.vertices[:, 1]) for p in marks(ax, k).get_paths()] for k in ("load", "capacity")
    )
    assert np.divide(loads, rooms) == pytest.approx([0.6, 0.2])
    with pytest.raises(InputError, match="kg, boxes"):
        analysis.plot_loads(day(), "litres", ax)


def test_the_costs_are_the_results(ax):
    bars = analysis.plot_costs(day(), ax).containers[0]
    assert [bar.get_width() for bar in bars] == sorted(day().costs.values(), reverse=True)


def test_progress_leaves_out_plans_that_skip_more(ax):
    cost, bound = analysis.plot_progress(day(), ax).lines
    assert cost.get_xydata().tolist() == [[0.5, 42], [2, 33]]
    assert bound.get_xydata().tolist() == [[0.5, 10], [2, 20]]


def test_the_map_has_longitude_across_and_leaves_out_ignored_shipments(ax):
    analysis.plot_routes(day(), ax)
    place = {(longitude, latitude): k for k, (latitude, longitude) in enumerate(PLACES)}
    legs = [[place[tuple(point)] for point in leg] for leg in marks(ax, "legs").get_segments()]
    assert legs == [[0, 1], [1, 4], [4, 0], [0, 2], [2, 0]]
    assert [place[tuple(point)] for point in marks(ax, "skipped").get_offsets()] == [3, 5]
    assert ax.get_aspect() == pytest.approx(1 / np.cos(np.radians(53.32)))


def test_the_map_does_not_break_at_the_date_line(ax):
    fiji = tuple((-17.0, longitude) for longitude in (179.8, 179.9, -179.9, -179.8, 180, -179.7))
    analysis.plot_routes(with_travel(day(), coordinates=fiji), ax)
    assert ax.dataLim.width == pytest.approx(0.5)


def test_the_map_follows_roads_and_outlives_their_server(ax):
    def by_the_bridge(matrix, origin, target):
        return PLACES[origin], (53.4, -6.2), PLACES[target]

    def gone(*leg):
        raise RoadError("The server is down.")

    analysis.plot_routes(with_travel(day(), path=by_the_bridge), ax)
    assert {tuple(leg[1]) for leg in marks(ax, "legs").get_segments()} == {(-6.2, 53.4)}
    ax.clear()
    assert "drawn straight" in analysis.plot_routes(with_travel(day(), path=gone), ax).get_xlabel()


def test_a_map_needs_coordinates_and_a_plot_a_result(ax):
    with pytest.raises(InputError, match="no coordinates"):
        analysis.plot_routes(with_travel(day(), coordinates=()), ax)
    with pytest.raises(InputError, match="not a Problem"):
        analysis.plot_timeline(day().problem, ax)


@pytest.mark.parametrize("plot", PLOTS)
def test_without_a_plan_a_plot_says_so(plot, ax):
    [text] = plot(without_plan(day().problem, "infeasible"), ax=ax).texts
    assert text.get_text().startswith("No plan")


def test_a_benchmark_keeps_its_own_units(ax):
    result = day()
    analysis.plot_timeline(
        replace(result, problem=replace(result.problem, convention=Convention("", 10))), ax
    )
    assert marks(ax, "break").get_paths()[0].vertices[:2, 0].tolist() == [60, 75]


def test_where_nothing_takes_time_loads_go_by_stop(ax):
    travel = Travel((Matrix(np.zeros((6, 6), dtype=np.int64), line().matrices[0].meters),), "")
    shipments = [dropped_at(place, demands={"load": 1}) for place in (1, 2)]
    problem = problem_of(shipments, travel=travel, convention=Convention(""))
    analysis.plot_loads(result_of(problem, route(delivery(0, 0), delivery(1, 0), end=0), bound=0), ax=ax)
    assert [path.vertices[:2, 0].tolist() for path in marks(ax, "load").get_paths()] == [[0, 1], [1, 2]]


@pytest.mark.parametrize("start", [0, 253_402_300_799 - 31_536_000])
@pytest.mark.parametrize("seconds", [0, 100, 90_000, 31_536_000])
def test_the_clock_takes_any_span(start, seconds, ax):
    problem = problem_of([carried(1, 2, penalty=1)], [van(used_if_empty=True)], end_time=start + 31_536_000)
    end = problem.end_time if start else seconds
    analysis.plot_timeline(result_of(problem, route(start=end - seconds, end=end), bound=0), ax)
    assert 2 <= len({each.get_text() for each in ax.get_xticklabels()}) <= 14
