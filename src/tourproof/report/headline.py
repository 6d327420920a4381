"""What a reader wants first: the status, what it means, and the main figures."""

from tourproof.formats.response.metrics import Totals
from tourproof.formulations.ledger import SKIPS_UNPROVED
from tourproof.model import Mode
from tourproof.report.outcome import Outcome
from tourproof.report.wording import Units, at_most, counted, listed, number, percent, shipment_name


def meaning(outcome: Outcome) -> str:
    verdict, bound = outcome.verdict, outcome.lower_bound
    if outcome.status == "infeasible":
        return "Proved: no plan obeys all of the rules."
    if outcome.problem.mode is not Mode.SOLVE:
        return "No plan was looked for."
    if verdict is None:
        return "No plan was found in time. One may still exist."
    skips = verdict.skipped_mandatory
    if outcome.status == "optimal":
        if skips:
            return "Proved: no plan skips fewer mandatory shipments, and none that skips as few costs less."
        return "Proved: no plan costs less."
    rivals = f"No plan that skips at most {counted(skips, 'mandatory shipment')}" if skips else "No plan"
    first = "The plan obeys every rule, but is not proved optimal."
    if SKIPS_UNPROVED in outcome.warnings:
        first = "It is not proved that so many mandatory shipments must be skipped. " + first
    return f"{first} {rivals} costs less than {at_most(bound)}."


def figures(outcome: Outcome) -> list[tuple[str, str, str]]:
    """Each with its name, its value and a detail."""
    problem, verdict = outcome.problem, outcome.verdict
    bound = ("Lower bound", number(outcome.lower_bound), "")
    time = (
        "Time",
        f"{outcome.seconds:,.1f} s",
        outcome.formulation + (", interrupted" if outcome.interrupted else ""),
    )
    if verdict is None:
        return [time] if outcome.lower_bound is None else [bound, time]
    totals, units = Totals.of(*verdict.itineraries), Units(outcome)
    served, skipped = len(totals.shipments), len(outcome.left_out)
    fleet = sum(not vehicle.ignore for vehicle in problem.vehicles)
    at_stake = verdict.cost - (outcome.lower_bound or 0)
    saving = "" if outcome.status == "optimal" else f"{number(at_stake)} in cost"
    is_open = SKIPS_UNPROVED in outcome.warnings
    return [
        ("Cost", number(verdict.cost), ""),
        bound,
        ("Gap", "-", "skips unproved") if is_open else ("Gap", percent(outcome.gap, outcome.status), saving),
        ("Shipments", f"{served:,} of {served + skipped:,}", f"{skipped:,} skipped" if skipped else ""),
        (
            "Vehicles",
            f"{len(verdict.itineraries):,} of {fleet:,}",
            f"distance {units.distance(totals.meters)}",
        ),
        time,
    ]


def alarms(outcome: Outcome) -> list[str]:
    problem = outcome.problem
    names = [shipment_name(problem, k) for k in outcome.left_out if problem.shipments[k].is_mandatory]
    if not names:
        return []
    return [f"The plan skips {counted(len(names), 'mandatory shipment')}: {listed(names)}."]


def travel_note(outcome: Outcome) -> str:
    """A proof is about one set of distances."""
    problem = outcome.problem
    return problem.convention.description if problem.convention else f"Travel: {problem.travel.source}"
