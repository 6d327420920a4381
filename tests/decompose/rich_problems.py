"""Seeded problems for the parts of the decomposition that random ones seldom reach."""

import random
from dataclasses import replace

import numpy as np
from immutabledict import immutabledict

from tests.support.random_problems import FEATURES, random_problem
from tourproof.model import (
    BreakRequest,
    DurationLimit,
    LoadLimit,
    Matrix,
    Precedence,
    Problem,
    Shipment,
    TimeWindow,
    Travel,
    Vehicle,
    Visit,
)


def with_features(seed, wanted, most_others, shipments, vehicles=2, barred=()):
    rng = random.Random(seed)
    others = rng.sample([name for name in FEATURES if name not in barred], rng.randint(0, most_others))
    return random_problem(seed, {*wanted, *others}, shipments, vehicles)


def twin_problem(seed, shipments=4):
    """Some visits are copies of others. Mostly the triangle inequality holds, so that they may be merged."""
    rng = random.Random(-seed)
    wanted = rng.choice((["time_windows"], ["hourly_costs"], ["pickup_only"], ["zero_time"], []))
    problem = with_features(seed, wanted, 5, shipments)
    changed = list(problem.shipments)
    for index in rng.sample(range(1, shipments), rng.randint(1, shipments - 1)):
        source = rng.randrange(index)
        side = rng.choice([side for side in ("pickups", "deliveries") if getattr(changed[source], side)])
        model, *others = getattr(changed[source], side)
        model = replace(model, duration=rng.choice((0, model.duration)))
        changed[source] = replace(changed[source], **{side: (model, *others)})
        own = changed[index] if changed[index].is_pair else replace(changed[index], pickups=(), deliveries=())
        if rng.random() < 0.4:
            own = replace(own, demands=immutabledict())
        changed[index] = replace(own, **{side: (model,)})
    travel = problem.travel
    if rng.random() < 0.8:
        matrices = tuple(Matrix(_shortest(each.seconds), _shortest(each.meters)) for each in travel.matrices)
        travel = replace(travel, matrices=matrices)
    return replace(problem, shipments=tuple(changed), travel=travel)


def _shortest(table):
    table = table.copy()
    np.fill_diagonal(table, 0)
    for via in range(len(table)):
        table = np.minimum(table, table[:, via, None] + table[via])
    return table


def rich_town(seed, shipments):
    """Points in a square and small vehicles, so that the master's LP is fractional."""
    rng = random.Random(seed)
    has_pairs, has_breaks, is_hourly, is_soft, is_limited, has_rules = (rng.random() < 0.4 for _ in range(6))
    points = np.random.default_rng(seed).uniform(0, 60, (2 * shipments + 1, 2))
    meters = np.linalg.norm(points[:, None] - points, axis=2)

    def visits(place, opens):
        window = TimeWindow(opens, opens + 150)
        if is_soft:
            window = replace(window, soft_end=opens + 40, cost_per_hour_late=900)
        return (Visit(arrival=place, departure=place, duration=10, windows=(window,)),)

    def shipment(index):
        opens, demands = rng.randint(0, 150), immutabledict(kg=rng.randint(3, 6))
        single = Shipment(deliveries=visits(1 + index, opens + 30), demands=demands)
        if has_pairs and rng.random() < 0.5:
            return replace(single, pickups=visits(1 + shipments + index, opens), ride_time_limit=120)
        return single

    vehicle = Vehicle(
        start=0,
        end=0,
        load_limits=immutabledict(kg=LoadLimit(maximum=rng.choice((11, 14, 16)))),
        cost_per_kilometer=1000,
        cost_per_hour=1800 * is_hourly,
        breaks=(BreakRequest(120, 180, 25),) * has_breaks,
        route_duration_limit=DurationLimit(maximum=240, soft_maximum=150, cost_per_hour_after_soft=1800)
        if is_limited
        else DurationLimit(),
    )
    rule = Precedence(first=0, first_is_pickup=False, second=1, second_is_pickup=False, offset=20)
    return Problem(
        shipments=tuple(map(shipment, range(shipments))),
        vehicles=(vehicle,) * (shipments // 2 + 1),
        travel=Travel((Matrix(np.rint(meters).astype(np.int64), meters),), "a random town"),
        start_time=0,
        end_time=500,
        precedences=(rule,) * has_rules,
    )


def depot_day(seed, shipments, *, loads=True, handling=0, hourly=0.0):
    """Pairs that are picked up at the depot, or else delivered there. A van holds two or three."""
    rng = random.Random(seed)
    points = np.random.default_rng(seed).uniform(0, 60, (shipments + 1, 2))
    meters = np.linalg.norm(points[:, None] - points, axis=2)

    def shipment(place):
        opens = rng.choice((0, 0, 200))
        away = Visit(arrival=place, departure=place, duration=10, windows=(TimeWindow(opens, opens + 250),))
        sides = [(Visit(arrival=0, departure=0, duration=handling),), (away,)][:: 1 if loads else -1]
        return Shipment(pickups=sides[0], deliveries=sides[1], demands=immutabledict(kg=rng.randint(3, 6)))

    limits = immutabledict(kg=LoadLimit(maximum=11))
    van = Vehicle(
        start=0, end=0, load_limits=limits, cost_per_kilometer=1000, cost_per_hour=hourly, fixed_cost=40
    )
    return Problem(
        shipments=tuple(map(shipment, range(1, shipments + 1))),
        vehicles=(van,) * (shipments // 3 + 1),
        travel=Travel((Matrix(np.ceil(meters).astype(np.int64), meters),), "around a depot"),
        start_time=0,
        end_time=600,
    )
