"""Which back end `auto` tries first, and why."""

from tourproof.formulations import registry
from tourproof.formulations.families import windows_of
from tourproof.formulations.network import Network
from tourproof.model import Problem

# Where labels relax a rule, column generation mostly proves at once, and else can be far slower than CP-SAT.
# Up to the first number of shipments CP-SAT is quick too, and beyond the second it is hopeless.
_VERY_FEW_SHIPMENTS, _FEW_SHIPMENTS = 5, 10


def ranking(network: Network) -> dict[str, str]:
    """The back ends in order, each with the reason for using it if those before it cannot."""
    columns = "column generation proves the most, soonest, at this size and with these families"
    direct = {
        "cpsat": "column generation cannot take this problem",
        "mip": "no other back end takes this problem",
    }
    if doubt := _doubt(network):
        others = {"mip": doubt, "decompose": "it is too large for a direct model"}
        return {"cpsat": doubt} | others
    return {"decompose": columns} | direct


def deserves_a_trial(network: Network) -> bool:
    """Whether column generation gets a short turn, although it does not rank first."""
    return _VERY_FEW_SHIPMENTS < len(network.servable) <= _FEW_SHIPMENTS and bool(_relaxed(network.problem))


def _doubt(network: Network) -> str | None:
    """Why column generation would be slow on a problem that a direct model can take."""
    problem, decompose = network.problem, registry.formulation("decompose")
    for family in registry.families_of(problem):
        if not registry.components(decompose, family.name):
            return f"column generation has no component for {family.name}"
    if len(network.servable) <= _FEW_SHIPMENTS and (relaxed := _relaxed(problem)):
        return f"the problem is small, and column generation would relax {relaxed}"
    return None


def _relaxed(problem: Problem) -> str | None:
    vehicles = [vehicle for vehicle in problem.vehicles if not vehicle.ignore]
    limits = [limit for vehicle in vehicles for limit in vehicle.load_limits.values()]
    costs = [cost for limit in limits for cost in (limit.cost_per_kilometer, limit.cost_per_traveled_hour)]
    is_soft = any(window.is_soft for windows in windows_of(problem) for window in windows)
    parts = {
        "the global duration": problem.global_duration_cost_per_hour,
        "soft windows beside limits on rides": is_soft and any(s.has_ride_limit for s in problem.shipments),
        "the frequency of breaks": any(vehicle.break_frequencies for vehicle in vehicles),
        "load costs with two rates": any(cost.threshold and cost.below != cost.above for cost in costs),
    }
    return " and ".join(name for name, is_used in parts.items() if is_used) or None
