"""The public surface as plain data: for each public thing, the facts about it that a program may rely on.

At a release, `python -m tests.support.surface > tests/data/released/surface.json` takes a new snapshot.
"""

import dataclasses
import enum
import inspect
import json
import re
import sys
import typing
from importlib import import_module
from pathlib import Path

import click

import tourproof
from tourproof.api.catalogue import catalogue
from tourproof.cli import app
from tourproof.service import grpc_api, rest_api

MODULES = ["tourproof", *(f"tourproof.{name}" for name in ("model", "cpsat", "mip", "decompose", "analysis"))]
_TINY = Path(__file__).parents[1] / "analysis" / "data" / "tiny.txt"
# A program is handed these, and never makes one.
_RECEIVED = re.compile(r".*Result|BuiltModel|Explanation|Progress|Skeleton|Layer")
# The manual promises only these members, though the names of others occur in it.
_PROMISED = {
    "decompose.Skeleton": "problem network limit",
    "Skeleton": "model problem network layers arcs visited performed times add charge",
    "Layer": "vehicles vehicle arcs visits serves visits_any active",
    "network": "nodes start end pickups deliveries",
    "node": "shipment is_pickup alternative visit",
}


def surface(is_promised=lambda owner, member: True):
    facts = {}
    instances = _instances()
    for module in map(import_module, MODULES):
        facts[module.__name__] = sorted(module.__all__)
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            if not inspect.isclass(thing):
                facts[f"{path}()"] = _parameters(thing)
            elif module is tourproof.model or thing is not getattr(tourproof.model, name, None):
                facts |= _class(path, thing, instances.get(path), is_promised)
    for path in ("network", "node"):
        facts |= _members(path, type(instances[path]), instances[path], is_promised)
    for name, command in {"": app, **app.commands}.items():
        facts[f"$ tourproof {name}".strip()] = _flags(command)
    for name, formulation in catalogue().items():
        facts[f"switches of {name}"] = [f"{key}={value!r}" for key, value in formulation["switches"].items()]
        families = formulation["families"].items()
        facts[f"components of {name}"] = [f"{family}={each}" for family, names in families for each in names]
    facts["REST"] = [f"{method}: {pattern}" for method, pattern in rest_api._ROUTES.items()]
    facts["gRPC"] = list(grpc_api._PATHS)
    return facts


def broken(old, new):
    """The old facts that no longer hold. What was needed may have become optional."""
    held = {*new, *(fact.partition("=")[0] for fact in new)}
    return [fact for fact in old if fact not in held and not (new and _needs(new[0]) < _needs(fact))]


def _needs(fact):
    return set(re.findall(r"[-\w]+", fact)) if fact.startswith("needs(") else {fact}


def _instances():
    """Of the classes that get their attributes only when they are made."""
    problem, found = tourproof.read(_TINY), {}
    for backend in ("cpsat", "mip"):
        found[f"tourproof.{backend}.Skeleton"] = skeleton = tourproof.build(problem, backend).skeleton
        found[f"tourproof.{backend}.Layer"] = skeleton.layers[0]
    return found | {
        "tourproof.BuiltModel": tourproof.build(problem, "cpsat"),
        "tourproof.decompose.Skeleton": tourproof.decompose.Skeleton(skeleton.network),
        "network": skeleton.network,
        "node": skeleton.network.nodes[0],
    }


def _class(path, kind, instance, is_promised):
    if issubclass(kind, enum.Enum):
        return {path: [f"{each.name}={each.value!r}" for each in kind]}
    if issubclass(kind, Exception):
        return {path: [f"is a {base.__name__}" for base in kind.__mro__[1:-2]]}
    facts = _members(path, kind, instance, is_promised)
    return facts if _RECEIVED.fullmatch(kind.__name__) else facts | {f"{path}()": _parameters(kind)}


def _members(path, kind, instance, is_promised):
    fields = {each.name for each in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    always = set() if _promise(path) else fields
    names = sorted(
        name
        for name in {*dir(instance or kind), *fields}
        if not name.startswith("_") and (name in always or is_promised(path, name))
    )
    methods = {name: each for name in names if inspect.isfunction(each := getattr(kind, name, None))}
    return {path: names} | {f"{path}.{name}()": _parameters(each) for name, each in methods.items()}


def _parameters(function):
    """Each with its position if it has one, and its default. The first fact names those without a default."""
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    needed, facts = [], []
    for position, each in enumerate(parameters):
        if each.kind is each.VAR_POSITIONAL:
            facts.append("*")
        elif each.kind is each.VAR_KEYWORD:
            facts += [name for keys in typing.get_args(each.annotation) for name in keys.__annotations__]
        elif not each.name.startswith("_"):
            name = each.name if each.kind is each.KEYWORD_ONLY else f"{position}:{each.name}"
            facts.append(name + _default(each.default))
            needed += [each.name] * (each.default is each.empty)
    return [f"needs({', '.join(needed)})", *facts]


def _default(value):
    """Of an object only that there is one, since its text would change with every new field."""
    if value is inspect.Parameter.empty:
        return ""
    return f"={value!r}" if isinstance(value, str | int | float | None) or value == () else "=..."


def _flags(command):
    facts = [f"needs({', '.join(each.opts[0] for each in command.params if each.required)})"]
    arguments = [each for each in command.params if isinstance(each, click.Argument)]
    facts += [f"{position}:{'many' if each.nargs < 0 else 'one'}" for position, each in enumerate(arguments)]
    for option in (each for each in command.params if isinstance(each, click.Option)):
        value = "" if option.is_flag else " X..." if option.multiple else " X"
        default = f"={option.default!r}" if isinstance(option.default, str | int | float) and value else ""
        facts += [flag + value + default for flag in (*option.opts, *option.secondary_opts)]
        facts += [f"{option.opts[0]} {choice}" for choice in getattr(option.type, "choices", ())]
    return facts


def _promise(owner):
    return next((names.split() for end, names in _PROMISED.items() if owner.endswith(end)), None)


def main():
    docs = Path(tourproof.__file__).parents[2] / "docs"
    manual = "".join(page.read_text() for page in docs.glob("*.md"))
    quoted = set(re.findall(r"\w+", " ".join(re.findall(r"```.*?```|`[^`]+`", manual, re.DOTALL))))
    facts = surface(lambda owner, member: member in (_promise(owner) or quoted))
    lines = (f"{json.dumps(name)}: {json.dumps(each)}" for name, each in facts.items())
    sys.stdout.write("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
