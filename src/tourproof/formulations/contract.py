"""What a back end offers: formulations, and the components that go into them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

from tourproof.formulations.network import Network
from tourproof.formulations.search import Search
from tourproof.model import Problem

Option = bool | int | float | str


@dataclass(frozen=True)
class Component:
    """One encoding of one family.

    The first component that a formulation can use for a family is its default.
    """

    family: str
    name: str
    formulations: tuple[str, ...]
    """The names of those that it fits. A back end's name stands for all of its formulations."""
    encode: Callable[[Any], None]
    """Adds the family to the formulation's skeleton. Its docstring states the inequalities."""
    objection: Callable[[Problem], str | None] | None = None
    """If it covers only a part of the family: names what the problem uses beyond that part."""

    def fits(self, formulation: "Formulation") -> bool:
        return formulation.name in self.formulations or formulation.backend in self.formulations


class Model(Protocol):
    """A formulation, built for one network."""

    def run(self, search: Search) -> None:
        """Hand plans and proofs to the search, until all is proved or `search.should_stop`."""


class RouteModel(Model, Protocol):
    """A model of whole routes, which can also look for plans without proving anything."""

    def anneal(self, search: Search) -> None:
        """A few short runs."""

    def anneal_to_the_end(self, search: Search) -> None: ...


@dataclass(frozen=True)
class Formulation:
    """A named skeleton."""

    name: str
    backend: str
    summary: str
    build: Callable[[Network, "Recipe", Search], Model]
    """Builds the skeleton and has each of the recipe's components encode itself on it."""
    options: Mapping[str, Option] = field(default_factory=dict)
    """Its switches, with their defaults."""
    objection: Callable[[Problem], str | None] | None = None
    """Names what the skeleton itself cannot express in a problem, whatever the components."""
    size: Callable[[Network], int] | None = None
    """An estimate of the variables and constraints that `build` would make."""
    max_size: int = 0
    """The largest such estimate that is worth building."""
    leans_on: tuple[str, ...] = ()
    """Back ends that it asks about whole plans, so that their components serve it for a plug-in family."""


@dataclass(frozen=True, eq=False)
class Recipe:
    """A formulation with a component for each family in use, and a value for each switch."""

    formulation: Formulation
    components: tuple[Component, ...]
    options: Mapping[str, Option]
    has_plug_ins: bool = False
    """Whether one of the families in use is a plug-in."""
