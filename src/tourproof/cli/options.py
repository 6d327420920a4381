"""The arguments that several commands share."""

from collections.abc import Callable, Sequence
from functools import wraps
from pathlib import Path
from typing import Any

import click

# The library reports what is wrong with a file, in the same words for every caller.
PATH = click.Path(path_type=Path, readable=False)

source = click.argument("source", metavar="INPUT", type=PATH)
components = click.option(
    "--component",
    "components",
    multiple=True,
    metavar="FAMILY=NAME",
    help="Encode a family with this component.",
)
switches = click.option(
    "--option", "switches", multiple=True, metavar="SWITCH=VALUE", help="Set a switch of the formulation."
)
solver = click.option("--solver", metavar="NAME", help="The Pyomo solver for a MIP, in place of HiGHS.")
time_limit = click.option(
    "--time-limit",
    type=float,
    metavar="S",
    help="Seconds for a run. Default: the request's timeout, else 60.",
)
memory_limit = click.option(
    "--memory-limit", metavar="SIZE", help="Such as 4GB. Default: 80% of what the process may have."
)
threads = click.option("--threads", type=int, metavar="N", help="Default: all cores, up to 16.")
gap = click.option("--gap", default=0.0, metavar="G", help="Stop at this relative gap, such as 0.01 for 1%.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object, and nothing else.")


Command = Callable[..., None]

_TRAVEL: dict[str, dict[str, Any]] = {
    "speed": {
        "type": float,
        "metavar": "M/S",
        "help": "For a request with no matrices and no geodesic setting. Default: 10.",
    },
    "osrm": {
        "multiple": True,
        "metavar": "[MODE=]URL",
        "help": "Take such a request's travel from an OSRM server. MODE is driving or walking.",
    },
}
_TABLES: dict[str, dict[str, Any]] = {
    "vehicles": {
        "type": PATH,
        "metavar": "TABLE",
        "help": "The vehicles, where INPUT is a table of shipments.",
    },
    "durations": {"type": PATH, "metavar": "TABLE", "help": "The seconds between the tables' places."},
    "distances": {"type": PATH, "metavar": "TABLE", "help": "The meters between them."},
}
_FILES: dict[str, dict[str, Any]] = {
    "now": {
        "metavar": "TIME",
        "help": "Plan nothing new before this, such as 2026-01-05T12:00:00Z or 12:00.",
    },
    "timezone": {
        "metavar": "NAME",
        "help": "For --now and the tables' times without a zone, such as Europe/Dublin.",
    },
    "customers": {"type": int, "metavar": "N", "help": "Keep a benchmark's first N customers."},
    "rounding": {
        "metavar": "NAME",
        "help": "Of a benchmark's arcs: none, round, trunc, ceil, dimacs or exact. Default: its format's.",
    },
    "encoding": {"metavar": "NAME", "help": "For files that are not in Unicode, such as cp1252."},
}


def _as_reading(options: dict[str, dict[str, Any]]) -> Callable[[Command], Command]:
    """Adds the options to a command, which gets those that are given as `reading`, for `tourproof.read`."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def gathered(**arguments: Any) -> None:
            given = {name: value for name in options if (value := arguments.pop(name)) not in (None, ())}
            command(**arguments, reading=given)

        for name, settings in reversed(options.items()):
            click.option(f"--{name}", **settings)(gathered)
        return gathered

    return decorate


reading = _as_reading(_TRAVEL | _TABLES | _FILES)
travel = _as_reading(_TRAVEL)


def spelled_out(formulation: str, components: Sequence[str], switches: Sequence[str]) -> str:
    """The formulation with its settings, as the library takes them in one name."""
    from tourproof.model import InputError

    for form, settings in (("--component FAMILY=NAME", components), ("--option SWITCH=VALUE", switches)):
        for setting in settings:
            if "=" not in setting:
                raise InputError(f"{setting!r} has no value. Write {form}.")
    return ":".join([formulation, *components, *switches])


def check_output(out: Path, *inputs: Path) -> None:
    """Fail now, and not after the work is done, if the file cannot or should not be written."""
    from tourproof.formats import ensure_writable
    from tourproof.model import InputError

    if str(out) == "-":
        raise InputError("An output cannot be -, which stands only for standard input. Name a file.")
    ensure_writable(out)
    given = click.get_current_context().params
    inputs += tuple(given[name] for name in _TABLES if given.get(name))
    if out.is_file() and any(each.is_file() and out.samefile(each) for each in inputs):
        raise InputError(f"Writing {out} would replace the input. Name another file.")


def check_distinct(outputs: Sequence[Path]) -> None:
    from tourproof.model import InputError

    targets = [path.resolve() for path in outputs]
    for target in targets:
        if targets.count(target) > 1:
            raise InputError(f"Two outputs would be written to {target}. Give each a file of its own.")
