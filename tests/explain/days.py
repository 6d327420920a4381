"""Small problems on a line, where place k is k minutes and k kilometers from the depot."""

import numpy as np

import tourproof
from tourproof.model import LoadLimit, Matrix, Problem, Shipment, TimeWindow, Travel, Vehicle, Visit

START = 1_767_600_000
"""08:00 UTC."""


def explain(problem, *arguments, **options):
    """With so much time that no load on the machine leaves a step unproved."""
    return tourproof.explain(problem, *arguments, **{"threads": 1, "time_limit": 3000} | options)


def order(place, label="", *, minutes=None, kg=0, **rules):
    windows = (TimeWindow(START + 60 * minutes[0], START + 60 * minutes[1]),) if minutes else ()
    visit = Visit(arrival=place, departure=place, duration=60, windows=windows)
    return Shipment(deliveries=(visit,), demands={"kg": kg} if kg else {}, label=label, **rules)


def van(label="", *, kg=None, **rules):
    limits = {} if kg is None else {"kg": LoadLimit(maximum=kg)}
    return Vehicle(
        **{"start": 0, "end": 0, "cost_per_kilometer": 1.0, "load_limits": limits} | rules, label=label
    )


def day(shipments, vehicles, minutes=None, **rules):
    if minutes is None:
        places = np.arange(1 + max(each.deliveries[0].arrival for each in shipments))
        minutes = abs(places[:, None] - places)
    matrix = Matrix(60 * np.array(minutes), 1000.0 * np.array(minutes))
    return Problem(
        shipments=tuple(shipments),
        vehicles=tuple(vehicles),
        travel=Travel((matrix,), "a line"),
        **{"start_time": START, "end_time": START + 36_000} | rules,
    )


def kinds(conflict):
    return [rule.kind for rule in conflict.rules]
