"""Fields of earlier schemas that real files still carry, by message type."""

PASSED_OVER = {
    # In a request these give a warning, like any field that nothing reads.
    "OptimizeToursRequest": {"populate_travel_step_polylines"},
    "ShipmentModel": {"vehicle_operators", "avoid_u_turns"},
    "Vehicle": {"required_operator_types"},
    # In a response they repeat what other fields say.
    "OptimizeToursResponse": {"total_cost"},
    "AggregatedMetrics": {"costs", "total_cost"},
    "ShipmentRoute": {
        "delay_before_vehicle_end",
        "end_loads",
        "travel_steps",
        "vehicle_detour",
        "vehicle_operator_indices",
        "vehicle_operator_labels",
    },
    "Visit": {"arrival_loads", "delay_before_start", "demands"},
    "Transition": {"loads"},
}

_BEFORE_V1 = "belongs to the schema from before v1, which is not read. Write {} instead."

REFUSED = {
    ("ShipmentModel", "cost_per_hour_of_global_duration"): _BEFORE_V1.format("globalDurationCostPerHour"),
    ("Shipment", "pickup"): _BEFORE_V1.format("a list named pickups"),
    ("Shipment", "delivery"): _BEFORE_V1.format("a list named deliveries"),
}
