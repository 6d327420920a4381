"""Penalties for skipped shipments, and the costs that tell alternative visits apart."""

from tourproof.cpsat.skeleton import Skeleton


def penalties(skeleton: Skeleton) -> None:
    """cost += penalty[s] * (1 - performed[s]) + cost[i] * visited[i]."""
    skeleton.charge(skeleton.network.forced_penalties, 1)
    for shipment in skeleton.network.servable:
        if penalty := skeleton.problem.shipments[shipment].penalty:
            skipped = skeleton.model.new_bool_var(f"skipped[s{shipment}]")
            skeleton.model.add_exactly_one(skipped, skeleton.performed[shipment])
            skeleton.charge(penalty, skipped)
    for node, visited in skeleton.visited.items():
        skeleton.charge(skeleton.network.nodes[node].visit.cost, visited)
