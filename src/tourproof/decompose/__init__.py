"""Branch-cut-and-price: a set-partitioning master over routes, which a labelling kernel prices.

A plug-in component gets a `Skeleton` to add its limits to.
"""

from dataclasses import asdict

from tourproof.decompose.problem.components import COMPONENTS as COMPONENTS
from tourproof.decompose.problem.skeleton import Skeleton, objection, size
from tourproof.decompose.switches import Switches
from tourproof.formulations.contract import Formulation, Model, Recipe
from tourproof.formulations.network import Network
from tourproof.formulations.search import Search

__all__ = ["Skeleton"]


def _build(network: Network, recipe: Recipe, search: Search) -> Model:
    # Listing the formulations must not load the kernel.
    from tourproof.decompose.engine import Decomposition

    return Decomposition(network, recipe, search)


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
