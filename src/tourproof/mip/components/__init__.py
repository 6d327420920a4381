"""One file for each family. Where a family has several components, the default comes first."""

from tourproof.formulations.contract import Component
from tourproof.mip.components import (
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

_ALL, _VEHICLE, _EVENT = ("mip",), ("mip-three-index",), ("mip-event",)
_ARCS = ("mip-three-index", "mip-two-index", "mip-flow")

COMPONENTS = (
    Component("time_windows", "selectors", _ALL, time_windows.selectors),
    Component("time_windows", "holes", _ALL, time_windows.holes),
    Component("loads", "events", _EVENT, loads.events, loads.beyond_events),
    Component("loads", "cumulative", _ALL, loads.cumulative),
    Component("pickup_delivery", "events", _EVENT, pickup_delivery.events),
    Component("pickup_delivery", "paired", _ARCS, pickup_delivery.paired),
    Component("optional_shipments", "penalties", _ALL, optional_shipments.penalties),
    Component("detour_limits", "differences", _ALL, detour_limits.differences),
    Component("detour_limits", "paths", _ALL, detour_limits.paths),
    Component("precedence", "differences", _ALL, precedence.differences),
    Component("precedence", "hull", _ALL, precedence.hull),
    Component("type_incompatibility", "clique", _ALL, type_incompatibility.clique),
    Component("type_incompatibility", "pairwise", _ALL, type_incompatibility.pairwise),
    Component("type_requirements", "counts", _ALL, type_requirements.counts),
    Component("unloading_policy", "counts", _ALL, unloading_policy.counts),
    Component("breaks", "ordering", _VEHICLE, breaks.ordering),
    Component("breaks", "transitions", _VEHICLE, breaks.transitions),
    Component("route_limits", "totals", _ALL, route_limits.totals),
    Component("transition_attributes", "arc_costs", _ALL, transition_attributes.arc_costs),
    Component("vehicle_costs", "linear", _ALL, vehicle_costs.linear),
    Component("global_duration", "span", _ALL, global_duration.span),
    Component("fleet_rules", "counts", _ALL, fleet_rules.counts),
    Component("injected_solutions", "prefixes", _ALL, injected_solutions.prefixes),
)
