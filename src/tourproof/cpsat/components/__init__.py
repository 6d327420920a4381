"""One file for each family. Where a family has several components, the default comes first."""

from tourproof.cpsat.components import (
    breaks,
    detour_limits,
    fleet_rules,
    global_duration,
    injected_solutions,
    loads,
    optional_shipments,
    pickup_delivery,
    precedence,
    route_limits,
    time_windows,
    transition_attributes,
    type_incompatibility,
    type_requirements,
    unloading_policy,
    vehicle_costs,
)
from tourproof.formulations.contract import Component

_BOTH, _VEHICLE = ("cpsat",), ("cpsat-vehicle",)

COMPONENTS = (
    Component("time_windows", "domains", _BOTH, time_windows.domains),
    Component("time_windows", "selectors", _BOTH, time_windows.selectors),
    Component("loads", "cumulative", _BOTH, loads.cumulative),
    Component("pickup_delivery", "paired", _BOTH, pickup_delivery.paired),
    Component("optional_shipments", "penalties", _BOTH, optional_shipments.penalties),
    Component("detour_limits", "differences", _BOTH, detour_limits.differences),
    Component("precedence", "differences", _BOTH, precedence.differences),
    Component("type_incompatibility", "clique", _BOTH, type_incompatibility.clique),
    Component("type_incompatibility", "pairwise", _BOTH, type_incompatibility.pairwise),
    Component("type_requirements", "counts", _BOTH, type_requirements.counts),
    Component("unloading_policy", "counts", _BOTH, unloading_policy.counts),
    Component("breaks", "intervals", _VEHICLE, breaks.intervals),
    Component("breaks", "transitions", _VEHICLE, breaks.transitions),
    Component("route_limits", "totals", _BOTH, route_limits.totals),
    Component("transition_attributes", "arc_costs", _BOTH, transition_attributes.arc_costs),
    Component("vehicle_costs", "linear", _BOTH, vehicle_costs.linear),
    Component("global_duration", "span", _BOTH, global_duration.span),
    Component("fleet_rules", "counts", _BOTH, fleet_rules.counts),
    Component("injected_solutions", "prefixes", _BOTH, injected_solutions.prefixes),
)
