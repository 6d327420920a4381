"""From a name such as `cpsat-vehicle:breaks=transitions` to a recipe that can take the problem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

from tourproof.formulations import registry
from tourproof.formulations.contract import Component, Formulation, Option, Recipe
from tourproof.formulations.families import Family
from tourproof.formulations.network import Network
from tourproof.model import InputError, Problem, UnsupportedError

COMMON_SWITCHES = {"preprocess": True, "first_plan": True}
_SWITCH = {"on": True, "true": True, "off": False, "false": False}


class TooLargeError(UnsupportedError):
    """The formulation knows every family in use, but its model, or a number in it, is too large."""


@dataclass(frozen=True)
class Choice:
    """What the user asked for: a formulation or a back end, and values for families and switches."""

    name: str
    settings: Mapping[str, Option]
    preferred: Mapping[str, Option] = field(default_factory=dict)
    """Other defaults for switches, where the formulation has them."""

    @classmethod
    def parse(cls, text: str, *more: Mapping[str, Option] | None) -> Self:
        if not isinstance(text, str):
            raise InputError(f"The formulation is {text!r}. Give a name, and other arguments by keyword.")
        name, *parts = (part.strip() for part in text.split(":"))
        settings: dict[str, Option] = {}
        for part in parts:
            key, equals, value = part.partition("=")
            if not equals:
                raise InputError(f"{part!r} in {text!r} has no value. Write NAME:KEY=VALUE.")
            settings[key] = value
        for mapping in more:
            settings |= mapping or {}
        if name != "auto" and name not in registry.BACKENDS:
            registry.formulation(name)
        return cls(name, settings)

    def is_on(self, switch: str) -> bool:
        """For the switches that every formulation has, which act before one is chosen."""
        return bool(_convert(switch, self.settings.get(switch, COMMON_SWITCHES[switch]), True))


def first_recipe(
    names: Sequence[str], choice: Choice, network: Network, families: Sequence[Family] | None = None
) -> Recipe:
    """Of the first of these formulations or back ends that takes the network. Otherwise why none does."""
    families = registry.families_of(network.problem) if families is None else families
    errors: list[InputError] = []
    for name in names:
        for each in registry.backend(name).preference(network) if name in registry.BACKENDS else (name,):
            try:
                return _recipe(registry.formulation(each), choice, network, families)
            except InputError as error:
                errors.append(error)
    # The refusal that came closest to a model says the most.
    too_large = [error for error in errors if isinstance(error, TooLargeError)]
    refused = [error for error in errors if isinstance(error, UnsupportedError)]
    raise (too_large or refused or errors)[-1]


def _recipe(formulation: Formulation, choice: Choice, network: Network, families: Sequence[Family]) -> Recipe:
    problem = network.problem
    options = options_for(formulation, choice)
    components, missing = [], []
    for family in families:
        found = _component(formulation, family.name, choice.settings.get(family.name), problem)
        if not isinstance(found, str):
            components.append(found)
        elif not _can_lean(formulation, family, problem):
            missing.append(found)
    if formulation.objection and (objection := formulation.objection(problem)):
        missing.append(objection)
    if missing:
        raise UnsupportedError(f"{formulation.name} does not support {', '.join(missing)}.")
    if formulation.size and (size := formulation.size(network)) > formulation.max_size:
        raise TooLargeError(
            f"{formulation.name} would need about {size:,} variables and constraints, "
            f"and builds at most {formulation.max_size:,}."
        )
    return Recipe(formulation, tuple(components), options, any(family.check for family in families))


def _can_lean(formulation: Formulation, family: Family, problem: Problem) -> bool:
    others = [each for name in formulation.leans_on for each in registry.backend(name).FORMULATIONS]
    return any(isinstance(_component(each, family.name, None, problem), Component) for each in others)


def _component(
    formulation: Formulation, family: str, wanted: Option | None, problem: Problem
) -> Component | str:
    """The component to use, or the words for what is missing."""
    lacking = family
    for component in registry.components(formulation, family):
        if wanted in (None, component.name):
            objection = component.objection(problem) if component.objection else None
            if objection is None:
                return component
            lacking = f"{family} ({objection})"
    return lacking


def options_for(formulation: Formulation, choice: Choice) -> dict[str, Option]:
    """The value of each switch. A setting that names no switch and no component is an error."""
    options: dict[str, Option] = {**COMMON_SWITCHES, **formulation.options}
    families = [family.name for family in registry.families()]
    options |= {key: value for key, value in choice.preferred.items() if key in options}
    for key, value in choice.settings.items():
        if key in options:
            options[key] = _convert(key, value, options[key])
        elif key not in families:
            raise InputError(
                f"{formulation.name} has no switch or family {key!r}. "
                f"Its switches are {', '.join(options)}; the families are {', '.join(families)}."
            )
        elif value not in (names := [each.name for each in registry.components(formulation, key)]):
            offer = f"Choose from {', '.join(names)}." if names else "It has none for that family."
            raise InputError(f"{formulation.name} has no component {value!r} for {key}. {offer}")
    return options


def _convert(key: str, value: Option, default: Option) -> Option:
    try:
        return _SWITCH[str(value).lower()] if isinstance(default, bool) else type(default)(str(value))
    except (KeyError, ValueError):
        kind = "on or off" if isinstance(default, bool) else f"a value such as {default}"
        raise InputError(f"The switch {key} takes {kind}, not {value!r}.") from None
