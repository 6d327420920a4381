"""One file for each family."""

from tourproof.decompose.problem.components import (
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

COMPONENTS = (
    time_windows.COMPONENT,
    loads.COMPONENT,
    pickup_delivery.COMPONENT,
    optional_shipments.COMPONENT,
    detour_limits.COMPONENT,
    precedence.COMPONENT,
    type_incompatibility.COMPONENT,
    type_requirements.COMPONENT,
    unloading_policy.COMPONENT,
    breaks.COMPONENT,
    route_limits.COMPONENT,
    transition_attributes.COMPONENT,
    vehicle_costs.COMPONENT,
    global_duration.COMPONENT,
    fleet_rules.COMPONENT,
    injected_solutions.COMPONENT,
)
