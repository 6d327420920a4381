"""Recognises a plan that is feasible only if one shipment's pickup may cover another's delivery."""

from dataclasses import replace

from tourproof.model import Itinerary, Problem, Verdict, Violation
from tourproof.validate.rules import loads

_LOAD_RULES = {"max_load", "start_load_interval", "end_load_interval"}
_NOTE = (
    "The plan's only fault is in its loads, and it has none if one shipment's pickup may cover another's "
    "delivery. Some of Google's responses allow that. Here, goods that are only delivered are aboard from "
    "the start. If the goods are interchangeable, make such a pickup and delivery one shipment."
)


def netting_notes(problem: Problem, verdict: Verdict) -> list[str]:
    if verdict.feasible or any(each.rule not in _LOAD_RULES for each in verdict.violations):
        return []
    findings = loads.check(problem, list(map(_netted, verdict.itineraries)))
    return [] if any(isinstance(each, Violation) for each in findings) else [_NOTE]


def _netted(itinerary: Itinerary) -> Itinerary:
    """With the least start load that never runs out."""
    transitions = itinerary.transitions
    spare = {kind: min(each.loads[kind] for each in transitions) for kind in transitions[0].loads}
    lighter = (replace(each, loads={k: each.loads[k] - spare[k] for k in spare}) for each in transitions)
    return replace(itinerary, transitions=tuple(lighter))
