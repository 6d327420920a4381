"""Certificates for tiny problems, made without a solver's help."""

import json

from tourproof.certify.producer import certificates
from tourproof.formats.certificates import certificate_json
from tourproof.validate import check_plan


def all_certificates(problem, plan):
    """As documents, from the weakest to the strongest."""
    verdict = None if plan is None else check_plan(problem, plan)
    return [json.loads(certificate_json(each)) for each in certificates(problem, verdict, lambda: 600.0)]


def cases_of(proof):
    if proof and "more" in proof:
        return [*cases_of(proof["at_most"]), *cases_of(proof["more"])]
    return [proof] if proof else []
