"""Branch-cut-and-price: a set-partitioning master over routes, which a labelling kernel prices.

A plug-in component gets a `Skeleton` to add its limits to.
"""

from dataclasses import asdict

from tourproof.decompose.components import COMPONENTS as COMPONENTS
from tourproof.decompose.skeleton import Skeleton, objection, size
from tourproof.decompose.switches import Switches
from tourproof.formulations import registry
from tourproof.formulations.contract import Formulation, Model, Recipe
from tourproof.formulations.network import Network
from tourproof.formulations.search import Search

__all__ = ["Skeleton"]


def _build(network: Network, recipe: Recipe, search: Search) -> Model:
    # Listing the formulations must not load HiGHS or the kernel.
    from tourproof.decompose.model import Decomposition

    def encoded() -> Skeleton:
        skeleton = Skeleton(network)
        skeleton.has_plug_ins = any(family.check for family in registry.families_of(network.problem))
        for component in recipe.components:
            search.budget.checkpoint()
            component.encode(skeleton)
        return skeleton

    return Decomposition(encoded, Switches.of(recipe.options))


FORMULATIONS = (
    Formulation(
        name="decompose",
        backend="decompose",
        summary="branch-cut-and-price over ng-routes",
        build=_build,
        options=asdict(Switches()),
        objection=objection,
        size=size,
        max_size=12_000_000,
        leans_on=("cpsat", "mip"),
    ),
)


def preference(network: Network) -> tuple[str, ...]:
    return ("decompose",)
