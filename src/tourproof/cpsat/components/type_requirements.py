"""Types that need another type on the same route, or aboard at their pickup or delivery."""

import numpy as np

from tourproof.cpsat.skeleton import Skeleton
from tourproof.formulations.aboard import of_types
from tourproof.model import RequirementMode, TypeRequirement


def counts(skeleton: Skeleton) -> None:
    """Count the required shipments, on the route or aboard. At a dependent visit there is at least one."""
    network = skeleton.network
    for number, rule in enumerate(skeleton.problem.requirements):
        dependent = [node for node in skeleton.visited if network.shipment_at(node).type in rule.dependent]
        if rule.mode is RequirementMode.SAME_VEHICLE:
            _on_route(skeleton, f"requirement{number}", rule, dependent)
            continue
        at_pickup = rule.mode is RequirementMode.AT_PICKUP
        if bound := [node for node in dependent if network.nodes[node].is_pickup == at_pickup]:
            required = of_types(skeleton, f"requirement{number}", rule.required, exact=True)
            for node in bound:
                skeleton.model.add(required.after[node] >= 1).only_enforce_if(skeleton.visited[node])


def _on_route(skeleton: Skeleton, name: str, rule: TypeRequirement, dependent: list[int]) -> None:
    network = skeleton.network
    required = [node for node in skeleton.visited if network.shipment_at(node).type in rule.required]
    entering = np.zeros((network.end + 1, network.end + 1), dtype=np.int64)
    entering[:, required] = 1
    for layer in skeleton.layers:
        met = layer.route_totals(f"{name}_met", entering, len(required))
        needed = layer.route_peaks(f"{name}_needed", dict.fromkeys(dependent, 1), 1)
        for route, used in layer.used.items():
            skeleton.model.add(met[route] >= needed[route]).only_enforce_if(used)
