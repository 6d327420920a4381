"""Which formulation `auto` takes, and why."""

from tourproof.formulations import registry
from tourproof.formulations.contract import Recipe
from tourproof.formulations.families import windows_of
from tourproof.formulations.network import Network
from tourproof.formulations.recipes import Choice, first_recipe
from tourproof.model import Problem

# Where labels relax a rule, column generation mostly proves at once, and else can be far slower than CP-SAT.
# Beyond this many shipments, CP-SAT is hopeless.
_FEW_SHIPMENTS = 10


def automatic_recipe(choice: Choice, network: Network) -> tuple[Recipe, str]:
    """With the reason for it."""
    reasons = {
        "decompose": "column generation proves the most, soonest, at this size and with these families",
        "cpsat": "column generation cannot take this problem",
        "mip": "no other back end takes this problem",
    }
    if doubt := _doubt(network):
        reasons = {"cpsat": doubt, "mip": doubt, "decompose": "it is too large for a direct model"}
    recipe = first_recipe(list(reasons), choice, network)
    return recipe, reasons[recipe.formulation.backend]


def lacking_component(problem: Problem) -> str | None:
    """A family in use that pricing knows nothing of."""
    decompose = registry.formulation("decompose")
    names = (family.name for family in registry.families_of(problem))
    return next((name for name in names if not registry.components(decompose, name)), None)


def _doubt(network: Network) -> str | None:
    """Why column generation would be slow on a problem that a direct model can take."""
    if family := lacking_component(network.problem):
        return f"column generation has no component for {family}"
    if len(network.servable) <= _FEW_SHIPMENTS and (relaxed := _relaxed(network.problem)):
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
