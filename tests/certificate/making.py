"""Certificates for tiny problems, made without a solver's help."""

import json
from dataclasses import replace

import numpy as np

from tourproof.certify.producer import certificates
from tourproof.formats.certificates import certificate_json
from tourproof.model import Matrix, Problem, Shipment, Travel, Visit
from tourproof.validate import check_plan


def all_certificates(problem, plan):
    """As documents, from the weakest to the strongest."""
    verdict = None if plan is None else check_plan(problem, plan)
    return [json.loads(certificate_json(each)) for each in certificates(problem, verdict, lambda: 600.0)]


def blank(problem, plan):
    """The document that proves nothing."""
    verdict = None if plan is None else check_plan(problem, plan)
    return json.loads(certificate_json(next(certificates(problem, verdict, lambda: 0.0))))


def on_a_matrix(meters, vehicles, demands=None, windows=None, **more):
    """Place 0 is the depot, a meter costs 1, and travel takes no time."""
    meters = np.array(meters, dtype=float)
    shipments = tuple(
        Shipment(
            deliveries=(Visit(arrival=k, departure=k, windows=windows[k - 1] if windows else ()),),
            demands={"kg": demands[k - 1]} if demands else {},
        )
        for k in range(1, len(meters))
    )
    fleet = tuple(replace(each, start=0, end=0, cost_per_kilometer=1000.0) for each in vehicles)
    travel = Travel((Matrix(np.zeros(meters.shape, dtype=np.int64), meters),), "a matrix")
    return Problem(shipments=shipments, vehicles=fleet, travel=travel, end_time=20_000, **more)


def cases_of(proof):
    if proof and "more" in proof:
        return [*cases_of(proof["at_most"]), *cases_of(proof["more"])]
    return [proof] if proof else []
