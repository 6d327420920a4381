"""Penalties for skipped shipments, and the costs that tell alternative visits apart."""

from tourproof.mip.skeleton import Skeleton


def penalties(skeleton: Skeleton) -> None:
    """cost += penalty[s] * skipped[s] + cost[i] * visited[i], with skipped = 1 - performed."""
    skeleton.charge(skeleton.network.forced_penalties, 1)
    for shipment in skeleton.network.servable:
        if penalty := skeleton.problem.shipments[shipment].penalty:
            # As a constant less a reward, a large penalty would swallow the digits of the other costs.
            skipped = skeleton.binary("skipped", f"s{shipment}")
            skeleton.add(skipped + skeleton.performed[shipment] == 1)
            skeleton.charge(penalty, skipped)
    for node, visited in skeleton.visited.items():
        skeleton.charge(skeleton.network.nodes[node].visit.cost, visited)
