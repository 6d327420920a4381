"""Results that need no solver: a day with all that a report can show, and the same with awkward labels."""

from dataclasses import replace

from immutabledict import immutabledict

from tests.support.tiny_plans import at, delivery, line, pickup, problem_of, route, van
from tourproof import Progress, Result
from tourproof.model import (
    BreakRequest,
    LoadLimit,
    Plan,
    Shipment,
    TagFilter,
    TimeWindow,
    TransitionAttributes,
)
from tourproof.validate import check_plan

MARKUP = '</title></script><img src=x onerror="window.hacked=1">&amp; $\\oops{$ 東京 --> \x00\ud800\u202e'
SPELLED = MARKUP.replace("\x00\ud800\u202e", r"\x00\ud800\u202e")
PLACES = ((53.30, -6.30), (53.31, -6.27), (53.33, -6.25), (53.35, -6.28), (53.34, -6.32), (53.29, -6.24))


def result_of(problem, *routes, status="feasible", bound=20.0):
    verdict = check_plan(problem, Plan(routes))
    assert verdict.feasible, verdict.violations
    cost, skips = verdict.cost, verdict.skipped_mandatory
    gap = (cost - bound) / max(1, cost)
    history = (
        Progress(0.1, None, 0, None, None),
        Progress(0.2, 1, 0, 1, skips + 1),
        Progress(0.5, cost + 9, bound / 2, 1, skips),
        Progress(2.0, cost, bound, gap, skips),
    )
    figures = {"cost": cost, "lower_bound": bound, "gap": gap, "skipped_mandatory": skips}
    return replace(
        without_plan(problem, status), plan=Plan(routes), _verdict=verdict, _history=history, **figures
    )


def without_plan(problem, status):
    bound = None if status == "infeasible" else 7.0
    return Result(
        status=status,
        cost=None,
        lower_bound=bound,
        gap=None,
        skipped_mandatory=None,
        formulation="cpsat-vehicle",
        seconds=2.0,
        problem=problem,
        plan=None,
        warnings=problem.warnings,
        interrupted=False,
        statistics={"nodes": 1234, "components": {}},
        _history=(Progress(2.0, None, bound or 0, None, None),),
    )


def day(suffix=""):
    """Two routes, a late visit, a break within a leg, a delay, and two skipped shipments."""
    kg = f"kg{suffix}"
    soft = TimeWindow(0, 3000, soft_end=400, cost_per_hour_late=36)
    shipments = [
        Shipment(
            pickups=(at(1, duration=200, windows=(TimeWindow(300, 600),), label=f"mill{suffix}"),),
            deliveries=(at(4, duration=100, tags=frozenset({"gate"})),),
            demands={kg: 6},
        ),
        Shipment(deliveries=(at(2, duration=300, windows=(soft,)),), demands={kg: 2, "boxes": 1}),
        Shipment(deliveries=(at(3),), penalty=5),
        Shipment(deliveries=(at(5),), demands={kg: 99}),
        Shipment(deliveries=(at(5),), ignore=True),
    ]
    names = ("flour", "eggs", "salt", "piano", "never")
    limits = immutabledict({kg: LoadLimit(maximum=10, soft_maximum=5, cost_per_unit_above_soft=1)})
    vehicles = [
        van(
            label=f"red{suffix}",
            load_limits=limits,
            cost_per_kilometer=2,
            breaks=(BreakRequest(0, 900, 150),),
        ),
        van(label="idle", load_limits=limits),
        van(label=f"blue{suffix}", load_limits=limits, fixed_cost=10),
    ]
    gate = TransitionAttributes(
        source=TagFilter("none", excluded=True), destination=TagFilter("gate"), delay=50
    )
    problem = problem_of(
        [replace(each, label=name + suffix) for each, name in zip(shipments, names, strict=True)],
        vehicles,
        travel=replace(line(), coordinates=PLACES),
        transition_attributes=(gate,),
        label=f"Monday{suffix}",
        warnings=(f"Traffic is not applied.{suffix}",),
    )
    first = route(pickup(0, 300), delivery(0, 1100), end=1600, breaks=[(600, 150)])
    return result_of(problem, first, route(delivery(1, 500), vehicle=2, start=300, end=1000))
