"""Turns an OptimizeToursRequest into a Problem."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from tourproof.formats.request import notices, rules
from tourproof.formats.request.injected import with_injected
from tourproof.formats.request.objectives import with_objectives
from tourproof.formats.request.places import Places, RoadPlaces, places_for
from tourproof.formats.request.shipments import to_shipment
from tourproof.formats.request.vehicles import to_vehicle
from tourproof.formats.roads import Addresses, RoadError
from tourproof.model import InputError, Mode, Problem
from tourproof.validate.request import Message, refusal, validate_request
from tourproof.validate.request.hints import hints
from tourproof.validate.request.report import MOST_FAULTS, USUAL_FAULTS, global_span

_MODES = {mode.value: mode for mode in Mode}


def parse_request(
    document: Mapping[str, Any], *, speed: float = 10.0, osrm: Addresses | None = None
) -> Problem:
    """The problem in a request's JSON document.

    A request that has neither matrices nor a geodesic setting travels on the roads of the `osrm` server or,
    without one, along great circles at `speed` meters a second.
    """
    request = validate_request(document)
    try:
        return build_problem(request, places_for(request, speed, osrm))
    except RoadError:
        raise
    except InputError as error:
        raise refusal(document, error.faults) from None


def build_problem(request: Message, places: Places) -> Problem:
    """From a request that has passed validation."""
    model = request.model
    span = global_span(model)
    shipments = tuple(to_shipment(shipment, places, span) for shipment in model.shipments)
    vehicles = tuple(to_vehicle(vehicle, places, span) for vehicle in model.vehicles)
    precedences, idle_precedences = rules.to_precedences(model.precedence_rules, shipments)
    problem = Problem(
        shipments=shipments,
        vehicles=vehicles,
        travel=replace(places.travel(), lacks_traffic=bool(request.peek("consider_road_traffic"))),
        start_time=span[0],
        end_time=span[1],
        global_duration_cost_per_hour=model.global_duration_cost_per_hour,
        max_active_vehicles=model.max_active_vehicles,
        transition_attributes=tuple(map(rules.to_transition_attributes, model.transition_attributes)),
        incompatibilities=tuple(map(rules.to_incompatibility, model.shipment_type_incompatibilities)),
        requirements=tuple(map(rules.to_requirement, model.shipment_type_requirements)),
        precedences=precedences,
        label=request.label,
        timeout=request.timeout or None,
        mode=_MODES.get(request.solving_mode, Mode.SOLVE),
        max_faults=min(request.max_validation_errors or USUAL_FAULTS, MOST_FAULTS),
    )
    problem = with_injected(with_objectives(problem, request), request)
    # This comes last, as it reports whatever has not been read by now.
    unapplied = notices.unapplied(request)
    warnings = (*places.warnings, *request.notices, *unapplied, *idle_precedences, *problem.warnings)
    warnings += tuple(hints(request))
    if not isinstance(places, RoadPlaces):  # Recorded travel is each mode's own.
        warnings += tuple(notices.driven_modes(model))
    return replace(problem, warnings=warnings)
